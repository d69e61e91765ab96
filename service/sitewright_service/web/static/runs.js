/** The list of runs, newest first, from which one is opened or compared with the one on show. */

import { go, linkTo, readAddress } from "./address.js";
import { get } from "./api.js";
import { button, fill, h } from "./dom.js";
import { counted, percent, when } from "./format.js";
import { badge, titleOf } from "./result/status.js";

const PAGE = 30;

export class RunList {
  #runs = [];
  #next = null;

  constructor(root, onError) {
    const oninput = () => this.load();
    const search = h("input", { type: "search", "aria-label": "Search runs", placeholder: "Search by name", oninput });
    Object.assign(this, { root: h("div"), search, onError });
    fill(root, search, this.root);
  }

  async load(cursor) {
    try {
      const search = this.search.value;
      const page = await get("runs", { limit: PAGE, cursor, search: search.trim() || null });
      if (search !== this.search.value) return;
      this.#runs = cursor ? [...this.#runs, ...page.items] : page.items;
      this.#next = page.next;
      this.draw();
    } catch (error) {
      this.onError(error);
    }
  }

  draw() {
    const focused = this.root.contains(document.activeElement) && document.activeElement.dataset.run;
    fill(
      this.root,
      this.#runs.length
        ? h("ul", {}, this.#runs.map(item))
        : h("p", { class: "hint" }, this.search.value ? "None has that name." : "No runs yet."),
      this.#next && button("Older runs", () => this.load(this.#next)),
    );
    [...this.root.querySelectorAll("a")].find((link) => link.dataset.run === focused)?.focus();
  }
}

function item(run) {
  const place = readAddress();
  const [shown, compared] = [run.id === place.run, run.id === place.compare];
  const { coverage, count } = run.metrics ?? {};
  const figures = [
    coverage != null && percent(coverage),
    count != null && counted(count, "site"),
    run.solver !== "auto" && run.solver,
    ...run.tags,
  ];
  const compare = () => go({ compare: compared ? null : run.id });
  const link = h(
    "a",
    { href: linkTo({ run: run.id }), "aria-current": shown && "true", "data-run": run.id },
    titleOf(run),
  );
  return h(
    "li",
    {},
    h("div", { class: "heading" }, link, badge(run)),
    h(
      "div",
      { class: "heading" },
      h("p", { class: "hint" }, figures.filter(Boolean).join(" · "), h("br"), when(run.created_at)),
      place.run &&
        !shown &&
        run.metrics &&
        button("Compare", compare, { "aria-pressed": String(compared), "data-run": run.id }),
    ),
  );
}
