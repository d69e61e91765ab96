/** How to solve the scenario: the fields of a run. */

import { fill, h, option } from "../dom.js";
import { noun } from "../format.js";
import { labelled, tickBox } from "./controls.js";
import { field } from "./fields.js";

export const defaultSettings = () => ({ solver: "auto", time_limit_s: 5, front: true, bootstrap: undefined });

export function settingsFields(draft, kind) {
  const options = h("div", { "data-pointer": "/options" });
  const summary = h("p", { class: "hint" });
  const showSolver = () => {
    const solver = kind.solvers.find(({ name }) => name === draft.value.solver);
    const known = Object.entries(solver.options.properties ?? {});
    summary.textContent = solver.summary;
    fill(
      options,
      known.map(([name, schema]) => field(draft.child("options").child(name), schema)),
    );
  };
  showSolver();
  const limit = field(draft.child("time_limit_s"), { type: "number", default: 10 });
  return [
    field(draft.child("name"), { type: "string", title: "Name of this run" }),
    h("div", { class: "pair" }, solverField(draft, kind, showSolver), limit),
    summary,
    frontField(
      draft.child("front"),
      kind.fronts.map(({ over }) => over),
    ),
    tickBox(draft.child("bootstrap"), "Confidence intervals"),
    h("p", { class: "hint" }, "For shadowing, measurements, an uncertain gain, or demand that is a random sample."),
    h("details", {}, h("summary", {}, "Solver options"), field(draft.child("seed"), { default: 0 }), options),
  ];
}

function solverField(draft, kind, after) {
  const onchange = ({ target }) => {
    Object.assign(draft.value, { solver: target.value, options: undefined });
    after();
  };
  const searching = kind.solvers.filter(({ name }) => name !== "evaluate");
  const names = searching.map(({ name }) => option(name, name, draft.value.solver));
  return labelled(draft.child("solver"), {}, h("select", { onchange }, names));
}

function frontField(front, sweeps) {
  const onchange = ({ target }) => (front.value = target.value ? { over: target.value } : true);
  const choices = sweeps.map((name) => option(name, `over ${noun(name)}`, front.value?.over));
  const attributes = { "aria-label": "What the front runs over", disabled: !front.value, onchange };
  const over = h("select", attributes, option("", "default"), choices);
  const row = tickBox(front, "Trade-off front", () => Object.assign(over, { disabled: !front.value, value: "" }));
  row.classList.add("pair");
  row.append(over);
  return row;
}
