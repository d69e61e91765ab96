/** One run on show: follows it, and keeps the panel and the map on the plan that the address names. */

import { go } from "../address.js";
import { call, get, made, post, runPath } from "../api.js";
import { $, fill, say } from "../dom.js";
import { loadMap } from "../map/load.js";
import { certainty } from "./certainty.js";
import { comparison } from "./comparison.js";
import { downloads } from "./downloads.js";
import { details, headline } from "./figures.js";
import { ended, follow, resultOf } from "./follow.js";
import { showFront } from "./front.js";
import { calibration, profile } from "./signal.js";
import { showStatus } from "./status.js";

// Each preview costs the service an exact scoring, so previews take at most this share of the time.
const PREVIEW_SHARE = 0.2;

export function complain(error) {
  if (error.name !== "AbortError") say($("#notice"), error.message);
}

export async function scenarioOf(run, signal) {
  const { id, created_at, warnings, ...scenario } = await get(
    `scenarios/${encodeURIComponent(run.scenario)}`,
    {},
    signal,
  );
  return scenario;
}

export class RunView {
  #following = new AbortController();
  #drawing = new AbortController();
  #nextPreview = 0;
  #other = null;

  constructor(place, map, editor, { edit, changed }) {
    Object.assign(this, { id: place.run, place, map, editor, edit, changed });
    for (const section of $("#result").children) delete fill(section).dataset.state;
    $("#result").hidden = false;
    this.#follow().catch((error) => {
      complain(error);
      if (!this.run && !this.#following.signal.aborted) this.close();
    });
  }

  close() {
    this.#following.abort();
    this.#drawing.abort();
    $("#result").hidden = true;
  }

  async turnTo(place) {
    this.place = place;
    if (this.result) await this.#draw().catch(complain);
  }

  async #follow() {
    const { signal } = this.#following;
    const cancel = () => post(runPath(this.id, "cancel")).catch(complain);
    const rename = async (name) => {
      Object.assign(this.run, await post(runPath(this.id), { name }, {}, "PATCH").catch(complain));
      this.changed();
    };
    const remove = () =>
      call(runPath(this.id), { method: "DELETE" }).then(
        () => this.changed(go({ run: null, plan: null, compare: null })),
        complain,
      );
    for await (const run of follow(this.id, signal, (trouble) => say($("#notice"), trouble))) {
      if (run.status !== this.run?.status) this.changed();
      this.run = run;
      if (!ended(run) && !this.result) this.map.clear("Waiting for the first plan…");
      showStatus($("#status"), run, { cancel, rename, remove, edit: () => this.edit(run) });
      if (run.status === "running" && performance.now() >= this.#nextPreview) this.preview = this.#preview();
    }
    await this.preview;
    await this.#refresh();
    if (!this.result) this.map.clear("This run ended with no plan.");
  }

  async #preview() {
    const began = performance.now();
    this.#nextPreview = Infinity;
    await this.#refresh().catch(complain);
    this.#nextPreview = began + (performance.now() - began) / PREVIEW_SHARE;
  }

  async #refresh() {
    const result = await resultOf(this.id, this.#following.signal);
    const same = JSON.stringify(result?.plan) === JSON.stringify(this.result?.plan);
    if (!result || (same && !ended(this.run))) return;
    this.result = result;
    await this.#draw();
  }

  async #draw() {
    this.#drawing.abort();
    const { signal } = (this.#drawing = new AbortController());
    const { result } = this;
    const onFront = result.front?.plans.find(({ index }) => index === this.place.plan);
    const [plan, index] = [onFront ?? { ...result, ...result.plan }, onFront?.index];
    const other = await this.#compared(signal).catch(complain);
    signal.throwIfAborted();
    fill($("#figures"), headline(result, plan));
    showFront($("#front"), result, other?.result, index);
    fill($("#comparison"), other && comparison(plan, this.run, other));
    fill($("#certainty"), certainty(result, plan));
    fill($("#details"), details(result, plan, !onFront));
    fill($("#profile"));
    const editor =
      result.final && this.editor.follow(this.run, index, onFront ?? result.plan, () => this.turnTo(this.place));
    const map = await loadMap(this.run, index, signal);
    signal.throwIfAborted();
    fill($("#downloads"), downloads(this.run, result, index, map.signals));
    fill($("#calibration"), result.calibration && calibration(result.calibration, map.ground.readings));
    const overlay = async (layer) => (await made(runPath(this.id, "overlay"), { layer, plan: index }, signal)).json();
    const placeable = map.projection !== "polar";
    this.map.showPlan(map, {
      crs: result.crs,
      other: other?.map,
      editor: (placeable && editor) || undefined,
      overlay: result.final && overlay,
      onClick: placeable && map.signals.length ? (latlng) => this.#probe(latlng, index, signal).catch(complain) : null,
    });
  }

  async #probe(latlng, plan, signal) {
    const [[x, y]] = await this.map.sheet.places([latlng]);
    const path = await get(runPath(this.id, "profile"), { x, y, plan }, signal);
    this.map.mark(latlng, path.site);
    fill($("#profile"), profile(path)).scrollIntoView({ block: "nearest" });
  }

  async #compared(signal) {
    const id = this.place.compare;
    if (!id) return null;
    if (this.#other?.run.id !== id) {
      const parts = [[""], ["result"], ["map", { ground: false }]];
      const [run, result, map] = await Promise.all(parts.map(([part, query]) => get(runPath(id, part), query, signal)));
      const scenarios =
        run.scenario === this.run.scenario
          ? [{}, {}]
          : await Promise.all([this.run, run].map((each) => scenarioOf(each, signal)));
      this.#other = { run, result, map, scenarios };
    }
    return this.#other;
  }
}
