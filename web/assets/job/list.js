// Jobs: a live list. The filter and the page are in the URL.

import { call } from "../lib/api.js";
import { byId, fill, h, refill } from "../lib/dom.js";
import { poll } from "../lib/poll.js";
import { ago, duration, figure, symbols, title } from "../lib/words.js";
import { STATUSES, empty, failure, loading, statusPill } from "../parts/pieces.js";
import { jobActions, keepingFocus } from "./actions.js";

/** @import { Job } from "../lib/types.js" */

const PAGE = 20;
const [BUSY_MS, IDLE_MS] = [1000, 3000];

/**
 * @param {string} status
 * @param {string[]} cursors Those of the pages so far, which is how a page knows the one before.
 * @returns {string}
 */
function link(status, cursors) {
  const query = new URLSearchParams(
    [
      ["status", status],
      ["pages", cursors.join(".")],
    ].filter(([, value]) => value),
  );
  return query.size ? `#/jobs?${query}` : "#/jobs";
}

/**
 * A row that can be brought up to date without being replaced.
 * @param {Job} first
 * @param {() => void} changed
 * @returns {{ element: HTMLElement, update: (job: Job) => void }}
 */
function jobRow(first, changed) {
  const name = h(
    "th",
    { scope: "row" },
    h("a", { href: `#/jobs/${first.id}` }, title(first)),
    h("small", {}, symbols(first.request)),
  );
  const [status, tests, time, created] = [
    h("td"),
    h("td", { class: "number", "data-unit": "tests" }),
    h("td", { class: "number" }),
    h("td", { title: first.created_at }),
  ];
  const actions = h("div", { class: "actions end" });
  return {
    element: h("tr", {}, name, status, tests, time, created, h("td", {}, actions)),
    update(job) {
      const rows = job.finished_at ? job.result?.row_count : job.progress?.best_rows;
      refill(status, job.status, () => statusPill(job.status));
      fill(tests, rows ? figure(rows) : null);
      fill(time, job.progress && duration(job.progress.elapsed_s));
      fill(created, ago(job.created_at));
      keepingFocus(actions, () =>
        refill(actions, job.finished_at, () => jobActions(job, changed, true)),
      );
    },
  };
}

/**
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
export function jobListView(query, signal) {
  const [status, cursors] = [query.get("status") ?? "", query.get("pages")?.split(".") ?? []];
  const wanted = [
    ["limit", String(PAGE)],
    ["status", status],
    ["cursor", cursors.at(-1) ?? ""],
  ];
  const path = `jobs?${new URLSearchParams(wanted.filter(([, value]) => value))}`;

  const heads = ["Job", "Status", "Tests", "Time", "Submitted"].map((head) =>
    h("th", { scope: "col", class: ["Tests", "Time"].includes(head) && "number" }, head),
  );
  const body = h("tbody");
  const table = h(
    "table",
    { class: "jobs" },
    h(
      "thead",
      {},
      h("tr", {}, heads, h("th", { scope: "col" }, h("span", { class: "unseen" }, "Actions"))),
    ),
    body,
  );
  const [content, pages] = [
    h("div", { class: "card flush" }, loading("jobs")),
    h("nav", { class: "spread", "aria-label": "Pages" }),
  ];
  /** @type {Map<string, ReturnType<typeof jobRow>>} */
  let rows = new Map();

  /** @param {Job[]} jobs */
  function show(jobs) {
    const before = rows;
    rows = new Map(jobs.map((job) => [job.id, before.get(job.id) ?? jobRow(job, () => refresh())]));
    for (const [id, { element }] of before) {
      if (rows.has(id)) continue;
      const neighbour = (
        element.nextElementSibling ?? element.previousElementSibling
      )?.querySelector("a");
      if (element.contains(document.activeElement)) (neighbour ?? byId("view")).focus();
      element.remove();
    }
    [...rows.values()].forEach((row, place) => {
      row.update(jobs[place]);
      if (body.children[place] !== row.element)
        body.insertBefore(row.element, body.children[place] ?? null);
    });
    refill(content, jobs.length > 0, () => {
      if (jobs.length) return table;
      if (status || cursors.length)
        return empty(
          "No such jobs",
          "Nothing matches here.",
          h("a", { class: "button", href: "#/jobs" }, "Show all jobs"),
        );
      return empty(
        "No jobs yet",
        "Each suite that you build shows here, as do those from curl or CI.",
        h("a", { class: "button primary", href: "#/" }, "Build a suite"),
      );
    });
  }

  const refresh = poll(
    async () => {
      /** @type {{ jobs: Job[], next: string | null }} */
      const { jobs, next } = JSON.parse((await call(path, { signal })).text);
      show(jobs);
      /** @type {(label: string, to: string[] | false) => HTMLElement} */
      const step = (label, to) =>
        to ? h("a", { class: "button", href: link(status, to) }, label) : h("span");
      refill(pages, next, () =>
        next || cursors.length
          ? [
              step("Newer", cursors.length > 0 && cursors.slice(0, -1)),
              h("span", { class: "quiet" }, `Page ${cursors.length + 1}`),
              step("Older", next !== null && [...cursors, next]),
            ]
          : null,
      );
      return jobs.some((job) => !job.finished_at) ? BUSY_MS : IDLE_MS;
    },
    (refused) => refill(content, refused.message, () => failure(refused, () => refresh())),
    signal,
  );

  const filters = [["", "All"], ...Object.entries(STATUSES)].map(([value, label]) =>
    h("a", { href: link(value, []), "aria-current": value === status && "true" }, label),
  );
  return h(
    "div",
    { class: "stack" },
    h("h1", {}, "Jobs"),
    h("nav", { class: "filters", "aria-label": "Status" }, filters),
    content,
    pages,
  );
}
