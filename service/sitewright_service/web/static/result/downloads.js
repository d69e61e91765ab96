/** Saving the plan on show. The file is fetched first, as a plain link could not carry the API key. */

import { made, runPath } from "../api.js";
import { config } from "../config.js";
import { button, fill, h, option, say } from "../dom.js";
import { label } from "../format.js";
import { titleOf } from "./status.js";

const WHOLE = { html: "Report", kmz: "KMZ", gpkg: "GeoPackage" };
const NAMES = { geojson: "GeoJSON", geotiff: "GeoTIFF" };
let layer = "sites";

/** `signals` are the maps that the plan has. */
export function downloads(run, { crs }, plan, signals) {
  const fault = h("p", { class: "fault", role: "alert", hidden: true });
  const save = (format, text, chosen) =>
    button(text, async ({ target }) => {
      say(fault, null);
      target.ariaBusy = "true";
      await download(run, { format, layer: chosen, plan }).catch((error) => say(fault, error.message));
      target.ariaBusy = "false";
    });
  const formats = Object.keys(config.formats).filter((format) => crs || !format.startsWith("km"));
  const tables = config.formats.csv.layers.filter((name) => name !== "links" || signals.includes("level"));
  const layers = [...tables, ...signals];
  layer = layers.includes(layer) ? layer : layers[0];
  const what = h("select", { "aria-label": "What to download", onchange: () => offer((layer = what.value)) });
  const row = h("div", { class: "actions" });
  const offer = () => {
    const fitting = formats.filter((format) => !(format in WHOLE) && config.formats[format].layers.includes(layer));
    fill(
      row,
      what,
      fitting.map((format) => save(format, NAMES[format] ?? format.toUpperCase(), layer)),
    );
  };
  offer(
    fill(
      what,
      layers.map((name) => option(name, label(name), layer)),
    ),
  );
  const whole = Object.entries(WHOLE).flatMap(([format, text]) => (formats.includes(format) ? save(format, text) : []));
  return [h("h3", {}, "Download"), h("div", { class: "actions" }, whole), row, fault];
}

async function download(run, query) {
  const file = await (await made(runPath(run.id, "result"), query)).blob();
  const words = `${titleOf(run)} ${query.plan == null ? "" : `plan ${query.plan}`} ${query.layer ?? ""}`;
  const name =
    words
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join("-") ?? "plan";
  const link = h("a", {
    href: URL.createObjectURL(file),
    download: `${name}.${config.formats[query.format].extension}`,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
