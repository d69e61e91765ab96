/** Edits to the plan on show. Each is a run of the exact evaluator, tagged as an edit, so undo is going back. */

import { go } from "../address.js";
import { call, get, post, runPath } from "../api.js";
import { $, button, fill, h } from "../dom.js";
import { polygon, withArea } from "../form/preview.js";
import { L } from "../map/sheet.js";
import { difference } from "./comparison.js";
import { titleOf } from "./status.js";

export const EDIT = "edit";
// The half-width of the square that a ban keeps out, as a share of the map's.
const BAN_SHARE = 0.01;

export class PlanEditor {
  #steps = [];

  constructor(panel, complain) {
    Object.assign(this, { panel, complain });
  }

  /** Any plan but that of the last step begins afresh. `redraw` shows the same plan again. */
  follow(run, index, plan, redraw) {
    if (this.#now?.run !== run.id || this.#now.index !== index) {
      const pins = plan.sites.filter(({ pinned }) => pinned).map(({ id }) => id);
      this.#steps = [{ run: run.id, index, plan, pins, bans: [] }];
      this.origin = run;
    }
    this.redraw = redraw;
    this.#report();
    return this;
  }

  isPinned = ({ id }) => this.#now.pins.includes(id);

  tools() {
    const add = () =>
      this.panel.take([h("span", {}, "Click where the new site stands.")], (latlng) => this.#add(latlng));
    const { pins, bans } = this.#now;
    return [
      button("Add site", add),
      button("Undo", () => this.#undo(), { disabled: this.#steps.length < 2 }),
      button("Solve around my pins", () => this.#busy(this.#solve()), { disabled: !pins.length && !bans.length }),
    ];
  }

  menu(site) {
    const { pins, bans } = this.#now;
    const others = pins.filter((id) => id !== site.id);
    const pin = () =>
      this.#step(this.isPinned(site) ? `Unpinned ${site.id}` : `Pinned ${site.id}`, {
        pins: this.isPinned(site) ? others : [...pins, site.id],
      });
    const without = (words, more) =>
      this.#score(
        `${words} ${site.id}`,
        this.#sites.filter(({ id }) => id !== site.id),
        { pins: others, ...more },
      );
    const ban = async () => without("Banned", { bans: [...bans, await this.#square(site)] });
    const actions = [
      button(this.isPinned(site) ? "Unpin" : "Pin", pin),
      button("Delete", () => without("Deleted")),
      button("Ban", ban),
    ];
    return h("div", {}, h("b", {}, site.id), h("div", { class: "actions" }, actions));
  }

  async move(site, latlng) {
    const [[x, y]] = await this.panel.sheet.places([latlng]);
    await this.#score(
      `Moved ${site.id}`,
      this.#sites.map((each) => (each.id === site.id ? { ...each, x, y } : each)),
    );
  }

  get #now() {
    return this.#steps.at(-1);
  }

  get #sites() {
    return this.#now.plan.sites;
  }

  async #add(latlng) {
    this.panel.release();
    const [[x, y]] = await this.panel.sheet.places([latlng]);
    await this.#score("Added a site", [...this.#sites, { x, y }]);
  }

  #square({ id }) {
    const { sites, origin, bounds } = this.panel.plan;
    const [x, y] = sites.find(({ figures }) => figures.id === id).at.map((value, axis) => value + origin[axis]);
    const half = BAN_SHARE * Math.max(bounds[1][0] - bounds[0][0], bounds[1][1] - bounds[0][1]);
    const corners = [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
    ].map(([east, north]) => L.latLng(y + north * half, x + east * half));
    return this.panel.sheet.places(corners);
  }

  #score(words, sites, changes) {
    const name = `${titleOf(this.origin)
      .replace(/, edited$/, "")
      .slice(0, 190)}, edited`;
    const request = { scenario: this.origin.scenario, solver: "evaluate", sites, name, tags: [EDIT] };
    const scored = async () => {
      let run = await post("runs", request, { wait: 30 });
      while (!run.finished_at) run = await get(runPath(run.id), { wait: 30 });
      if (run.error) throw new Error(run.error.detail);
      const { plan } = run.result ?? (await get(runPath(run.id, "result")));
      this.#step(words, { run: run.id, index: undefined, plan, ...changes });
    };
    return this.#busy(scored());
  }

  async #busy(work) {
    this.panel.root.ariaBusy = "true";
    await work.catch(async (error) => this.complain(error, await this.redraw()));
    this.panel.root.ariaBusy = "false";
  }

  #step(words, changes) {
    const before = this.#now;
    this.#steps.push({ ...before, words, ...changes });
    this.#show(before);
  }

  #undo() {
    const undone = this.#steps.pop();
    this.#show(undone);
    if (undone.run !== this.#now.run) call(runPath(undone.run), { method: "DELETE" }).catch(() => {});
  }

  #show(before) {
    const { run, index } = this.#now;
    if (run === before.run) this.redraw();
    else go({ run, plan: index });
  }

  /** The edited plan is the start, so the sites that stay keep their ids. */
  async #solve() {
    const { id, created_at, warnings, ...scenario } = await get(
      `scenarios/${encodeURIComponent(this.origin.scenario)}`,
    );
    const points = this.#sites.filter(this.isPinned).map((site) => [site.id, site.x, site.y, site.cost ?? 1]);
    scenario.pinned = points.length ? { columns: ["id", "x", "y", "cost"], points } : undefined;
    scenario.keep_out = this.#now.bans.map(polygon).reduce(withArea, scenario.keep_out);
    const name = titleOf(this.origin).replace(/, edited$/, "");
    const run = await post("runs", {
      scenario,
      name,
      sites: this.#sites,
      time_limit_s: this.origin.time_limit_s,
      front: Boolean(this.origin.front),
    });
    go({ run: run.id, plan: null });
  }

  #report() {
    const change = ({ plan, words }, n) => {
      const before = this.#steps[n].plan;
      const [now, was] = [plan, before].map(({ metrics }) => metrics.coverage);
      return h("li", {}, words, plan !== before && [": coverage ", h("b", {}, difference("coverage", now, was))]);
    };
    const steps = this.#steps.slice(1);
    const hint = h("p", { class: "hint" }, "Drag a site to move it, or click it to pin, delete or ban it.");
    fill($("#edits"), steps.length ? [h("h3", {}, "Your edits"), h("ol", {}, steps.map(change))] : hint);
  }
}
