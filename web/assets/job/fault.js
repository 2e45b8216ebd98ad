// Find the fault: outcomes are ticked or dropped in, and the culprit lights up in the table.

import { jobPath, post } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { fileButton } from "../lib/files.js";
import { parseAsText } from "../lib/json.js";
import { recall, remember } from "../lib/memory.js";
import { latest } from "../lib/poll.js";
import { counted } from "../lib/words.js";
import { empty, note } from "../parts/pieces.js";
import { announce } from "../parts/shell.js";
import { nextTests, verdictOf } from "./diagnosis.js";
import { suiteTable } from "./table.js";

/** @import { Diagnosis, Interaction, Suite } from "../lib/types.js" */
/** @typedef {{ failed: string[], unknown: string[], added: string[][] }} Saved `added` are next tests. */

const TICKING_PAUSE_MS = 200;

/**
 * @param {string} id
 * @param {Suite} suite
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
export function faultTab(id, suite, signal) {
  const saved = /** @type {Saved | null} */ (recall(`outcomes.${id}`));
  const marks = { failed: new Set(saved?.failed), unknown: new Set(saved?.unknown) };
  const places = new Map(suite.factors.map((name, factor) => [name, factor]));
  let added = saved?.added ?? [];
  /** @type {string[] | null} Reports that the server has yet to read. */
  let reports = null;
  /** @type {Interaction[]} */
  let culprits = [];
  const [verdict, following, tablePlace] = [
    h("div", { class: "stack", "aria-live": "polite" }),
    h("div"),
    h("div"),
  ];
  const [tally, reportError] = [h("p", { class: "quiet" }), h("div", { role: "alert" })];

  /** @type {(row: string[]) => number[]} The factors at fault in a row. */
  const blamed = (row) =>
    culprits
      .map((fault) =>
        Object.entries(fault).map(
          ([name, level]) => /** @type {const} */ ([places.get(name) ?? -1, level]),
        ),
      )
      .filter((settings) => settings.every(([factor, level]) => row[factor + 1] === level))
      .flatMap((settings) => settings.map(([factor]) => factor));

  /** @type {(mark: "failed" | "unknown", head: string) => { head: string, width: number, cell: (row: string[]) => HTMLElement }} */
  const column = (mark, head) => ({
    head,
    width: 68,
    cell([test]) {
      const box = h("input", {
        type: "checkbox",
        name: mark,
        "aria-label": `${test} ${head.toLowerCase()}`,
      });
      box.addEventListener("change", () => {
        Object.values(marks).forEach((tests) => tests.delete(test));
        if (box.checked) marks[mark].add(test);
        changed(TICKING_PAUSE_MS);
      });
      return h("label", {}, box);
    },
  });

  function buildTable() {
    const built = suiteTable(
      { ...suite, rows: [...suite.rows, ...added] },
      {
        label: "Outcomes",
        extras: [column("failed", "Failed"), column("unknown", "Not run")],
        paint(line, row) {
          for (const box of line.querySelectorAll("input"))
            box.checked = marks[box.name === "failed" ? "failed" : "unknown"].has(row[0]);
          line.classList.toggle("failed", marks.failed.has(row[0]));
          const factors = blamed(row);
          for (const cell of line.cells)
            cell.classList.toggle("culprit", factors.includes(Number(cell.dataset.factor)));
        },
      },
    );
    fill(tablePlace, built.element);
    return built;
  }
  let table = buildTable();

  function repaint() {
    const passed = suite.rows.length + added.length - marks.failed.size - marks.unknown.size;
    fill(
      tally,
      `${marks.failed.size} failed, ${marks.unknown.size} not run, and the other ${counted(passed, "test")} passed.`,
    );
    tablePlace.classList.toggle("blaming", culprits.length > 0);
    table.repaint();
    remember(`outcomes.${id}`, { failed: [...marks.failed], unknown: [...marks.unknown], added });
  }

  /** @type {(faults: Interaction[], reveal: boolean) => void} */
  function highlight(faults, reveal) {
    culprits = faults;
    repaint();
    const rows = [...suite.rows, ...added];
    const first = reveal ? rows.findIndex((row) => blamed(row).length > 0) : -1;
    if (first >= 0) table.reveal(first, Math.min(...blamed(rows[first])));
  }

  /** @param {string[][]} rows */
  function add(rows) {
    added = [...added, ...rows];
    rows.forEach(([test]) => marks.unknown.add(test));
    table = buildTable();
    table.reveal(suite.rows.length + added.length - rows.length, 0);
    table.element.focus();
    announce("They are at the end of the table, as not run. Set their outcomes there.");
    changed(0);
  }

  const locate = latest(
    async (own) => {
      if (!reports && marks.failed.size === 0) {
        fill(
          verdict,
          empty(
            "Which tests failed?",
            "Tick them in the table, or drop your JUnit reports on it. The culprit is named here.",
          ),
        );
        fill(following);
        verdict.ariaBusy = null;
        return highlight([], false);
      }
      const tests = added.map(([test_id, ...levels]) => ({
        test_id,
        values: Object.fromEntries(levels.map((level, factor) => [suite.factors[factor], level])),
      }));
      const outcomes = reports
        ? { outcomes: reports }
        : { failed: [...marks.failed], unknown: [...marks.unknown] };
      const body = JSON.stringify({ ...outcomes, tests: tests.length ? tests : undefined });
      const diagnosis = /** @type {Diagnosis} */ (
        parseAsText(await post(`${jobPath(id)}/locate`, body, own))
      );
      [marks.failed, marks.unknown] = [new Set(diagnosis.failed), new Set(diagnosis.unknown)];
      highlight(diagnosis.explanations[0]?.faults ?? [], reports !== null);
      reports = null;
      verdict.ariaBusy = null;
      fill(
        verdict,
        verdictOf(diagnosis, (faults) => highlight(faults, true)),
      );
      fill(following, nextTests(diagnosis, suite, added, add));
    },
    (refused) => {
      verdict.ariaBusy = null;
      if (reports) fill(reportError, note("bad", `The reports were not used: ${refused.message}`));
      else {
        fill(verdict, note("bad", refused.message));
        fill(following);
        highlight([], false);
      }
    },
    signal,
  );

  /**
   * @param {number} pauseMs
   * @param {string[] | null} [dropped]
   */
  function changed(pauseMs, dropped = null) {
    reports = dropped;
    verdict.ariaBusy = "true";
    fill(reportError);
    repaint();
    locate(pauseMs);
  }

  function clear() {
    Object.values(marks).forEach((tests) => tests.clear());
    added = [];
    table = buildTable();
    changed(0);
  }

  const outcomes = h("section", { class: "card stack" });
  const open = fileButton(outcomes, "Open JUnit reports", (files) =>
    changed(
      0,
      files.map(({ text }) => text),
    ),
  );
  fill(
    outcomes,
    h(
      "div",
      { class: "spread" },
      h("h2", {}, "Outcomes"),
      h("div", { class: "actions" }, open, button("Clear", clear)),
    ),
    reportError,
    tally,
    tablePlace,
  );
  changed(0);
  return h(
    "div",
    { class: "columns diagnosing" },
    outcomes,
    h(
      "div",
      { class: "stack" },
      h("section", { class: "card stack" }, h("h2", { class: "unseen" }, "Diagnosis"), verdict),
    ),
    following,
  );
}
