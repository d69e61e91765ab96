/** The form for a new run, built from what /v1/kinds says. */

import { post } from "../api.js";
import { $, button, filePicker, fill, h, option, say } from "../dom.js";
import { label, noun } from "../format.js";
import { showValues } from "./controls.js";
import { Preview } from "./preview.js";
import { openEditor, readText } from "./editor.js";
import { clearFaults, showFaults } from "./faults.js";
import { field, goalField } from "./fields.js";
import { defaultSettings, settingsFields } from "./settings.js";
import { Slot } from "./slot.js";

function groupOf([name, schema]) {
  if (schema["x-goal"]) return "goals";
  if (name === "name" || name === "demand") return "data";
  return !schema["x-primary"] ? "more" : schema["x-accepts"] ? "data" : "main";
}

export class RunForm {
  /** `onMap` says whether the draft is `shown` in place of a run, and can `show` it. */
  constructor(root, kinds, panel, onMap, onRun) {
    Object.assign(this, { root, kinds, onMap, onRun, draft: new Slot(defaultSettings()) });
    this.scenario = this.draft.child("scenario");
    root.addEventListener("submit", (event) => this.#submit(event));
    root.addEventListener("change", ({ target }) => this.#changed(target));
    this.drawing = new Preview(panel, this.scenario, () => this.#draw());
    this.load(kinds[0].example);
  }

  /** Draws the draft if it is on the map, and puts the values in force into the empty fields. */
  async preview() {
    const values = await this.drawing.update(this.kind.schema, this.onMap.shown);
    if (values) showValues(this.root, values);
  }

  /** With `show`, the draft takes the map. */
  load(scenario, show) {
    const kind = this.kinds.find(({ name }) => name === scenario?.kind);
    if (!kind) throw new Error(`A scenario needs a "kind": ${this.kinds.map(({ name }) => name).join(", ")}.`);
    if (kind !== this.kind) Object.assign(this.draft.value, defaultSettings(), { options: undefined });
    this.kind = kind;
    this.holdsExample = scenario === kind.example;
    this.scenario.value = scenario;
    if (show) this.onMap.show();
    this.#draw();
  }

  #draw() {
    const { kind, ...known } = this.kind.schema.properties;
    const groups = Object.groupBy(Object.entries(known), groupOf);
    const fields = (group) =>
      groups[group]?.map(([name, schema]) => field(this.scenario.child(name), schema, (slot) => this.#own(slot)));
    const body = [
      this.#start(),
      fields("data"),
      h("p", { class: "warning", id: "dropped", role: "status", hidden: true }),
      goalField(this.scenario, Object.fromEntries(groups.goals)),
      h("div", { class: "pair" }, fields("main")),
      h("details", {}, h("summary", {}, "More fields"), fields("more")),
      h("h2", {}, "Search"),
      settingsFields(this.draft, this.kind),
    ];
    const submit = h("footer", { "data-pointer": "" }, h("button", { class: "primary" }, "Solve"));
    fill(this.root, h("div", { class: "scroll" }, body), submit);
    this.preview();
  }

  #start() {
    const onchange = ({ target }) => {
      this.load(this.kinds[target.selectedIndex].example, true);
      $("#kind").focus();
    };
    const names = this.kinds.map(({ name }) => option(name, label(name), this.kind.name));
    const edit = () => openEditor(this.scenario.value, (text) => this.load(JSON.parse(text), true));
    return h(
      "div",
      { class: "field", "data-pointer": "/scenario/kind" },
      h("label", { for: "kind" }, "Start from an example"),
      h("select", { id: "kind", onchange }, names),
      h("p", { class: "hint" }, this.kind.summary),
      h("div", { class: "actions" }, filePicker("Open file", "scenario", this.#open), button("Edit as JSON", edit)),
    );
  }

  #open = async (file) => {
    try {
      this.load(JSON.parse(await readText(file)), true);
    } catch (error) {
      clearFaults(this.root);
      showFaults(this.root, [{ pointer: "/scenario/kind", detail: `${file.name}: ${error.message}` }]);
    }
  };

  #changed(target) {
    if (target.id === "field-scenario-preset")
      this.#drop((name, schema) => !schema["x-accepts"] && !["name", "crs", "preset"].includes(name), target.id);
    else if (target.id.startsWith("field-scenario")) this.preview();
  }

  /** The example's data and settings describe another place than the user's own file does, so they make way. */
  #own(slot) {
    const { properties, required = [] } = this.kind.schema;
    this.onMap.show();
    if (!this.holdsExample || !slot.value || groupOf([slot.name, properties[slot.name] ?? {}]) !== "data")
      return this.preview();
    this.holdsExample = false;
    const placed = (name, schema) =>
      ["name", "crs"].includes(name) ||
      (schema["x-accepts"] && !(required.includes(name) && this.kind.example[name].grid_m));
    const settled = (name, schema) => "preset" in properties && name !== "preset" && !schema["x-accepts"];
    this.#drop((name, schema) => placed(name, schema) || settled(name, schema));
  }

  /** Removes those of the example's fields that are `stale` and that the user has not changed. */
  #drop(stale, focused) {
    const { example, schema } = this.kind;
    const untouched = (name) =>
      name !== "kind" && !schema.properties[name]["x-goal"] && this.scenario.value[name] === example[name];
    const dropped = Object.keys(example).filter((name) => untouched(name) && stale(name, schema.properties[name]));
    if (!dropped.length) return this.preview();
    dropped.forEach((name) => (this.scenario.child(name).value = undefined));
    this.#draw();
    say($("#dropped"), `Removed with the example: its ${dropped.map(noun).join(", ")}.`);
    if (focused) $(`#${focused}`).focus();
  }

  async #submit(event) {
    event.preventDefault();
    const submit = $("footer button", this.root);
    if (submit.ariaBusy === "true") return;
    clearFaults(this.root);
    submit.ariaBusy = "true";
    try {
      this.onRun(await post("runs", this.draft.value));
    } catch (error) {
      showFaults(this.root, error.errors);
    } finally {
      submit.ariaBusy = "false";
    }
  }
}
