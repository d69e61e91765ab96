/** The map's panel: the layers on show, its tools and its legend. It shows a plan or a draft. */

import { $, button, fill, h, option, say } from "../dom.js";
import { DemandLayer } from "./demand.js";
import { groundLayers } from "./ground.js";
import { planLegend, signalLegend } from "./legend.js";
import { at, box, L, picture, Sheet } from "./sheet.js";
import { card, comparedLayer, siteLayers } from "./sites.js";

const REACH_PX = 5;
const SIGNALS = { level: "Level", sinr: "SINR", server: "Best server", chance: "Chance" };

export class MapPanel {
  hidden = new Set();
  #layers = {};
  #streets = false;
  #signal;
  #onClick = null;
  #taking = null;

  constructor(root) {
    Object.assign(this, { root, sheet: new Sheet($(".sheet", root)), tip: L.tooltip() });
    this.sheet.map.on("click", ({ latlng }) => (this.#taking?.click ?? this.#onClick)?.(latlng));
    this.sheet.map.on("mousemove", ({ latlng }) => this.#hover(latlng));
    root.addEventListener("keydown", ({ key }) => key === "Escape" && this.release());
  }

  clear(message) {
    this.plan = this.subject = null;
    this.draw({}, [], []);
    this.root.classList.remove("drawn");
    say($(".blank", this.root), message);
  }

  /** The view is kept for as long as the `subject` is the same. */
  frame(subject, { projection, crs }, bounds) {
    Object.assign(this.sheet, { projection, crs });
    this.root.classList.add("drawn");
    say($(".blank", this.root), null);
    if (subject !== this.subject) this.sheet.fit(bounds);
    this.subject = subject;
  }

  draw(layers, tools, legend, onClick = null) {
    const { map, projection, streets } = this.sheet;
    Object.values(this.#layers).forEach((layer) => Object.values(layers).includes(layer) || layer.remove());
    [this.#layers, this.#onClick, this.plan] = [layers, onClick, null];
    this.release();
    map.closePopup();
    const onchange = ({ target }) => this.refresh((this.#streets = target.checked));
    const tick = h("input", { type: "checkbox", checked: this.#streets, onchange });
    const offered = streets && projection === "mercator";
    fill($(".tools", this.root), tools, offered && h("label", { class: "tick" }, tick, "Street map"));
    fill($(".legend", this.root), legend);
    this.refresh();
  }

  refresh = () => {
    const { map, projection, streets } = this.sheet;
    const tiled = this.#streets && projection === "mercator";
    for (const [name, layer] of Object.entries(this.#layers))
      map[this.hidden.has(name) ? "removeLayer" : "addLayer"](layer);
    if (streets) map[tiled ? "addLayer" : "removeLayer"](streets);
    this.root.classList.toggle("tiled", tiled);
    if (this.plan) this.demand.paint();
  };

  /** Clicks go to `click` until `release`, while `words` say what to do. */
  take(words, click, done) {
    this.release();
    this.#taking = { click, done };
    fill(
      $(".prompt", this.root),
      words,
      button("Cancel", () => this.release()),
    ).hidden = false;
    this.root.classList.add("taking");
  }

  release() {
    this.#taking?.done?.();
    this.#taking = null;
    $(".prompt", this.root).hidden = true;
    this.root.classList.remove("taking");
  }

  /** `overlay` fetches a layer of the signal. `other` is the map of a run to compare with. */
  showPlan(plan, context) {
    const { crs, other, editor, overlay, onClick } = context;
    const { ground, origin, bounds, served, projection, signals } = plan;
    this.frame(ground, { projection, crs }, box(bounds, origin));
    this.demand = new DemandLayer({ xy: ground.demand, weights: ground.weights, served, origin, bounds }, this.hidden);
    ground.layers ??= { ...(ground.relief && { relief: ground.relief.layer }), ...groundLayers(ground, origin) };
    const layers = { ...ground.layers, demand: this.demand.layer, ...siteLayers(plan, editor) };
    if (other?.projection === projection && projection !== "polar") layers.compared = comparedLayer(other);
    const chosen = this.#signal === "" || signals.includes(this.#signal) ? this.#signal : signals[0];
    const onchange = ({ target }) => {
      this.#signal = target.value;
      this.showPlan(plan, context);
      $(".tools select", this.root).focus();
    };
    // Covered points would hide the signal, so they come and go with it, unless the user says otherwise.
    const mapped = Boolean(overlay && chosen);
    if (mapped !== this.mapped) this.hidden[mapped ? "add" : "delete"]("covered");
    this.mapped = mapped;
    const choices = [option("", "No signal map", chosen), signals.map((name) => option(name, SIGNALS[name], chosen))];
    const picker = overlay && signals.length > 0 && h("select", { "aria-label": "Signal map", onchange }, choices);
    this.draw(layers, [picker, editor?.tools()], planLegend(plan, layers, this.hidden, this.refresh), onClick);
    this.plan = plan;
    if (picker) this.#showSignal(plan, chosen, overlay);
  }

  /** A place that was clicked, and the line to the site that serves it. */
  mark(latlng, id) {
    const site = this.plan.sites.find(({ figures }) => figures.id === id);
    const look = { color: "black", weight: 1.5, interactive: false };
    const line = L.polyline(site ? [at(site.at, this.plan.origin), latlng] : [], { ...look, dashArray: "4 4" });
    this.#layers.mark?.remove();
    this.#layers.mark = L.layerGroup([line, L.circleMarker(latlng, { ...look, radius: 4 })]).addTo(this.sheet.map);
  }

  async #showSignal(plan, name, overlay) {
    const asked = (this.asked = {});
    const key = $(".scale", this.root) ?? $(".legend", this.root).appendChild(h("div", { class: "scale" }));
    this.#layers.signal?.remove();
    delete this.#layers.signal;
    fill(key, name && "Working out the signal…");
    const found = name && (await overlay(name).catch((error) => void fill(key, error.message)));
    const layer = found && (await picture(found.png, box(found.bounds), { pane: "signal", className: "signal" }));
    if (!layer || this.asked !== asked || this.plan !== plan) return;
    this.#layers.signal = layer;
    key.replaceWith(signalLegend(found));
    this.refresh();
  }

  #hover(latlng) {
    const { map } = this.sheet;
    const reach = (REACH_PX * (map.getBounds().getEast() - map.getBounds().getWest())) / map.getSize().x;
    const row = this.plan ? this.demand.nearest(latlng, reach) : -1;
    if (row < 0) return this.tip.remove();
    const figures = { weight: this.plan.ground.weights[row], served: Math.round(this.plan.served[row] / 2.55) / 100 };
    this.tip.setLatLng(latlng).setContent(card(figures)).addTo(map);
  }
}
