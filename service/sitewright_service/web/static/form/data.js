/** A field that takes data: what it holds now, an upload, and how to read the file if that needs saying. */

import { upload } from "../api.js";
import { config } from "../config.js";
import { button, filePicker, fill, h } from "../dom.js";
import { counted, label, number } from "../format.js";
import { control, labelled } from "./controls.js";
import { showFaults } from "./faults.js";
import { Slot } from "./slot.js";

// The common fields that can be typed in place of a file: the button, the inner field, and its first value.
const BOX = ["Box", "bounds", [0, 0, 100, 100]];
const TYPED = { demand: ["Grid", "grid_m", 10], area: BOX, keep_out: BOX };

// By the reference that each upload put in the draft, so that its summary outlives a redraw of the form.
const uploads = new WeakMap();

const isReadOption = (name) => config.upload_options.some(([known]) => known === name);
const pick = (object, wanted) => Object.fromEntries(Object.entries(object).filter(([name]) => wanted(name)));

export const uploadedName = (value) => uploads.get(value)?.file.name;

export function dataField(slot, schema, onUpload) {
  const root = h("div", { class: "field", role: "group", "aria-label": schema.title ?? label(slot.name) });
  root.dataset.pointer = slot.pointer;

  function set(value, sent) {
    slot.value = value;
    if (sent) uploads.set(value, sent);
    fill(root, contents(slot, schema, set, send));
    if (!value?.file) onUpload(slot);
  }

  /** Until it is read the field holds a path, which the service refuses, so the earlier data is never solved for it. */
  async function send(file, given) {
    const asked = slot.value?.file ? slot.value : {};
    const key = slot.path.join("-");
    const reading = given ?? new Slot({ upload: { [key]: pick(asked, isReadOption) } }, ["upload", key]);
    const rest = pick(asked, (name) => name !== "file" && !isReadOption(name));
    const pending = { ...rest, file: file.name };
    set(pending, { file, reading, busy: true });
    const dataset = await upload(file, reading.value).catch((error) => error);
    if (slot.value !== pending) return;
    if (dataset instanceof Error) {
      set(pending, { file, reading });
      const place = (pointer) => (isReadOption(pointer.slice(1)) ? reading.pointer + pointer : slot.pointer);
      return showFaults(
        root,
        dataset.errors.map(({ pointer, detail }) => ({ pointer: place(pointer), detail })),
      );
    }
    set({ ...rest, dataset: dataset.id }, { file, reading, dataset });
  }

  return fill(root, contents(slot, schema, set, send));
}

function contents(slot, schema, set, send) {
  const sent = uploads.get(slot.value);
  const [text, inner, first] = TYPED[slot.name] ?? [];
  const typed = slot.value?.[inner] !== undefined && slot.child(inner);
  const actions = [
    filePicker("Upload", slot.name, send),
    text && !slot.value && button(text, () => set({ [inner]: first })),
    slot.value && button("×", () => set(undefined), { "aria-label": `Remove: ${slot.name}` }),
  ];
  return [
    h("span", { class: "label" }, schema.title ?? label(slot.name)),
    h("div", { class: "data" }, h("output", {}, sent ? fileSummary(sent) : inlineSummary(slot.value)), actions),
    typed ? labelled(typed, {}, control(typed, {})) : h("p", { class: "hint" }, schema.description),
    slot.name === "land_cover" && slot.value?.dataset && legendField(slot),
    slot.value?.cell_m
      ? h("p", { class: "hint" }, `${number(slot.value.cell_m)} m a pixel.`)
      : sent?.dataset?.warnings.map((warning) => h("p", { class: "warning" }, warning)),
    sent && !sent.busy && readingOptions(sent, send),
  ];
}

/** The reference itself is changed, as it is what an upload's summary is found by. */
function legendField(slot) {
  const legend = new Slot({ [slot.name]: slot.value }, [slot.name, "legend"]);
  const select = control(legend, { enum: ["worldcover", "nlcd", "corine"] });
  select.addEventListener("change", () => Object.assign(slot.value, { legend: legend.value }));
  return labelled(legend, {}, select);
}

function readingOptions({ file, reading, dataset }, send) {
  const fields = config.upload_options.map(([name, description]) =>
    labelled(reading.child(name), { description }, control(reading.child(name), { type: "string" })),
  );
  const again = () => send(file, reading);
  const columns = dataset?.columns.length > 0 && h("p", { class: "hint" }, `Columns: ${dataset.columns.join(", ")}`);
  return h("details", {}, h("summary", {}, "How to read this file"), columns, fields, button("Read again", again));
}

function fileSummary({ file, dataset, busy }) {
  if (!dataset) return [h("b", {}, file.name), busy ? "Reading…" : "Not read"];
  const amount = dataset.type === "points" ? counted(dataset.count, "point") : label(dataset.type);
  const weight = dataset.total_weight != null && `weight ${number(dataset.total_weight)}`;
  return [h("b", {}, file.name), [amount, weight, dataset.crs].filter(Boolean).join(" · ")];
}

function inlineSummary(value) {
  if (value == null) return "None";
  if (typeof value === "string") return value;
  if (value.union || value.type === "Polygon") return counted(value.union?.length ?? 1, "shape");
  if (value.bounds) return "A box: west, south, east, north";
  if (value.file) return [h("b", {}, value.file), "Upload this file"];
  if (value.dataset) return "A stored dataset";
  if (value.grid_m !== undefined) return "A grid over the area";
  if (Array.isArray(value.points)) return counted(value.points.length, "point");
  return Array.isArray(value.features) ? counted(value.features.length, "feature") : "In the scenario";
}
