/** The figures of the plan on show beside those of another run. */

import { go } from "../address.js";
import { button, h } from "../dom.js";
import { figure, label } from "../format.js";
import { table } from "./figures.js";
import { titleOf } from "./status.js";

export function comparison({ metrics }, own, { run, result, scenarios }) {
  const theirs = result.plan.metrics;
  const row = (name) => {
    const [ours, other] = [metrics[name], theirs[name]];
    return [label(name), figure(name, ours), figure(name, other), difference(name, ours, other)];
  };
  return [
    h(
      "div",
      { class: "heading" },
      h("h3", {}, `Against ${titleOf(run)}`),
      button("Close", () => go({ compare: null })),
    ),
    h(
      "div",
      { class: "sideways" },
      table(["", "This", "Other", "Difference"], Object.keys({ ...metrics, ...theirs }).map(row)),
    ),
    inputs({ ...scenarios[0], ...settingsOf(own) }, { ...scenarios[1], ...settingsOf(run) }),
  ];
}

const settingsOf = ({ solver, options, seed, time_limit_s, iterations }) => ({
  solver,
  options,
  seed,
  time_limit_s,
  iterations,
});

function inputs(ours, theirs) {
  const differs = (name) => name !== "name" && JSON.stringify(ours[name]) !== JSON.stringify(theirs[name]);
  const brief = (name, value, words) =>
    JSON.stringify(value ?? "").length > 60 || value?.dataset ? words : figure(name, value);
  const row = (name) => [label(name), brief(name, ours[name], "its own data"), brief(name, theirs[name], "other data")];
  const names = Object.keys({ ...ours, ...theirs }).filter(differs);
  return names.length
    ? table(["Inputs that differ", "This", "Other"], names.map(row))
    : h("p", {}, "The inputs are the same.");
}

export function difference(name, ours, other) {
  if (typeof ours !== "number" || typeof other !== "number") return "–";
  if (ours === other) return "same";
  return (ours > other ? "+" : "−") + figure(name, Math.abs(ours - other)).replace("%", "pts");
}
