/** Leaflet, set to draw in the server's map units: Web Mercator metres, or those of a plane. */

import { post } from "../api.js";
import { config } from "../config.js";
import { button, h, svg } from "../dom.js";
import * as L from "../leaflet/leaflet-src.esm.js";

export { L };

const RADIUS_M = 6378137;
const PIXELS_A_UNIT = 256 / (2 * Math.PI * RADIUS_M);
const FLAT_SPAN = 50;

export const at = ([x, y], [east, north] = [0, 0]) => L.latLng(y + north, x + east);
export const box = (bounds, origin) => L.latLngBounds(bounds.map((corner) => at(corner, origin)));

/** An image, or a canvas that is painted on, which Leaflet moves and zooms. */
export const Picture = L.ImageOverlay.extend({
  _initImage() {
    this._image = this._url;
    this._image.classList.add("leaflet-image-layer", "leaflet-zoom-animated", this.options.className || "picture");
  },
});

export async function picture(png, bounds, options) {
  const bitmap = await createImageBitmap(new Blob([bytes(png)]));
  const canvas = h("canvas", { width: bitmap.width, height: bitmap.height });
  canvas.getContext("2d").drawImage(bitmap, 0, 0);
  return new Picture(canvas, bounds, options);
}

export function bytes(base64) {
  const text = atob(base64);
  const unpacked = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) unpacked[i] = text.charCodeAt(i);
  return unpacked;
}

export class Sheet {
  projection = "flat";
  crs = null;

  constructor(element) {
    const stretch = (y) => (this.projection === "mercator" ? Math.cosh(y / RADIUS_M) : 1);
    const crs = {
      ...L.CRS.Simple,
      transformation: new L.Transformation(PIXELS_A_UNIT, 128, -PIXELS_A_UNIT, 128),
      distance: (a, b) => Math.hypot(a.lng - b.lng, a.lat - b.lat) / stretch((a.lat + b.lat) / 2),
    };
    const options = { crs, maxZoom: 27, zoomSnap: 0.1, preferCanvas: true, attributionControl: false };
    this.map = L.map(element, { ...options, fadeAnimation: false }).setView([0, 0], 1);
    ["relief", "signal", "demand"].forEach((name, n) => (this.map.createPane(name).style.zIndex = 250 + n));
    L.control.scale({ imperial: false }).addTo(this.map);
    const home = button(
      svg("svg", { viewBox: "0 0 14 14" }, svg("path", { d: "M1 5V1h4M9 1h4v4M13 9v4H9M5 13H1V9" })),
      () => this.fit(this.bounds),
      { "aria-label": "Show everything", class: "home" },
    );
    L.DomEvent.disableClickPropagation(home);
    Object.assign(new L.Control({ position: "topleft" }), { onAdd: () => home }).addTo(this.map);
    element.addEventListener("keydown", ({ key }) => key === "0" && this.fit(this.bounds));
    new ResizeObserver(() => this.#resize()).observe(element);
    this.map.on("dragstart", () => (this.moved = true));
    element.addEventListener("wheel", () => (this.moved = true), { passive: true });
    this.streets = config.tile_url && streets();
  }

  fit(bounds) {
    if (!bounds) return;
    Object.assign(this, { bounds, moved: false });
    const tiny = bounds.getNorthEast().equals(bounds.getSouthWest());
    const { lng, lat } = bounds.getCenter();
    const around = [-FLAT_SPAN, FLAT_SPAN].map((step) => [lng + step, lat + step]);
    this.map.invalidateSize().fitBounds(tiny ? box(around) : bounds, { animate: false, padding: [12, 12] });
  }

  /** Places on the map, in the scenario's own coordinates. */
  async places(latlngs) {
    if (this.projection === "flat") return latlngs.map(({ lng, lat }) => [lng, lat].map((v) => Number(v.toFixed(3))));
    const degrees = (radians) => Number(((radians * 180) / Math.PI).toFixed(8));
    const wrapped = (x) => Math.atan2(Math.sin(x), Math.cos(x));
    const lonlat = latlngs.map(({ lng, lat }) =>
      [wrapped(lng / RADIUS_M), Math.atan(Math.sinh(lat / RADIUS_M))].map(degrees),
    );
    return this.crs === "EPSG:4326" ? lonlat : (await post("drafts/places", { crs: this.crs, lonlat })).points;
  }

  #resize() {
    if (this.moved) this.map.invalidateSize();
    else this.fit(this.bounds);
  }
}

function streets() {
  const World = L.TileLayer.extend({
    getTileUrl: ({ x, y, z }) => L.Util.template(config.tile_url, { x: ((x % 2 ** z) + 2 ** z) % 2 ** z, y, z }),
  });
  const tiles = new World(config.tile_url, { maxNativeZoom: 19, maxZoom: 27 });
  const credit = new L.Control({ position: "bottomright" });
  credit.onAdd = () => h("div", { class: "credit" }, config.tile_credit);
  return tiles.on("add", () => credit.addTo(tiles._map)).on("remove", () => credit.remove());
}
