// Find the fault: outcomes are ticked or dropped in, and the culprit lights up in the table.

import { jobPath, post, refusal } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { fileButton } from "../lib/files.js";
import { parseAsText } from "../lib/json.js";
import { latest } from "../lib/poll.js";
import { counted } from "../lib/words.js";
import { startHunt } from "../hunt/actions.js";
import { empty, note } from "../parts/pieces.js";
import { announce } from "../parts/shell.js";
import { likeliest, nextTests, verdictOf } from "./diagnosis.js";
import { Outcomes } from "./outcomes.js";
import { suiteTable } from "../parts/table.js";

/** @import { TextFile } from "../lib/files.js" */
/** @import { Diagnosis, Interaction, Suite } from "../lib/types.js" */

const TICKING_PAUSE_MS = 200;

/**
 * The factors of a row that some faults blame.
 * @param {string[]} row
 * @param {Interaction[]} faults
 * @param {Suite} suite
 * @returns {number[]}
 */
function blamed(row, faults, { factors, aliases }) {
  /** @type {(place: number, level: string) => boolean} */
  const has = (place, level) => {
    const others = aliases?.[factors[place]]?.[level];
    return row[place + 1] === level || (Array.isArray(others) && others.includes(row[place + 1]));
  };
  return faults.flatMap((fault) => {
    const places = Object.keys(fault).map((name) => factors.indexOf(name));
    return places.every((place) => has(place, fault[factors[place]])) ? places : [];
  });
}

/**
 * @param {string} id
 * @param {Suite} suite
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
export function faultTab(id, suite, signal) {
  const outcomes = new Outcomes(id, suite);
  /** @type {Interaction[]} */
  let culprits = [];
  /** What reading the last reports warned of, until the outcomes are changed by hand. */
  let reportWarnings = /** @type {string[] | null} */ (null);
  const [verdict, following, tablePlace] = [
    h("div", { class: "stack", "aria-live": "polite" }),
    h("div"),
    h("div"),
  ];
  const [tally, reportError] = [h("p", { class: "quiet" }), h("div", { role: "alert" })];

  /** @type {(body: string, until: AbortSignal) => Promise<Diagnosis>} */
  const diagnose = async (body, until) =>
    /** @type {Diagnosis} */ (parseAsText(await post(`${jobPath(id)}/locate`, body, until)));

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
        outcomes.set(test, box.checked ? mark : "passed");
        changed(TICKING_PAUSE_MS);
      });
      return h("label", {}, box);
    },
  });

  /** @type {(line: HTMLTableRowElement, row: string[]) => void} */
  function paint(line, row) {
    for (const box of line.querySelectorAll("input"))
      box.checked = outcomes[box.name === "failed" ? "failed" : "unknown"].has(row[0]);
    line.classList.toggle("failed", outcomes.failed.has(row[0]));
    const factors = blamed(row, culprits, suite);
    for (const cell of line.cells)
      cell.classList.toggle("culprit", factors.includes(Number(cell.dataset.factor)));
  }

  function buildTable() {
    const extras = [column("failed", "Failed"), column("unknown", "Not run")];
    const built = suiteTable(
      { ...suite, rows: outcomes.rows },
      { label: "Outcomes", extras, paint },
    );
    fill(tablePlace, built.element);
    return built;
  }
  let table = buildTable();

  /** @type {(faults: Interaction[], reveal?: boolean) => void} */
  function highlight(faults, reveal = false) {
    culprits = faults;
    tablePlace.classList.toggle("blaming", faults.length > 0);
    table.repaint();
    const places = reveal ? outcomes.rows.map((row) => blamed(row, faults, suite)) : [];
    const first = places.findIndex((own) => own.length > 0);
    if (first >= 0) table.reveal(first, Math.min(...places[first]));
  }

  /** @param {string[][]} rows */
  function add(rows) {
    const first = outcomes.rows.length;
    outcomes.add(rows);
    if (outcomes.rows.length === first) return;
    table = buildTable();
    table.reveal(first, 0);
    table.element.focus();
    announce(
      "They are at the end of the table, as not run. Tick them there, or drop their report.",
    );
    changed(0);
  }

  /** @type {(answer: Parameters<typeof fill>[1], next?: Parameters<typeof fill>[1]) => void} */
  function show(answer, next) {
    fill(verdict, answer);
    fill(following, next);
    verdict.ariaBusy = following.ariaBusy = null;
  }

  async function goOn() {
    const body = JSON.stringify({ job: id, ...JSON.parse(outcomes.body()) });
    await startHunt("", body).catch((error) => announce(refusal(error)?.message ?? ""));
  }

  const locate = latest(
    async (own) => {
      if (!outcomes.begun) {
        return show(
          empty(
            "Which tests failed?",
            "Tick them in the table, or drop your test reports or a filled-in sheet on it. The culprit is named here.",
          ),
        );
      }
      const diagnosis = await diagnose(outcomes.body(), own);
      highlight(likeliest(diagnosis), reportWarnings !== null);
      const warnings = [...new Set([...(reportWarnings ?? []), ...diagnosis.warnings])];
      show(
        [
          ...verdictOf(outcomes.withRemarks({ ...diagnosis, warnings }), (faults) =>
            highlight(faults, true),
          ),
          diagnosis.next_tests.length > 0 &&
            !outcomes.uncounted.length &&
            button("Go on as a hunt", goOn),
        ],
        nextTests(diagnosis, outcomes, add),
      );
    },
    (refused) => show(note("bad", refused.message)),
    signal,
  );

  /** @type {(pauseMs: number, warnings?: string[]) => void} */
  function changed(pauseMs, warnings) {
    const { failed, unknown, rows } = outcomes;
    reportWarnings = warnings ?? null;
    outcomes.save();
    fill(
      tally,
      outcomes.begun
        ? `${failed.size} failed, ${unknown.size} not run, and the other ${counted(rows.length - failed.size - unknown.size, "test")} passed.`
        : "A test that you do not tick counts as passed.",
    );
    fill(reportError);
    highlight([]);
    verdict.ariaBusy = following.ariaBusy = "true";
    locate(pauseMs);
  }

  /** @param {TextFile[]} files */
  async function read(files) {
    try {
      const diagnosis = await diagnose(outcomes.body(files.map(({ text }) => text)), signal);
      const wereFirst = !outcomes.begun;
      outcomes.merge(diagnosis);
      // Of later reports it would warn that they lack the tests of earlier ones.
      changed(0, wereFirst ? diagnosis.warnings : []);
    } catch (error) {
      fill(reportError, note("bad", `The reports were not used: ${refusal(error)?.message}`));
    }
  }

  function clear() {
    outcomes.clear();
    table = buildTable();
    changed(0);
  }

  const entry = h("section", { class: "card stack" });
  const actions = h(
    "div",
    { class: "actions" },
    fileButton(entry, "Open reports", read),
    button("Clear", clear),
  );
  fill(
    entry,
    h("div", { class: "spread" }, h("h2", {}, "Outcomes"), actions),
    reportError,
    tally,
    tablePlace,
  );
  changed(0);
  return h(
    "div",
    { class: "columns diagnosing" },
    entry,
    h("section", { class: "card" }, h("h2", { class: "unseen" }, "Diagnosis"), verdict),
    following,
  );
}
