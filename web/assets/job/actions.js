// What can be done to a job, from its page or from the list.

import { call, jobPath, post, refusal } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { members } from "../lib/json.js";
import { title } from "../lib/words.js";
import { startHunt } from "../hunt/actions.js";
import { draftOf, saveDraft, savedDraft } from "../new/draft.js";
import { ask } from "../parts/dialog.js";
import { announce } from "../parts/shell.js";

/** @import { Job } from "../lib/types.js" */

/**
 * Starts a job, and shows it unless the user has gone on to another page.
 * @param {string} query
 * @param {string} body
 * @returns {Promise<void>}
 */
export async function submit(query, body) {
  const page = location.hash;
  const { id } = JSON.parse(await post(`jobs${query}`, body));
  if (location.hash === page) location.hash = `#/jobs/${id}`;
  else announce("The job was started, and is among the jobs.");
}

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
    const { status } = JSON.parse(await post(`${path}/cancel`, "").finally(() => changed(false)));
    announce(status === "cancelled" ? "The job was cancelled." : "The job is stopping.");
  }
  async function runAgain() {
    await submit("", await request());
  }
  async function edit() {
    const [page, copy, { text, submitted }] = [
      location.hash,
      draftOf(await request()),
      savedDraft(),
    ];
    if (text.trim() && !submitted && text !== copy.text) {
      const warning = h("p", {}, "The form holds a model that you have not built.");
      if (
        !(await ask("Replace your draft?", [warning], {
          yes: "Replace",
          no: "Keep it",
          danger: true,
        }))
      )
        return;
    }
    saveDraft(copy);
    if (location.hash === page) location.hash = "#/";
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
  const hunt = () => startHunt("", JSON.stringify({ job: job.id }));
  return [
    ...(job.finished_at && job.result && !inList ? [offer("Hunt with these tests", hunt)] : []),
    job.finished_at ? offer("Run again", runAgain) : offer("Cancel", cancel),
    ...(inList ? [] : [offer("Edit a copy", edit)]),
    offer("Delete", remove),
  ];
}

/**
 * Keeps the focus on a group whose buttons `change` replaces. On one of the new buttons, a key
 * that was meant for "Cancel" could run the job again.
 * @param {HTMLElement} group
 * @param {() => void} change
 * @returns {void}
 */
export function keepingFocus(group, change) {
  const hadFocus = group.contains(document.activeElement);
  change();
  if (!hadFocus || group.contains(document.activeElement)) return;
  group.tabIndex = -1;
  group.focus({ preventScroll: true });
}
