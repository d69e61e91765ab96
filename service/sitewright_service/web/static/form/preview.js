/** The draft on the map before it is solved, with tools to scale a floor plan and to draw areas and walls. */

import { post } from "../api.js";
import { config } from "../config.js";
import { button, h, option } from "../dom.js";
import { label } from "../format.js";
import { DemandLayer } from "../map/demand.js";
import { outline } from "../map/ground.js";
import { entry } from "../map/legend.js";
import { box, bytes, L, picture } from "../map/sheet.js";
import { uploadedName } from "./data.js";

const { palette } = config;
const COLOURS = { demand: palette.covered, existing: palette.existing, area: palette.area, keep_out: palette.keep_out };
const AREAS = { area: "Draw area", keep_out: "Draw keep-out" };

export const withArea = (area, more) => (area ? { union: [...(area.union ?? [area]), more] } : more);
export const polygon = (ring) => ({ type: "Polygon", coordinates: [[...ring, ring[0]]] });

export class Preview {
  #asked = null;

  /** `changed` hears that a tool has written to the scenario. */
  constructor(panel, scenario, changed) {
    Object.assign(this, { panel, scenario, changed });
  }

  /** Gives the values in force. It draws only if the draft is `wanted` on the map by then. */
  async update(schema, wanted) {
    const asked = (this.#asked = {});
    const draft = await post("drafts/preview", this.scenario.value).catch(() => ({ layers: [], values: {} }));
    const layers = await Promise.all(draft.layers.map(drawn));
    if (asked !== this.#asked) return null;
    if (wanted() && layers.length) this.#draw(draft, layers, schema);
    else if (wanted()) this.panel.clear("Upload your demand, terrain or floor plan, and it is drawn here.");
    return draft.values;
  }

  #draw(draft, layers, { properties }) {
    const { panel } = this;
    const given = draft.layers.filter(({ field }) => this.scenario.value[field]?.dataset);
    const framed = given.length ? given : draft.layers;
    const bounds = framed.map((layer) => box(layer.bounds)).reduce((all, more) => all.extend(more));
    panel.frame(bounds.toBBoxString(), draft, bounds);
    const legend = draft.layers.map(({ field, points, lines }) => {
      const name = uploadedName(this.scenario.value[field]) ?? properties[field]?.title ?? label(field);
      const look = [
        name,
        points ? "dot" : lines ? "line" : "square",
        points || lines ? colourOf(field) : palette.terrain,
      ];
      return entry(`draft ${field}`, look, panel.hidden, panel.refresh);
    });
    const image = draft.layers.find(({ cell_m }) => cell_m);
    const walls = Object.keys(properties).find((name) => properties[name]["x-draw"] === "lines");
    const tools = [
      image && button("Set scale", () => this.#scale(image), { class: image.scaled ? null : "primary" }),
      Object.entries(AREAS).map(([name, text]) => button(text, () => this.#area(name))),
      walls && button("Draw wall", () => this.#wall(walls, properties.wall_material.enum)),
    ];
    panel.draw(Object.fromEntries(draft.layers.map(({ field }, n) => [`draft ${field}`, layers[n]])), tools, legend);
  }

  #area(name) {
    const slot = this.scenario.child(name);
    const words = name === "area" ? "Click the corners of the area or the building." : "Click the corners of the zone.";
    this.#trace(words, 3, null, (ring) => (slot.value = withArea(name === "keep_out" && slot.value, polygon(ring))));
  }

  #wall(name, materials) {
    const slot = this.scenario.child(name);
    const material = h(
      "select",
      { "aria-label": "Material" },
      materials.map((each) => option(each, label(each), this.material ?? "brick")),
    );
    this.#trace("Click along the wall.", 2, material, (coordinates) => {
      this.material = material.value;
      const wall = {
        type: "Feature",
        properties: { material: material.value },
        geometry: { type: "LineString", coordinates },
      };
      slot.value = { type: "FeatureCollection", features: [...(slot.value?.features ?? []), wall] };
    });
  }

  #scale({ field, cell_m, bounds: [corner] }) {
    const metres = h("input", {
      "aria-label": "Distance in metres",
      inputmode: "decimal",
      placeholder: "metres",
      size: 6,
    });
    this.#trace("Click two points, and give their distance.", 2, metres, ([a, b]) => {
      const factor = Number(metres.value.replace(",", ".")) / Math.hypot(a[0] - b[0], a[1] - b[1]);
      if (!(factor > 0 && factor < Infinity)) return false;
      this.scenario.child(field).value = Object.assign(this.scenario.value[field], {
        cell_m: Number((cell_m * factor).toPrecision(5)),
      });
      for (const name of ["area", "keep_out", "walls"])
        this.scenario.child(name).value = scaled(this.scenario.value[name], corner, factor);
    });
  }

  /** `finish` takes the clicked places, and gives false to go on asking. */
  #trace(words, fewest, more, finish) {
    const { panel } = this;
    const trail = L.featureGroup([L.polyline([], { color: palette.uncovered, interactive: false })]);
    const [line] = trail.getLayers();
    const end = async () => {
      if (finish(await panel.sheet.places(line.getLatLngs())) === false) return more.focus();
      panel.release();
      this.changed();
    };
    const done = button("Done", end, { class: "primary", disabled: true });
    const click = (latlng) => {
      trail.addLayer(L.circleMarker(latlng, { radius: 3, color: palette.uncovered, interactive: false }));
      done.disabled = line.addLatLng(latlng).getLatLngs().length < fewest;
    };
    panel.take([h("span", {}, words), more, done], click, () => trail.remove());
    trail.addTo(panel.sheet.map);
  }
}

const colourOf = (field) => COLOURS[field] ?? palette.obstacle;

function drawn({ field, points, lines, png, bounds }) {
  if (png) return picture(png, box(bounds), { pane: "relief" });
  if (lines) return outline(field in AREAS ? field : "walls", lines);
  return new DemandLayer({ xy: new Float64Array(bytes(points).buffer), colour: colourOf(field), bounds }).layer;
}

/** What was drawn on an image stays on it when its scale changes. */
function scaled(value, corner, factor, name) {
  if (name === "coordinates" && typeof value[0] === "number")
    return value.map((v, axis) => corner[axis] + (v - corner[axis]) * factor);
  if (Array.isArray(value)) return value.map((inner) => scaled(inner, corner, factor, name));
  if (typeof value !== "object" || !value || value.dataset) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, scaled(inner, corner, factor, key)]));
}
