// The results of a hunt's tests: those that the server has, and ticks that are on their way to it.

import { huntPath, post, refusal } from "../lib/api.js";
import { recall, remember } from "../lib/memory.js";
import { announce } from "../parts/shell.js";

/** @import { Outcome, Run } from "../lib/types.js" */

export class Results {
  /**
   * @param {string} id The hunt's.
   * @param {() => void} changed
   */
  constructor(id, changed) {
    this.path = `${huntPath(id)}/outcomes`;
    this.key = `unsaved.${id}`;
    this.changed = changed;
    /** @type {Run[]} */
    this.runs = [];
    /** They outlast a reload, since the server may be away. */
    this.unsaved = new Map(/** @type {[string, Outcome][] | null} */ (recall(this.key)));
    /** Counts what the server has taken, so that an older list of runs can be told from a newer. */
    this.saves = 0;
    this.sending = Promise.resolve();
  }

  /**
   * @param {Run} run
   * @returns {Outcome | null}
   */
  of(run) {
    return this.unsaved.get(run.test_id) ?? run.outcome;
  }

  /**
   * @param {Run[]} runs
   * @param {Outcome} outcome
   * @returns {void}
   */
  tick(runs, outcome) {
    for (const { test_id } of runs) this.unsaved.set(test_id, outcome);
    remember(this.key, [...this.unsaved]);
    // If this fails, the next look at the hunt tries again.
    this.save().then(this.changed, this.changed);
    this.changed();
  }

  /**
   * Sends the unsaved ticks, after any that were sent before. It goes on if the view is left.
   * @returns {Promise<void>}
   */
  save() {
    const send = () => this.send();
    this.sending = this.sending.then(send, send);
    return this.sending;
  }

  /** @returns {Promise<void>} */
  async send() {
    const sent = new Map(this.unsaved);
    if (!sent.size) return;
    try {
      await post(this.path, JSON.stringify({ outcomes: Object.fromEntries(sent) }));
      for (const run of this.runs) run.outcome = sent.get(run.test_id) ?? run.outcome;
    } catch (error) {
      const refused = refusal(error);
      if (refused?.passes || refused?.status === 401) throw error;
      announce(`That result was not saved: ${refused?.message}`);
    }
    this.saves += 1;
    for (const [id, outcome] of sent) if (this.unsaved.get(id) === outcome) this.unsaved.delete(id);
    remember(this.key, [...this.unsaved]);
  }
}
