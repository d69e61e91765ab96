/** A plan's figures: the headline, the warnings, and the full tables. */

import { h } from "../dom.js";
import { figure, label, number } from "../format.js";

const MOST_ROWS = 200;
const LESSER = ["coverage", "count", "covered_weight", "total_weight", "cost"];

export const table = (head, rows) =>
  h(
    "table",
    {},
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        head.map((text) => h("th", { scope: "col" }, text)),
      ),
    ),
    h(
      "tbody",
      {},
      rows.map(([name, ...cells]) => h("tr", {}, h("th", { scope: "row" }, name), cells.map(cell))),
    ),
  );

const cell = (content) => h("td", {}, content);

export function headline(result, { metrics }) {
  const third = metrics.cost !== metrics.count ? "cost" : result.history.metric;
  const names = [...new Set(["coverage", "count", third, "covered_weight"])].filter((name) => name in metrics);
  const tile = (name) =>
    h("div", {}, h("dt", {}, name === "count" ? "New sites" : label(name)), h("dd", {}, figure(name, metrics[name])));
  return [
    !result.final && h("p", { class: "hint" }, "The best plan so far."),
    h("dl", { class: "tiles" }, names.slice(0, 3).map(tile)),
    result.warnings.map((warning) => h("p", { class: "warning" }, warning)),
  ];
}

export function details(result, { metrics, sites }, isMain) {
  const claims = isMain && result.surrogate_metrics;
  const names = Object.keys(metrics).sort((a, b) => LESSER.indexOf(a) - LESSER.indexOf(b));
  const row = (name) => [label(name), figure(name, metrics[name]), ...(claims ? [figure(name, claims[name])] : [])];
  const figures = table(["Figure", "Exact", ...(claims ? ["Surrogate"] : [])], names.map(row));
  const values = Object.entries(result.assumptions ?? {}).map(([name, value]) => [label(name), figure(name, value)]);
  const assumed = values.length > 0 && fold("Values in force", table(["Setting", "Value"], values));
  return [fold("All figures", figures), assumed, fold(`Sites (${number(sites.length)})`, siteTable(sites))];
}

function siteTable(sites) {
  const names = [...new Set(sites.flatMap(Object.keys))].filter((name) => !["id", "x", "y", "existing"].includes(name));
  const row = (site) => [
    site.existing ? `${site.id} (existing)` : site.id,
    ...[site.x, site.y].map((value) => Number(value.toPrecision(8))),
    ...names.map((name) => figure(name, site[name])),
  ];
  return [
    table(["ID", "x", "y", ...names.map(label)], sites.slice(0, MOST_ROWS).map(row)),
    sites.length > MOST_ROWS && h("p", { class: "hint" }, `The first ${MOST_ROWS}. A download has them all.`),
  ];
}

const fold = (title, content) =>
  h("details", {}, h("summary", {}, title), h("div", { class: "sideways", tabindex: 0 }, content));
