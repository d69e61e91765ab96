/** The list of studies, and one study: its best value by trial, its front and its trials. */

import { linkTo, readAddress } from "./address.js";
import { get, made } from "./api.js";
import { fill, h, svg } from "./dom.js";
import { counted, figure, when } from "./format.js";
import { plot } from "./result/chart.js";
import { table } from "./result/figures.js";

const MOST_ROWS = 200;
const POLL_MS = 5000;

const titleOf = (study) => study.name || "Study";
const tally = ({ trials }) =>
  Object.entries(trials)
    .flatMap(([status, count]) => (count ? `${count} ${status}` : []))
    .join(", ") || "No trials yet";

export async function listStudies(root) {
  const { items } = await get("studies", { limit: 200 });
  const item = (study) => {
    const link = { href: linkTo({ study: study.id }), "aria-current": study.id === readAddress().study && "true" };
    return h(
      "li",
      {},
      h("a", link, titleOf(study)),
      h("p", { class: "hint" }, tally(study), h("br"), when(study.created_at)),
    );
  };
  const none = h(
    "p",
    { class: "hint" },
    "No studies yet. A study optimises your own simulator: see `sitewright study`.",
  );
  fill(root, items.length ? h("ul", {}, items.map(item)) : none);
}

/** Until `signal` aborts. */
export async function watchStudy(root, id, signal) {
  const path = `studies/${encodeURIComponent(id)}`;
  for (let shown = null; ; await new Promise((resolve) => setTimeout(resolve, POLL_MS))) {
    const study = await get(path, {}, signal);
    if (tally(study) === shown) continue;
    shown = tally(study);
    const [{ items }, front] = await Promise.all([
      get(`${path}/trials`, {}, signal),
      made(`${path}/front`, {}, signal).then((reply) => reply.json()),
    ]);
    fill(root, h("h2", {}, titleOf(study)), h("p", { class: "hint" }, shown), sections(study, items, front));
  }
}

function sections(study, trials, { plans }) {
  const names = Object.keys(study.objectives);
  const dots = (points, rows) =>
    svg("path", { d: rows.map((row) => `M${points([row])}h0`).join(""), class: "dots large" });
  const told = progress(study, trials, names[0]);
  const best = told.filter((row) => row.best != null).map((row) => ({ trial: row.trial, [names[0]]: row.best }));
  const figures = plans.map(({ metrics }) => metrics);
  const charts = [
    told.length > 0 &&
      h(
        "div",
        {},
        h("h3", {}, "Best value by trial"),
        plot(told, ["trial", names[0]], "Best value by trial", (points) => [
          dots(points, told),
          svg("polyline", { points: points(best), class: "own" }),
        ]),
      ),
    names.length > 1 &&
      plans.length > 0 &&
      h(
        "div",
        {},
        h("h3", {}, "Trade-off"),
        plot(figures, [names[1], names[0]], "The front", (points) => dots(points, figures)),
      ),
  ];
  return [
    h("div", { class: "charts" }, charts),
    h("h3", {}, `Front: ${counted(plans.length, "plan")}${plans[0]?.estimated ? ", as the model estimates them" : ""}`),
    rowsOf(plans.map((plan) => ({ ...plan, id: plan.trial, status: "" }))),
    h("h3", {}, "Trials, newest first"),
    rowsOf(trials.toReversed()),
  ];
}

/** Each told trial's value, and the best so far of those that keep the constraints. */
function progress({ objectives, constraints = {} }, trials, name) {
  const better = objectives[name] === "max" ? Math.max : Math.min;
  const keeps = (metrics) =>
    Object.entries(constraints).every(([n, { min, max }]) => !(metrics[n] < min || metrics[n] > max));
  let best = null;
  return trials
    .filter(({ metrics }) => metrics?.[name] != null)
    .map(({ id, metrics }) => {
      if (keeps(metrics)) best = better(best ?? metrics[name], metrics[name]);
      return { trial: Number(id), [name]: metrics[name], best };
    });
}

function rowsOf(trials) {
  const shown = trials.slice(0, MOST_ROWS);
  const columns = (part) => [...new Set(shown.flatMap((trial) => Object.keys(trial[part] ?? {})))];
  const [inputs, outputs] = ["parameters", "metrics"].map(columns);
  const row = ({ id, status, parameters, metrics }) => [
    id,
    status,
    ...inputs.map((n) => figure("", parameters[n])),
    ...outputs.map((n) => figure("", metrics?.[n])),
  ];
  return h("div", { class: "sideways", tabindex: 0 }, table(["Trial", "", ...inputs, ...outputs], shown.map(row)));
}
