/** What lies under a plan: obstacles, the allowed area, candidates, gateways and measurements. */

import { config } from "../config.js";
import { h } from "../dom.js";
import { figure } from "../format.js";
import { at, L } from "./sheet.js";

const { palette } = config;
const LOOKS = {
  obstacles: { color: palette.obstacle, weight: 0.8, fillOpacity: 0.45 },
  walls: { color: palette.obstacle, weight: 2 },
  area: { color: palette.area, weight: 1.5, dashArray: "6 4" },
  keep_out: { color: palette.keep_out, weight: 1, fillOpacity: 0.1 },
};
// A reading this far from the model has the full colour.
const FAR_OFF_DB = 6;

export function outline(name, lines, origin) {
  const look = { ...(LOOKS[name] ?? LOOKS.walls), interactive: false };
  const places = lines.map((line) => line.map((place) => at(place, origin)));
  return (look.fillOpacity ? L.polygon : L.polyline)(places, look);
}

/** Leaflet's layers by name, for those that have anything to draw. */
export function groundLayers({ outlines, candidates, gateways, readings }, origin) {
  const dots = (places, look) =>
    places.map((place) => L.circleMarker(at(place, origin), { interactive: false, ...look }));
  const groups = {
    candidates: dots(candidates, { radius: 2, color: palette.candidate, weight: 1, fill: false }),
    gateways: dots(gateways, { radius: 11, color: palette.backhaul, weight: 2, fill: false }),
    readings: readings.map((row) => reading(row, origin)),
  };
  return Object.fromEntries([
    ...Object.entries(outlines).flatMap(([name, lines]) =>
      lines.length ? [[name, outline(name, lines, origin)]] : [],
    ),
    ...Object.entries(groups).flatMap(([name, layers]) => (layers.length ? [[name, L.layerGroup(layers)]] : [])),
  ]);
}

function reading([x, y, measured, predicted], origin) {
  const off = measured - predicted;
  const fillColor = Math.abs(off) < FAR_OFF_DB ? "white" : off > 0 ? palette.compared : palette.keep_out;
  const words = `Measured ${figure("level_dbm", measured)}, predicted ${figure("level_dbm", predicted)}`;
  const look = { radius: 3, color: palette.site, weight: 0.6, fillColor, fillOpacity: 1 };
  return L.circleMarker(at([x, y], origin), look).bindTooltip(() => h("span", {}, words));
}
