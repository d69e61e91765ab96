/** Field names and figures as people read them. A name's last word gives its unit. */

const UNITS = { m: "m", mw: "mW", db: "dB", dbm: "dBm", dbi: "dBi", deg: "°", s: "s", mhz: "MHz" };
const CAPITALS = new Set(["crs", "eirp", "id", "sinr", "snr"]);
const SHARE = /coverage|^(served|share|overlap)$/;

const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

export const unitOf = (name) => (name.includes("_") ? UNITS[name.split("_").at(-1)] : undefined);

/** The name in lower case and without its unit, for use inside a sentence. */
export function noun(name) {
  const words = name.split("_").slice(0, unitOf(name) ? -1 : undefined);
  return words.map((word) => (CAPITALS.has(word) ? word.toUpperCase() : word)).join(" ");
}

export const label = (name) => noun(name).replace(/^./, (letter) => letter.toUpperCase());

export const number = (value) => (Math.abs(value) >= 1000 ? whole : digits).format(value);

export const counted = (count, thing) => `${whole.format(count)} ${thing}${count === 1 ? "" : "s"}`;

/** Never rounds a little to nothing, or nearly all to all. */
export function percent(share) {
  const margin = Math.min(Math.abs(share), Math.abs(1 - share));
  const decimals = margin < 1e-9 ? 0 : Math.min(Math.max(1, Math.ceil(-Math.log10(margin * 100))), 7);
  return `${(share * 100).toFixed(decimals)}\u00a0%`;
}

export function figure(name, value) {
  if (value == null) return "–";
  if (Array.isArray(value)) return value.map((item) => figure(name, item)).join(", ");
  if (typeof value === "object")
    return Object.entries(value)
      .map(([key, item]) => figure(key, item))
      .join(" / ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return String(value);
  if (SHARE.test(name)) return percent(value);
  const unit = unitOf(name);
  return number(value) + (unit === "°" ? unit : unit ? `\u00a0${unit}` : "");
}

export const tick = (name, value) => (SHARE.test(name) ? `${short.format(value * 100)}%` : short.format(value));

export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** The largest of 1, 2 or 5 times a power of ten that is at most `most`. */
export function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((step) => step * power <= most) ?? 1);
}
