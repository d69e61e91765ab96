/** A run's name and state, its progress, and the button that stops it. */

import { $, button, fill, h } from "../dom.js";
import { label, when } from "../format.js";
import { ended } from "./follow.js";

export const titleOf = (run) => run.name || `${label(run.kind)} plan`;

export const badge = (run) => h("span", { class: `badge ${run.status}` }, label(run.status));

/** Only the bar moves while the state stays the same, so that the buttons keep the focus. */
export function showStatus(root, run, { cancel, edit, rename, remove }) {
  const state = [run.id, run.status, run.cancel_requested, Boolean(run.phase)].join();
  if (root.dataset.state !== state) {
    root.dataset.state = state;
    const stop = button(run.cancel_requested ? "Stopping…" : "Cancel", cancel, { disabled: run.cancel_requested });
    const title = h("h2", {}, titleOf(run));
    const onchange = ({ target }) => target.value.trim() && rename((title.textContent = target.value.trim()));
    const name = h("input", {
      "aria-label": "Name of the run",
      maxlength: 200,
      onchange,
      onblur: () => name.replaceWith(title),
    });
    name.addEventListener("keydown", ({ key }) => key === "Enter" && name.blur());
    const retitle = () => {
      title.replaceWith(Object.assign(name, { value: title.textContent }));
      name.select();
    };
    const confirmed = () => confirm(`Delete "${title.textContent}" with its result?`) && remove();
    fill(
      root,
      h("div", { class: "heading" }, title, h("span", { role: "status" }, badge(run))),
      h(
        "p",
        { class: "hint" },
        `${when(run.created_at)} · `,
        button("Edit and run again", edit, { class: "link" }),
        [" · ", button("Rename", retitle, { class: "link" })],
        ended(run) && [" · ", button("Delete run", confirmed, { class: "link" })],
      ),
      !ended(run) && h("div", { class: "heading" }, h("progress", { max: 1, "aria-label": "Progress" }), stop),
      run.phase &&
        h("p", { class: "hint" }, "Compiling, which happens once. It does not count against the time limit."),
      run.error && h("p", { class: "fault" }, run.error.detail ?? run.error.title),
    );
  }
  if (run.status === "running") $("progress", root).value = run.progress;
}
