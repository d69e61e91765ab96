/** The demand points. Many are written straight into pixels, which is far quicker than drawing each. */

import { config } from "../config.js";
import { box, Picture } from "./sheet.js";

const MOST_CIRCLES = 6000;
// Of the view, painted beyond each edge so that a short pan shows no gap.
const MARGIN = 0.25;
const SHADES = 16;

const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
const STOPS = ["uncovered", "partly", "covered"].map((name) => channels(config.palette[name]));
const RGB = Array.from({ length: SHADES }, (_, shade) => {
  const along = (2 * shade) / (SHADES - 1);
  const [from, to] = along <= 1 ? STOPS : STOPS.slice(1);
  return from.map((value, channel) => Math.round(value + (to[channel] - value) * (along <= 1 ? along : along - 1)));
});

/** While the map moves, Leaflet stretches the last picture; it is painted anew when the map rests. */
export class DemandLayer {
  #sheet = document.createElement("canvas");
  #image = null;

  /** `xy` counts from `origin`. With no `served`, every point has the one `colour`. */
  constructor({ xy, weights, served, colour, origin = [0, 0], bounds }, hidden = new Set()) {
    const [[x0, y0], [x1, y1]] = bounds;
    const count = xy.length / 2;
    const mean = weights && weights.reduce((sum, weight) => sum + weight, 0) / count;
    const size = (weight) => Math.sqrt(Math.min(Math.max(weight / mean, 0.3), 8));
    Object.assign(this, {
      xy,
      origin,
      hidden,
      served: served ?? new Uint8Array(count),
      inView: new Uint32Array(count),
    });
    this.sizes = weights?.map(size) ?? new Float32Array(count).fill(1);
    this.spacing = Math.sqrt(((x1 - x0) * (y1 - y0)) / count) || Infinity;
    this.shades = colour ? [channels(colour)] : RGB;
    this.layer = new Picture(this.#sheet, box(bounds, origin), { pane: "demand", className: "demand" });
    this.layer.on("add", () => (this.map = this.layer._map).on("moveend", this.paint) && this.paint());
    this.layer.on("remove", () => this.map.off("moveend", this.paint));
  }

  nearest({ lng, lat }, within) {
    const [x, y] = [lng - this.origin[0], lat - this.origin[1]];
    let [best, least] = [-1, within * within];
    for (let i = 0; i < this.served.length; i++) {
      const squared = (this.xy[2 * i] - x) ** 2 + (this.xy[2 * i + 1] - y) ** 2;
      if (squared < least) [best, least] = [i, squared];
    }
    return best;
  }

  paint = () => {
    const [view, density] = [this.map.getBounds().pad(MARGIN), Math.min(devicePixelRatio, 2)];
    const { x, y } = this.map.getSize().multiplyBy(density * (1 + 2 * MARGIN));
    const [width, height] = [x, y].map((pixels) => Math.max(Math.round(pixels), 1));
    if (this.#image?.width !== width || this.#image.height !== height) {
      Object.assign(this.#sheet, { width, height });
      this.#image = new ImageData(width, height);
    }
    const [left, right] = [view.getWest(), view.getEast()].map((east) => east - this.origin[0]);
    const [bottom, top] = [view.getSouth(), view.getNorth()].map((north) => north - this.origin[1]);
    const scale = width / (right - left);
    const radius = density * Math.min(Math.max((0.17 * this.spacing * scale) / density, 0.6), 3.2);
    const rows = this.#visible(left, bottom, right, top);
    const context = this.#sheet.getContext("2d");
    if (rows.length > MOST_CIRCLES) this.#squares(context, rows, { left, top, scale, radius });
    else this.#circles(context, rows, { left, top, scale, radius });
    this.layer.setBounds(view);
  };

  #visible(x0, y0, x1, y1) {
    const { xy, served, inView, hidden } = this;
    const [lowest, highest] = [hidden.has("uncovered") ? 128 : 0, hidden.has("covered") ? 127 : 255];
    let count = 0;
    for (let i = 0; i < served.length; i++) {
      const inside = xy[2 * i] >= x0 && xy[2 * i] < x1 && xy[2 * i + 1] > y0 && xy[2 * i + 1] <= y1;
      if (inside && served[i] >= lowest && served[i] <= highest) inView[count++] = i;
    }
    return inView.subarray(0, count);
  }

  #circles(context, rows, { left, top, scale, radius }) {
    const colours = this.shades.map((rgb) => `rgb(${rgb.join(" ")} / 0.85)`);
    context.clearRect(0, 0, this.#sheet.width, this.#sheet.height);
    for (const i of rows) {
      context.fillStyle = colours[this.served[i] >> 4];
      context.beginPath();
      context.arc((this.xy[2 * i] - left) * scale, (top - this.xy[2 * i + 1]) * scale, radius * this.sizes[i], 0, 7);
      context.fill();
    }
  }

  #squares(context, rows, { left, top, scale, radius }) {
    const { xy, served, sizes } = this;
    const { width, height, data } = this.#image;
    const pixels = new Uint32Array(data.buffer).fill(0);
    const colours = new Uint32Array(Uint8Array.from(this.shades.flatMap((rgb) => [...rgb, 230])).buffer);
    for (const i of rows) {
      const side = Math.max(1, Math.round(2.6 * radius * sizes[i]));
      const x = Math.round((xy[2 * i] - left) * scale - side / 2);
      const y = Math.round((top - xy[2 * i + 1]) * scale - side / 2);
      const colour = colours[served[i] >> 4];
      for (let row = Math.max(y, 0); row < y + side && row < height; row++) {
        for (let column = Math.max(x, 0); column < x + side && column < width; column++) {
          pixels[row * width + column] = colour;
        }
      }
    }
    context.putImageData(this.#image, 0, 0);
  }
}
