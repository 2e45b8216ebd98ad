// A job's first tab: its figures, how it got there, and its suite.

import { jobPath } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { parseAsText } from "../lib/json.js";
import { counted, duration, figure, symbols, title } from "../lib/words.js";
import { SUITE_FORMATS, downloads } from "../parts/downloads.js";
import { card, chips, empty, figures, note } from "../parts/pieces.js";
import { sizeChart } from "./chart.js";
import { suiteTable } from "../parts/table.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Job, Stage, Suite, Summary } from "../lib/types.js" */

/** @type {Record<string, string | undefined>} */
const ENDINGS = {
  effort: "its effort was spent",
  time_budget: "its time was spent",
  lower_bound: "no suite is smaller",
  timeout: "it reached its timeout",
  cancelled: "it was cancelled",
  max_rows: "it was allowed no more tests",
  internal_error: "it met an error",
};

/**
 * @param {Job} job
 * @returns {HTMLElement}
 */
function headline({ result, progress, finished_at }) {
  const [rows, bound] = [
    finished_at ? result?.row_count : progress?.best_rows,
    result?.lower_bound ?? progress?.lower_bound,
  ];
  const kept = result?.kept_row_count ? `, ${figure(result.kept_row_count)} of them yours` : "";
  const share = Math.floor(1000 * (result?.share_met ?? 0)) / 10;
  const part = result?.share_met === null ? "a part" : `${share}%`;
  const state = !result || result.verified ? "verified" : `${part} of the promise`;
  const left =
    progress?.remaining_s !== undefined &&
    `about ${duration(Math.max(progress.remaining_s, 1))} left`;
  return figures([
    [finished_at ? "Tests" : "Tests so far", rows ? figure(rows) : "None", !!rows && state + kept],
    ["Lower bound", bound ? figure(bound) : "Not known", !!bound && "no suite has fewer"],
    [
      "Time",
      progress ? duration(progress.elapsed_s) : "Not started",
      result ? ENDINGS[result.stopped_by] : left,
    ],
  ]);
}

/**
 * @param {Stage} stage
 * @param {Job} job
 * @returns {HTMLElement}
 */
function stageItem(stage, job) {
  const isOver = stage.done === 1 || stage !== job.progress?.stages.at(-1);
  const detail = [
    !isOver && job.finished_at && "stopped",
    stage.rows > 0 && counted(stage.rows, "test"),
    duration(stage.elapsed_s),
  ];
  return h(
    "li",
    { class: isOver ? "over" : job.finished_at ? "stopped" : "current" },
    h(
      "div",
      { class: "spread" },
      h("span", {}, stage.title),
      h("small", {}, detail.filter(Boolean).join(" · ")),
    ),
    !isOver && !job.finished_at && h("progress", { value: stage.done, "aria-label": stage.title }),
  );
}

/**
 * What no suite could do for this model.
 * @param {Summary} summary Read with `parseAsText`.
 * @returns {Child}
 */
function beyondAnySuite({ indistinguishable, impossible }) {
  /** @type {(count: unknown, heading: string, text: string, items: Child[][]) => Child} */
  const part = (count, heading, text, items) =>
    items.length > 0 &&
    h(
      "details",
      {},
      h("summary", {}, `${heading} (${figure(Number(count))})`),
      h(
        "p",
        { class: "quiet" },
        text,
        Number(count) > items.length && ` These are the first ${items.length}.`,
      ),
      h(
        "ul",
        { class: "listing", tabindex: 0, "aria-label": heading },
        items.map((item) => h("li", {}, item)),
      ),
    );
  const parts = [
    part(
      indistinguishable?.group_count,
      "What cannot be told apart",
      "The faults of each group fail the same tests, whatever the suite. If one is the culprit, all are named.",
      (indistinguishable?.groups ?? []).map((group) =>
        group.map((faults) => h("div", {}, chips(faults))),
      ),
    ),
    part(
      impossible?.combination_count,
      "What the rules forbid",
      "No valid test has these combinations, so they are not tested.",
      (impossible?.combinations ?? []).map((combination) => [chips([combination])]),
    ),
  ];
  return parts.some(Boolean) && card("Beyond any suite", parts);
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {{ element: HTMLElement, update: (job: Job, text: string, suite: Suite | null) => void }}
 */
export function overviewTab(id, signal) {
  const [top, notes, stages, beyond] = [h("div"), h("div", { class: "stack" }), h("div"), h("div")];
  const [chart, table] = [sizeChart(signal), h("div", { class: "stack" })];
  let [name, shown] = ["suite", /** @type {Suite | null | undefined} */ (undefined)];

  const download = downloads("Download", SUITE_FORMATS, `${jobPath(id)}/array`, () => name);
  const guarantee = h("p", { class: "quiet" });
  const next = h("p", { class: "quiet" });

  return {
    element: h(
      "div",
      { class: "stack" },
      notes,
      h(
        "div",
        { class: "halves" },
        h(
          "section",
          { class: "card stack" },
          h("h2", { class: "unseen" }, "Progress"),
          top,
          h(
            "details",
            {},
            h("summary", {}, "Advanced: the stages of the search"),
            h("div", { class: "stack" }, guarantee, stages),
          ),
        ),
        card("Best size against time", chart.element),
      ),
      beyond,
      h(
        "section",
        { class: "card stack" },
        h("div", { class: "spread" }, h("h2", {}, "The tests"), download.buttons),
        download.notes,
        next,
        table,
      ),
    ),
    update(job, text, suite) {
      name = title(job);
      fill(guarantee, symbols(job.request));
      fill(top, headline(job));
      refill(notes, [job.error, job.warnings], () => [
        job.error && note("bad", job.error.detail),
        ...job.warnings.map((warning) => note("warn", warning)),
      ]);
      const idle = job.finished_at ? "It ended before it started." : "Waiting for a free worker.";
      fill(
        stages,
        job.progress
          ? h(
              "ol",
              { class: "stages" },
              job.progress.stages.map((stage) => stageItem(stage, job)),
            )
          : h("p", { class: "quiet" }, idle),
      );
      chart.update(job);
      refill(
        beyond,
        job.finished_at,
        () =>
          job.result &&
          beyondAnySuite(/** @type {{ result: Summary }} */ (parseAsText(text)).result),
      );
      download.buttons.hidden = !suite;
      refill(next, [!suite, job.finished_at], () => {
        if (!suite) return null;
        if (!job.finished_at)
          return "This is the best suite so far. It is verified, and a smaller one may replace it.";
        return [
          "Run each row with its id in the test's name. If some fail, ",
          h("a", { href: `#/${jobPath(id)}/fault` }, "find the fault"),
          ".",
        ];
      });
      if (!suite)
        fill(
          table,
          job.finished_at
            ? empty("No suite", "The job ended before it had one.")
            : empty("No suite yet", "The first one shows here once it is verified."),
        );
      else if (suite !== shown) {
        const [old, { element }] = [
          table.firstElementChild,
          suiteTable(suite, { label: "The suite" }),
        ];
        const [hadFocus, left, top] = [
          old === document.activeElement,
          old?.scrollLeft ?? 0,
          old?.scrollTop ?? 0,
        ];
        fill(table, element);
        element.scrollTo(left, top);
        if (hadFocus) element.focus({ preventScroll: true });
      }
      shown = suite;
    },
  };
}
