/** The legend. Each entry is also a switch for its layer. */

import { config } from "../config.js";
import { h } from "../dom.js";
import { number } from "../format.js";

const { palette } = config;
const ENTRIES = {
  site: ["New site", "triangle", palette.site],
  existing: ["Existing site", "square", palette.existing],
  compared: ["Other run's site", "diamond", palette.compared],
  range: ["Range", "ring", palette.site],
  links: ["Backhaul", "line", palette.backhaul],
  gateways: ["Gateway", "ring", palette.backhaul],
  covered: ["Covered", "dot", palette.covered],
  uncovered: ["Uncovered", "dot", palette.uncovered],
  candidates: ["Candidate", "ring", palette.candidate],
  readings: ["Reading: red under the model, green over", "ring", palette.site],
  obstacles: ["Obstacle", "square", palette.obstacle],
  walls: ["Wall", "line", palette.obstacle],
  area: ["Allowed area", "line", palette.area],
  keep_out: ["Keep out", "square", palette.keep_out],
};

export const swatch = (shape, color) => h("i", { class: shape, style: { color } });

export function planLegend({ ground, sites, served }, drawn, hidden, changed) {
  const heights = ground.relief?.heights_m.map((height) => number(Math.round(height))).join(" to ");
  const entries = { ...ENTRIES, relief: [`Terrain, ${heights} m`, "square", palette.terrain] };
  const shown = Object.entries(entries).filter(([name]) => name in drawn || name.endsWith("covered"));
  return [
    shown.map(([name, look]) => entry(name, look, hidden, changed)),
    sites.some(({ figures }) => figures.was) && h("p", {}, swatch("square", palette.compared), "Retuned"),
    served.some((share) => share > 12 && share < 243) && h("p", {}, "Greyer points are less certain."),
    ground.count > served.length && h("p", {}, `${number(served.length)} of ${number(ground.count)} points are drawn.`),
  ];
}

export const signalLegend = ({ title, legend }) =>
  h(
    "div",
    { class: "scale" },
    h("b", {}, title),
    legend.map((key) => h("p", {}, swatch("square", key.colour), key.label)),
  );

export function entry(layer, [text, shape, colour], hidden, changed) {
  const onchange = ({ target }) => {
    hidden[target.checked ? "delete" : "add"](layer);
    changed();
  };
  return h(
    "label",
    {},
    h("input", { type: "checkbox", checked: !hidden.has(layer), onchange }),
    swatch(shape, colour),
    text,
  );
}
