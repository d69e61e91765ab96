/** The sites of a plan, with their ranges, azimuths, loads and backhaul. */

import { config } from "../config.js";
import { h, svg } from "../dom.js";
import { figure, label, number } from "../format.js";
import { at, L } from "./sheet.js";

const { palette } = config;
// Beyond this many, sites of one role are dots, which cost no element each and cannot be dragged.
const MOST_MARKERS = 600;
const MOST_LABELS = 40;
const SHAPES = {
  site: "M0 -8L7.4 5.3H-7.4Z",
  existing: "M-5 -5H5V5H-5Z",
  compared: "M0 -13L13 0L0 13L-13 0Z",
};

export const roleOf = ({ figures }) => (figures.existing ? "existing" : "site");

/** With an `editor`, new sites can be dragged, and open its menu. */
export function siteLayers({ sites, links, origin }, editor) {
  const of = (role) => sites.filter((site) => roleOf(site) === role);
  const line = { color: palette.backhaul, weight: 2, interactive: false };
  const groups = {
    site: markers(of("site"), origin, "site", editor),
    existing: markers(of("existing"), origin, "existing"),
    range: sites.filter(({ range }) => range > 0).map((site) => circle(site, origin)),
    links: links.map((ends) =>
      L.polyline(
        ends.map((end) => at(end, origin)),
        line,
      ),
    ),
  };
  const drawn = Object.entries(groups).filter(([, layers]) => layers.length);
  return Object.fromEntries(drawn.map(([name, layers]) => [name, L.layerGroup(layers)]));
}

/** Hollow and larger, so that they show where this run has a site too. */
export const comparedLayer = ({ sites, origin }) =>
  L.layerGroup(
    markers(
      sites.filter((site) => roleOf(site) === "site"),
      origin,
      "compared",
    ),
  );

export function card({ id, x, y, existing, ...figures }) {
  const rows = Object.entries(figures).map(([name, value]) => [
    h("dt", {}, label(name)),
    h("dd", {}, figure(name, value)),
  ]);
  const place = x !== undefined && h("p", {}, [x, y].map((value) => Number(value.toPrecision(8))).join(", "));
  return h("div", { class: "tip" }, h("b", {}, id ?? "Demand point"), place, h("dl", {}, rows));
}

function markers(sites, origin, role, editor) {
  return sites.map((site) => {
    const { figures } = site;
    const place = at(site.at, origin);
    if (sites.length > MOST_MARKERS) {
      return L.circleMarker(place, { radius: 3, color: palette[role], weight: 1, fillOpacity: 1 }).bindTooltip(() =>
        card(figures),
      );
    }
    const pinned = editor?.isPinned(figures) ?? figures.pinned;
    const html = symbol(site, role, pinned, role !== "compared" && sites.length <= MOST_LABELS);
    const icon = L.divIcon({ html, className: `marker ${role}`, iconSize: [24, 24] });
    const marker = L.marker(place, { icon, draggable: Boolean(editor), zIndexOffset: role === "site" ? 1000 : 0 });
    marker.on("add", () => marker.getElement().setAttribute("aria-label", `Site ${figures.id}`));
    marker.bindTooltip(() => card(figures));
    if (editor)
      marker.bindPopup(() => editor.menu(figures)).on("dragend", () => editor.move(figures, marker.getLatLng()));
    return marker;
  });
}

function symbol({ headings, figures }, role, pinned, labelled) {
  const arrow = (heading) =>
    svg("path", { d: "M0 0V-30m-3.5 6l3.5 -6l3.5 6", transform: `rotate(${heading})`, class: "aim" });
  const words = [figures.id, figures.load != null && `load ${number(figures.load)}`].filter(Boolean).join(" · ");
  return svg(
    "svg",
    { viewBox: "-12 -12 24 24", style: { color: figures.was ? palette.compared : palette[role] } },
    role !== "compared" && headings.map(arrow),
    pinned && svg("circle", { r: 11, class: "pin" }),
    svg("path", { d: SHAPES[role], class: "shape" }),
    labelled && (role === "site" || figures.load != null) && svg("text", { x: 11, y: -6 }, words),
  );
}

/** An aimed site does not serve all of its circle, which is therefore only dotted. */
function circle(site, origin) {
  const look = site.headings.length ? { dashArray: "2 5", fill: false } : { fillOpacity: 0.03 };
  const line = { color: palette[roleOf(site)], weight: 1, opacity: 0.4, interactive: false };
  return L.circle(at(site.at, origin), { radius: site.range, ...line, ...look });
}
