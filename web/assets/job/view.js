// A job's page: its head, which follows the job, and one of three tabs.

import { call, jobPath } from "../lib/api.js";
import { h, refill } from "../lib/dom.js";
import { poll } from "../lib/poll.js";
import { promise, title } from "../lib/words.js";
import { empty, loading, statusPill, unavailable } from "../parts/pieces.js";
import { jobActions, keepingFocus } from "./actions.js";
import { faultTab } from "./fault.js";
import { overviewTab } from "./overview.js";
import { screeningTab } from "./screening.js";

/** @import { Job, Suite } from "../lib/types.js" */

export const TABS = { "": "Suite", fault: "Find the fault", screening: "Screening" };
/** Most jobs end within seconds, so the first looks come soonest. */
const [FIRST_MS, LONGEST_MS] = [150, 1000];

/**
 * TSV has every level as it is spelt, and no cell holds a tab or a line break.
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<Suite>}
 */
async function loadSuite({ id, request }, signal) {
  const { text } = await call(`${jobPath(id)}/array?format=tsv`, { signal });
  const [head, ...rows] = text
    .replace(/\n$/, "")
    .split("\n")
    .map((line) => line.split("\t"));
  // Only PICT has aliases, on the lines of its factors.
  const json =
    /^[^:\n]*[:,].*\|/m.test(request.model ?? "") &&
    (await call(`${jobPath(id)}/array`, { signal }));
  const aliases = (json && JSON.parse(json.text).aliases) || {};
  return { factors: head.slice(1), rows, aliases };
}

/**
 * @param {string} id
 * @param {keyof typeof TABS} tab
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
export function jobView(id, tab, signal) {
  const [heading, status, about] = [
    h("h1"),
    h("span", { role: "status" }),
    h("p", { class: "lead" }),
  ];
  const [actions, panel] = [h("div", { class: "actions" }), h("div")];
  const tabs = Object.entries(TABS).map(([own, label]) =>
    h(
      "a",
      { href: `#/${jobPath(id)}${own && "/"}${own}`, "aria-current": own === tab && "page" },
      label,
    ),
  );
  const head = h(
    "header",
    {},
    h("div", { class: "spread" }, h("div", { class: "titled" }, heading, status), actions),
    about,
  );
  const page = h(
    "div",
    { class: "stack" },
    head,
    h("nav", { class: "tabs", "aria-label": "This job" }, tabs),
    panel,
  );
  const view = h("div", {}, h("h1", { class: "unseen" }, "Job"), loading("the job"));
  const overview = tab === "" ? overviewTab(id, signal) : null;
  /** @type {Suite | null} */
  let suite = null;
  let wait = FIRST_MS;

  /** @param {boolean} deleted */
  function changed(deleted) {
    if (!deleted) refresh();
    else if (!signal.aborted) location.hash = "#/jobs";
  }

  /** @param {Job} job */
  function diagnosing(job) {
    if (job.finished_at && suite)
      return (tab === "fault" ? faultTab : screeningTab)(id, suite, signal);
    const text = job.finished_at
      ? "The job ended without a suite, so there are no tests to run."
      : "Its tests still change. Wait for it, or cancel it and keep the best suite so far.";
    return h(
      "div",
      { class: "card" },
      empty(job.finished_at ? "No suite" : "The job has not ended", text),
    );
  }

  async function look() {
    const { text } = await call(jobPath(id), { signal });
    /** @type {Job} */
    const job = JSON.parse(text);
    const rows = job.finished_at ? job.result?.row_count : overview && job.progress?.best_rows;
    if (!rows) suite = null;
    else if (suite?.rows.length !== rows) suite = await loadSuite(job, signal);

    refill(view, "job", () => page);
    refill(heading, title(job), () => title(job));
    refill(status, job.status, () => statusPill(job.status));
    const { faults, model, constraints } = job.request;
    const mayHaveTwins =
      faults > 1 ||
      (job.result?.indistinguishable
        ? job.result.indistinguishable.group_count > 0
        : !!(model ?? constraints));
    const isPromised = job.result?.verified ?? (!job.finished_at && !job.request.max_rows);
    refill(about, job.finished_at, () => isPromised && promise(job.request, mayHaveTwins));
    keepingFocus(actions, () =>
      refill(actions, job.finished_at, () => jobActions(job, changed, false)),
    );
    refill(panel, overview ? "" : job.finished_at, () => overview?.element ?? diagnosing(job));
    overview?.update(job, text, suite);
    document.title = `${title(job)} · ${TABS[tab]} · locarray`;
    wait = Math.min(wait * 1.5, LONGEST_MS);
    return job.finished_at ? null : wait;
  }

  const refresh = poll(
    look,
    (refused) => {
      // A restart takes away the suite of a running job, between the two calls of a look.
      if (refused.status === 409) return void setTimeout(refresh, LONGEST_MS);
      refill(view, refused.message, () => unavailable("job", refused, () => refresh()));
    },
    signal,
  );
  return view;
}
