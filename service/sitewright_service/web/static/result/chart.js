/** Charts: the plans of a front as points that can be chosen by mouse or keyboard, and plain plots. */

import { svg } from "../dom.js";
import { figure, label, noun, roundStep, tick, unitOf } from "../format.js";

const [WIDTH, HEIGHT] = [340, 190];
const [LEFT, RIGHT, TOP, BOTTOM] = [46, WIDTH - 10, 22, HEIGHT - 34];

/** `others` are the plans of another run's front, and `main` the run's own plan; both are drawn but not offered. */
export function chart({ front, others, main, axes: [across, up], chosen, choose }) {
  const marked = [main].filter(({ metrics }) => across in metrics && up in metrics);
  const all = [...front.plans, ...others, ...marked];
  const [x, y] = [axis(all, across, LEFT, RIGHT), axis(all, up, BOTTOM, TOP)];
  const place = ({ metrics }) => ({ cx: x.at(metrics[across]), cy: y.at(metrics[up]) });
  const inOrder = (plans) => plans.toSorted((a, b) => place(a).cx - place(b).cx);
  const line = (plans, name) =>
    Object.keys(front.objectives).length === 2 &&
    svg("polyline", {
      class: name,
      points: inOrder(plans)
        .map((plan) => Object.values(place(plan)))
        .join(" "),
    });
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: "chart", role: "group", "aria-label": "Plans on the front" },
    grid(x, y, across, up),
    line(others, "other"),
    others.map((plan) => svg("circle", { ...place(plan), r: 3, class: "other" })),
    line(front.plans, "own"),
    marked.map((plan) => svg("circle", { ...place(plan), r: 8.5, class: "main" })),
    inOrder(front.plans).map((plan) => point(plan, place(plan), front, plan.index === chosen, choose)),
  );
}

/** A frame with axes that hold the `rows`. `marks` gets functions that turn rows into a line's or an area's points. */
export function plot(rows, [across, up], title, marks) {
  const plans = rows.map((metrics) => ({ metrics }));
  const [x, y] = [axis(plans, across, LEFT, RIGHT), axis(plans, up, BOTTOM, TOP)];
  const points = (some) => some.map((row) => `${x.at(row[across]).toFixed(1)},${y.at(row[up]).toFixed(1)}`).join(" ");
  const floor = (some) => `${x.at(some[0][across])},${BOTTOM} ${points(some)} ${x.at(some.at(-1)[across])},${BOTTOM}`;
  const frame = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: "chart", role: "img", "aria-label": title };
  return svg("svg", frame, grid(x, y, across, up), marks(points, floor));
}

export function describe({ metrics, parameters }, front) {
  const shown = { ...parameters, ...Object.fromEntries(Object.keys(front.objectives).map((n) => [n, metrics[n]])) };
  return Object.entries(shown)
    .map(([name, value]) => `${noun(name)} ${figure(name, value)}`)
    .join(", ");
}

function point(plan, place, front, pressed, choose) {
  const onkeydown = (event) => {
    const next = { ArrowLeft: "previousSibling", ArrowRight: "nextSibling" }[event.key];
    if (!next && !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    if (next) event.target[next]?.focus();
    else choose(plan.index);
  };
  const radius = front.plans.length > 25 ? 3.2 : 4.5;
  return svg(
    "g",
    {
      role: "button",
      tabindex: 0,
      "aria-pressed": String(pressed),
      "data-plan": plan.index,
      onkeydown,
      onclick: () => choose(plan.index),
    },
    svg("title", {}, describe(plan, front) + (plan.knee ? " (the knee)" : "")),
    svg("circle", { ...place, r: 2.2 * radius, class: "reach" }),
    svg("circle", { ...place, r: radius, class: plan.knee ? "plan knee" : "plan" }),
  );
}

function axis(plans, name, from, to) {
  const values = plans.map(({ metrics }) => metrics[name]);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const span = most - least || Math.abs(most) / 10 || 1;
  const [low, high] = [least - span / 14, most + span / 14];
  const step = Math.max(roundStep(span / 2.5), values.every(Number.isInteger) ? 1 : 0);
  const first = Math.ceil(low / step);
  const ticks = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
  return { ticks, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

function grid(x, y, across, up) {
  const title = (name) => label(name) + (unitOf(name) ? ` (${unitOf(name)})` : "");
  const text = (left, top, anchor, words) => svg("text", { x: left, y: top, "text-anchor": anchor }, words);
  return [
    y.ticks.map((value) => svg("path", { d: `M${LEFT} ${y.at(value)}H${RIGHT}`, class: "rule" })),
    y.ticks.map((value) => text(LEFT - 6, y.at(value) + 4, "end", tick(up, value))),
    x.ticks.map((value) => text(x.at(value), BOTTOM + 15, "middle", tick(across, value))),
    svg("path", { d: `M${LEFT} ${BOTTOM}H${RIGHT}`, class: "axis" }),
    text(0, 11, "start", title(up)),
    text(RIGHT, HEIGHT - 3, "end", title(across)),
  ];
}
