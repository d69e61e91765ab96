/** A labelled control for a field of a JSON Schema. */

import { h, option } from "../dom.js";
import { label, unitOf } from "../format.js";

export const typeOf = (schema) => [schema.type].flat().find((type) => type !== "null");

const shown = (value) => (value == null ? "" : typeof value === "string" ? value : JSON.stringify(value));
const spelled = (value) => (typeof value === "boolean" ? (value ? "Yes" : "No") : String(value));

/** An empty field shows the value that a preset or a default gives it. */
export function showValues(root, values) {
  for (const control of root.querySelectorAll('[data-path^="/scenario/"]')) {
    const value = control.dataset.path
      .split("/")
      .slice(2)
      .reduce((inner, name) => inner?.[name], values);
    const [owner, property] = control.options ? [control.options[0], "textContent"] : [control, "placeholder"];
    control.dataset.unset ??= owner[property];
    const filled = value != null && typeof value !== "object" && !control.value;
    owner[property] = !filled ? control.dataset.unset : control.options ? `In force: ${spelled(value)}` : shown(value);
  }
}

export function labelled(slot, schema, control) {
  const unit = unitOf(slot.name);
  control.id = `field${slot.pointer.replaceAll("/", "-")}`;
  control.dataset.path = slot.pointer;
  const advice = schema.description && schema.description + (schema.maximum === 1 ? " A percentage will do." : "");
  const hint = advice && h("p", { class: "hint", id: `${control.id}-hint` }, advice);
  if (hint) control.setAttribute("aria-describedby", hint.id);
  const title = schema.title ?? label(slot.name);
  const caption = h("label", { for: control.id }, title, unit && h("span", {}, ` (${unit})`));
  return h("div", { class: "field", "data-pointer": slot.pointer }, caption, control, hint);
}

export function control(slot, schema) {
  if (schema.enum)
    return choice(
      slot,
      schema,
      schema.enum.filter((value) => value !== null),
    );
  return typeOf(schema) === "boolean" ? choice(slot, schema, [true, false]) : entry(slot, schema);
}

export function tickBox(slot, text, after) {
  const onchange = ({ target }) => {
    slot.value = target.checked || undefined;
    after?.();
  };
  const box = h("input", { type: "checkbox", checked: Boolean(slot.value), onchange });
  return h("div", { class: "field", "data-pointer": slot.pointer }, h("label", { class: "tick" }, box, text));
}

function choice(slot, schema, values) {
  const onchange = ({ target }) => (slot.value = values[target.selectedIndex - 1]);
  const unset = option("", schema.default == null ? "Not set" : `Default (${spelled(schema.default)})`);
  return h(
    "select",
    { onchange },
    unset,
    values.map((value) => option(String(value), spelled(value), String(slot.value))),
  );
}

function entry(slot, schema) {
  const text = typeOf(schema) === "string";
  // A share may be typed as a percentage.
  const share = (value) =>
    schema.maximum === 1 && /^\s*[\d.]+\s*%?\s*$/.test(value) && (parseFloat(value) > 1 || value.includes("%"))
      ? parseFloat(value) / 100
      : parsed(value);
  return h("input", {
    value: shown(slot.value),
    placeholder: shown(schema.default),
    autocomplete: "off",
    oninput: ({ target: { value } }) => (slot.value = !value.trim() ? undefined : text ? value : share(value)),
  });
}

/** What is neither a number nor JSON is sent as typed, so that the service says what is wrong with it. */
function parsed(text) {
  if (Number.isFinite(Number(text))) return Number(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
