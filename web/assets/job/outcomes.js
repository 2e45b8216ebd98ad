// What is known of a job's tests, and of the next tests that were added to them. It outlasts a reload.

import { recall, remember } from "../lib/memory.js";

/** @import { Diagnosis, Suite } from "../lib/types.js" */

/**
 * @typedef {object} Saved What the browser remembers of a job's outcomes.
 * @property {string[]} failed
 * @property {string[]} unknown
 * @property {string[][]} added
 * @property {boolean} begun
 * @property {string[]} uncounted
 * @property {Diagnosis["skipped"]} skipped
 */

export class Outcomes {
  /**
   * @param {string} id The job's.
   * @param {Suite} suite
   */
  constructor(id, suite) {
    this.key = `outcomes.${id}`;
    this.suite = suite;
    const saved = /** @type {Saved | null} */ (recall(this.key));
    this.failed = new Set(saved?.failed);
    this.unknown = new Set(saved?.unknown);
    this.added = saved?.added ?? [];
    /** What reports said that the ticks cannot hold: failures of no row, and why tests were skipped. */
    this.uncounted = saved?.uncounted ?? [];
    this.skipped = saved?.skipped ?? [];
    /** Whether anything has been entered. From then on, a test with no mark has passed. */
    this.begun = saved?.begun ?? false;
  }

  /** @returns {string[][]} */
  get rows() {
    return [...this.suite.rows, ...this.added];
  }

  /** @returns {void} */
  save() {
    const { failed, unknown, added, begun, uncounted, skipped } = this;
    remember(this.key, {
      failed: [...failed],
      unknown: [...unknown],
      added,
      begun,
      uncounted,
      skipped,
    });
  }

  /**
   * @param {string} test
   * @param {"failed" | "unknown" | "passed"} outcome
   * @returns {void}
   */
  set(test, outcome) {
    this.failed.delete(test);
    this.unknown.delete(test);
    if (outcome !== "passed") this[outcome].add(test);
    this.begun = true;
  }

  /**
   * Takes what the server read in some reports. A test that they say nothing of stays as it was.
   * @param {Diagnosis} diagnosis
   * @returns {void}
   */
  merge(diagnosis) {
    const failed = new Set(diagnosis.failed);
    const unknown = new Set(diagnosis.unknown);
    const hadBegun = this.begun;
    for (const [test] of this.rows) {
      if (!unknown.has(test)) this.set(test, failed.has(test) ? "failed" : "passed");
      else if (!hadBegun) this.set(test, "unknown");
    }
    this.uncounted = [...new Set([...this.uncounted, ...diagnosis.uncounted])];
    this.skipped = [...this.skipped, ...diagnosis.skipped];
  }

  /**
   * A diagnosis of the ticks, with what the reports said beside them.
   * @param {Diagnosis} diagnosis
   * @returns {Diagnosis}
   */
  withRemarks(diagnosis) {
    const skipped = this.skipped.filter(({ test_id }) => this.unknown.has(test_id));
    const notes = [...new Set(skipped.map(({ reason }) => reason))].map((reason) => {
      const ids = new Set(
        skipped.filter((skip) => skip.reason === reason).map((skip) => skip.test_id),
      );
      return `Skipped: ${[...ids].join(", ")}${reason && ` (${reason})`}`;
    });
    return { ...diagnosis, uncounted: this.uncounted, warnings: [...notes, ...diagnosis.warnings] };
  }

  /**
   * Adds the tests that it lacks, as not run.
   * @param {string[][]} rows
   * @returns {void}
   */
  add(rows) {
    const known = new Set(this.rows.map(([test]) => test));
    for (const row of rows.filter(([test]) => !known.has(test))) {
      this.added.push(row);
      this.set(row[0], "unknown");
    }
  }

  /**
   * Until a test has an outcome, the server proposes it again under a new id. This gives such a row
   * back with the id under which it was added.
   * @param {string[]} row
   * @returns {string[]}
   */
  asAdded(row) {
    /** @type {(added: string[]) => boolean} */
    const hasSameLevels = (added) =>
      added.every((level, column) => column === 0 || level === row[column]);
    return this.added.find((added) => this.unknown.has(added[0]) && hasSameLevels(added)) ?? row;
  }

  /** @returns {void} */
  clear() {
    this.failed.clear();
    this.unknown.clear();
    this.added = [];
    this.uncounted = [];
    this.skipped = [];
    this.begun = false;
  }

  /**
   * The body that asks for a diagnosis of these outcomes, or of some reports instead.
   * @param {string[]} [reports]
   * @returns {string}
   */
  body(reports) {
    const tests = this.added.map(([test_id, ...levels]) => ({
      test_id,
      values: Object.fromEntries(
        levels.map((level, factor) => [this.suite.factors[factor], level]),
      ),
    }));
    const outcomes = reports
      ? { outcomes: reports }
      : { failed: [...this.failed], unknown: [...this.unknown] };
    return JSON.stringify({ ...outcomes, tests: tests.length ? tests : undefined });
  }
}
