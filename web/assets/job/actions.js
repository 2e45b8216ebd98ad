// What can be done to a job, from its page or from the list.

import { call, jobPath, post, refusal } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { members } from "../lib/json.js";
import { title } from "../lib/words.js";
import { draftOf, saveDraft } from "../new/draft.js";
import { ask } from "../parts/dialog.js";
import { announce } from "../parts/shell.js";

/** @import { Job } from "../lib/types.js" */

/**
 * @param {Job} job
 * @param {(deleted: boolean) => void} changed
 * @param {boolean} inList
 * @returns {HTMLElement[]}
 */
export function jobActions(job, changed, inList) {
  const path = jobPath(job.id);
  const request = async () => members((await call(path)).text).get("request") ?? "";

  async function cancel() {
    await post(`${path}/cancel`, "").finally(() => changed(false));
    announce("The job was cancelled.");
  }
  async function runAgain() {
    location.hash = `#/jobs/${JSON.parse(await post("jobs", await request())).id}`;
  }
  async function edit() {
    saveDraft(draftOf(await request()));
    location.hash = "#/";
  }
  async function remove() {
    const text = h(
      "p",
      {},
      h("bdi", {}, `“${title(job)}”`),
      " and its suite will be gone for good.",
    );
    if (!(await ask("Delete this job?", [text], { yes: "Delete", no: "Keep it", danger: true })))
      return;
    await call(path, { method: "DELETE" });
    announce("The job was deleted.");
    changed(true);
  }

  /** @type {(label: string, action: () => Promise<void>) => HTMLElement} */
  const offer = (label, action) =>
    button(label, () => action().catch((error) => announce(refusal(error)?.message ?? "")), {
      class: inList && "small",
      "aria-label": inList && `${label}: ${title(job)}`,
    });
  return [
    job.finished_at ? offer("Run again", runAgain) : offer("Cancel", cancel),
    ...(inList ? [] : [offer("Edit a copy", edit)]),
    offer("Delete", remove),
  ];
}

/**
 * Keeps the focus in a group of buttons that `change` replaces.
 * @param {HTMLElement} group
 * @param {() => void} change
 * @returns {void}
 */
export function keepingFocus(group, change) {
  const place = [...group.children].findIndex((child) => child === document.activeElement);
  change();
  /** @type {HTMLElement | undefined} */ (group.children[place])?.focus({ preventScroll: true });
}
