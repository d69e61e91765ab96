/** The bound, the intervals and the reason for stopping, in plain words. */

import { h } from "../dom.js";
import { figure, label, noun, number, percent } from "../format.js";

const SCOPES = {
  anywhere: "with sites anywhere",
  candidates: "on your candidates",
  generated: "on the places that the solver tried",
};
const ENDINGS = {
  converged: "The search stopped by itself after",
  time_limit: "The time limit ended the search after",
  iterations: "The search made its iterations in",
  cancelled: "The run was cancelled after",
  optimal: "The run took",
};

export function certainty(result, { bound, intervals, metrics }) {
  if (!result.final) return null;
  const seconds = figure("total_s", Number(result.timings_s.total.toPrecision(2)));
  return [
    h("h3", {}, "How good, and how sure"),
    h("p", {}, boundWords(bound, metrics)),
    intervals && intervalWords(intervals),
    result.solver !== "evaluate" && h("p", { class: "hint" }, `${ENDINGS[result.stop_reason]} ${seconds}.`),
  ];
}

function boundWords(bound, metrics) {
  if (!bound) return "No bound was proved, so a better plan may exist.";
  const { metric, value, gap, scope } = bound;
  const caveat = scope === "generated" ? " Other places might do better." : "";
  if (gap === 0) {
    const claim = scope === "generated" ? "Best of those tried." : "Proved best.";
    return [h("b", {}, claim), ` No plan ${SCOPES[scope]} has a better ${noun(metric)}.${caveat}`];
  }
  const limit = `${value > metrics[metric] ? "above" : "below"} ${figure(metric, value)}`;
  return [
    h("b", {}, `Within ${percent(gap)} of the best ${scope === "generated" ? "on the places tried" : "possible"}.`),
    ` No plan ${SCOPES[scope]} can have a ${noun(metric)} ${limit}.${caveat}`,
  ];
}

function intervalWords({ confidence, resampled, metrics }) {
  const sure = `${number(confidence * 100)}\u00a0% confidence`;
  const range = ([name, { low, high }]) => {
    if (low === high) return h("p", {}, `${label(name)} is ${figure(name, low)} in nearly every resample.`);
    const claim = `${label(name)} is between ${figure(name, low)} and ${figure(name, high)}`;
    return h("p", {}, h("b", {}, claim), `, with ${sure}.`);
  };
  const census = resampled === "demand" && " For a full census or a grid it means nothing.";
  const source = resampled === "demand" ? "your demand points being a sample" : `chance in the ${noun(resampled)}`;
  return [
    Object.entries(metrics).map(range),
    h("p", { class: "hint" }, `This allows for ${source}, not for errors in the model.`, census),
  ];
}
