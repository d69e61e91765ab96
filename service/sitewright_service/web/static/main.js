/** Joins the form, the lists, the map and the result. */

import { go, linkTo, readAddress } from "./address.js";
import { get } from "./api.js";
import { config } from "./config.js";
import { $, fill, say } from "./dom.js";
import { RunForm } from "./form/form.js";
import { askForKey } from "./key.js";
import { MapPanel } from "./map/map.js";
import { PlanEditor } from "./result/editor.js";
import { complain, RunView, scenarioOf } from "./result/view.js";
import { RunList } from "./runs.js";
import { listStudies, watchStudy } from "./studies.js";

document.documentElement.style.setProperty("--compared", config.palette.compared);

const map = new MapPanel($("#map"));
const editor = new PlanEditor(map, complain);
const runs = new RunList($("#runs"), complain);
let [form, view, studying] = [null, null, null];

function openTab(name) {
  for (const each of ["form", "runs", "studies"]) {
    $(`#${each}`).hidden = each !== name;
    $(`#${each}-tab`).ariaPressed = String(each === name);
  }
  if (name === "runs") runs.load();
  if (name === "studies") listStudies($("#studies")).catch(complain);
}

async function edit(run) {
  const scenario = await scenarioOf(run).catch(complain);
  if (!scenario) return;
  form.load(scenario, true);
  openTab("form");
  $("#kind").focus();
}

function showAddress() {
  const place = readAddress();
  say($("#notice"), null);
  runs.draw();
  studying?.abort();
  [$("#map").hidden, fill($("#study")).hidden] = [Boolean(place.study), !place.study];
  if (place.study) {
    watchStudy($("#study"), place.study, (studying = new AbortController()).signal).catch(complain);
    openTab("studies");
  }
  if (view && view.id === place.run) return view.turnTo(place);
  view?.close();
  view = place.run && new RunView(place, map, editor, { edit, changed: () => $("#runs").hidden || runs.load() });
  if (!view && !place.study) form?.preview();
}

function submitted(run) {
  go({ run: run.id, plan: null, compare: null });
  $("#map").scrollIntoView({ block: "nearest", behavior: "smooth" });
}

/** With no run in the address, the page opens on the latest. */
async function start() {
  const [kinds, { items }] = await Promise.all([get("kinds"), get("runs", { limit: 1 })]);
  if (items.length && !location.hash.slice(1)) location.replace(linkTo({ run: items[0].id }));
  const draft = { shown: () => !readAddress().run, show: () => go({ run: null, plan: null, compare: null }) };
  form = new RunForm($("#form"), kinds.items, map, draft, submitted);
}

for (const name of ["form", "runs", "studies"]) $(`#${name}-tab`).onclick = () => openTab(name);
$("#key-button").onclick = async () => (await askForKey(false)) && location.reload();
addEventListener("hashchange", showAddress);
showAddress();
start().catch(complain);
