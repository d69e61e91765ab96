/** The signal at a place that was clicked, the path to it, and measured against predicted levels. */

import { config } from "../config.js";
import { h, svg } from "../dom.js";
import { counted, figure } from "../format.js";
import { plot } from "./chart.js";

const { palette } = config;

export function profile({ site, best, profile: side, ...path }) {
  const parts = ["level_dbm", "sinr_db"].filter((name) => best[name] != null).map((name) => figure(name, best[name]));
  const words =
    site == null ? "No site reaches this place." : [h("b", {}, parts.join(", SINR ") || "In sight"), ` from ${site}`];
  if (!side) return [h("h3", {}, "At this place"), h("p", {}, words)];
  const along = (heights) => side.distance_m.map((distance_m, n) => ({ distance_m, height_m: heights(n) }));
  const [ground, clutter, sight, under, over] = [
    (n) => side.ground_m[n],
    (n) => side.ground_m[n] + side.clutter_m[n],
    ...[0, -1, 1].map((sign) => (n) => side.sight_m[n] + sign * side.fresnel_m[n]),
  ].map(along);
  const drawing = plot(
    [...ground, ...clutter, ...under, ...over],
    ["distance_m", "height_m"],
    "The path from the side",
    (points, floor) => [
      svg("polygon", { points: floor(clutter), fill: palette.area, opacity: 0.5 }),
      svg("polygon", { points: floor(ground), fill: palette.terrain, stroke: palette.obstacle, "stroke-width": 0.6 }),
      svg("polygon", { points: points([...under, ...over.toReversed()]), fill: palette.covered, opacity: 0.2 }),
      svg("polyline", { points: points(sight), class: "own" }),
    ],
  );
  const losses = `Loss ${figure("loss_db", path.loss_db)}, of which diffraction ${figure("loss_db", path.diffraction_db)} and clutter ${figure("loss_db", path.clutter_db)}.`;
  return [
    h("h3", {}, "At this place"),
    h(
      "p",
      {},
      words,
      `, ${figure("distance_m", path.distance_m)} away and ${path.line_of_sight ? "in" : "out of"} sight.`,
    ),
    drawing,
    h("p", { class: "hint" }, `The line of sight with its Fresnel zone. ${losses}`),
  ];
}

export function calibration(report, readings) {
  const rows = readings.map(([, , measured_dbm, predicted_dbm]) => ({ measured_dbm, predicted_dbm }));
  const levels = rows.flatMap(Object.values);
  const ends = [Math.min(...levels), Math.max(...levels)].map((level) => ({
    measured_dbm: level,
    predicted_dbm: level,
  }));
  const error = (name) => figure(name, report[name]);
  return [
    h("h3", {}, "Measured against predicted"),
    plot(ends, ["predicted_dbm", "measured_dbm"], "Measured against predicted levels", (points) => [
      svg("path", { d: rows.map((row) => `M${points([row])}h0`).join(""), class: "dots" }),
      svg("polyline", { points: points(ends), class: "other" }),
    ]),
    h(
      "p",
      {},
      `On ${counted(report.readings, "reading")}, the model was ${error("rmse_before_db")} off. On those held out it is now ${error("rmse_db")} off`,
      report.new_site_rmse_db ? `, and ${error("new_site_rmse_db")} for a new site.` : ".",
    ),
  ];
}
