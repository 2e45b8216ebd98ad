// Work that is repeated, or that a newer request replaces.

import { showAway } from "../parts/shell.js";
import { refusal } from "./api.js";

/** @import { Refusal } from "./api.js" */

const LONGEST_WAIT_MS = 30_000;

/**
 * Runs `look` again after the milliseconds that it returns, until it returns `null`, is refused for
 * good, or `signal` ends. It rests while the tab is hidden, and backs off while the server is away.
 * @param {() => Promise<number | null>} look
 * @param {(refused: Refusal) => void} fail
 * @param {AbortSignal} signal
 * @returns {() => void} Looks again at once, even after an end.
 */
export function poll(look, fail, signal) {
  let [timer, failures, busy, wanted, ended] = [0, 0, false, false, false];

  /** @returns {Promise<void>} */
  async function run() {
    clearTimeout(timer);
    wanted = busy;
    if (busy || signal.aborted || document.hidden) return;
    busy = true;
    /** @type {number | null} */
    let wait = null;
    try {
      wait = await look();
      failures = 0;
      showAway(null);
    } catch (error) {
      const refused = refusal(error);
      if (refused?.passes) {
        wait = Math.min(1000 * 2 ** failures++, LONGEST_WAIT_MS);
        showAway({ cause: refused.message, retry: run });
      } else if (refused) {
        showAway(null);
        fail(refused);
      }
    } finally {
      busy = false;
    }
    ended = wait === null;
    if (wanted || wait !== null) timer = setTimeout(run, wanted ? 0 : (wait ?? 0));
  }

  const resume = () => void (ended || run());
  document.addEventListener("visibilitychange", resume, { signal });
  window.addEventListener("online", resume, { signal });
  signal.addEventListener("abort", () => showAway(null));
  run();
  return run;
}

/**
 * Makes a function that runs `work` after a pause, and breaks off the run before. A run that finds
 * the server away is repeated.
 * @param {(signal: AbortSignal) => Promise<void>} work
 * @param {(refused: Refusal) => void} fail
 * @param {AbortSignal} signal
 * @returns {(pauseMs?: number) => void}
 */
export function latest(work, fail, signal) {
  let [timer, current] = [0, new AbortController()];
  return (pauseMs = 0) => {
    clearTimeout(timer);
    current.abort();
    current = new AbortController();
    const own = AbortSignal.any([signal, current.signal]);
    timer = setTimeout(() => poll(() => work(own).then(() => null), fail, own), pauseMs);
  };
}
