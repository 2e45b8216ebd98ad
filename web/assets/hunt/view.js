// A hunt's page. All that it shows is on the server, so its link serves to come back or to share.

import { call, huntPath } from "../lib/api.js";
import { button, h, refill } from "../lib/dom.js";
import { parseAsText } from "../lib/json.js";
import { latest, poll } from "../lib/poll.js";
import { huntTitle } from "../lib/words.js";
import { downloads } from "../parts/downloads.js";
import { card, codeBlock, copy, loading, note, statusPill, unavailable } from "../parts/pieces.js";
import { deleteButton } from "./actions.js";
import { findingsOf } from "./findings.js";
import { history } from "./history.js";
import { pairPicture } from "./pairs.js";
import { Results } from "./results.js";
import { testsCard } from "./tests.js";

/** @import { Findings, Hunt, PairMap, Run } from "../lib/types.js" */
/** @import { Format } from "../parts/downloads.js" */

/** Most rounds are chosen at once, so the first looks come soonest. Others may be sending results too. */
const [FIRST_MS, LONGEST_MS] = [100, 2000];

/** The server draws no map of more settings. */
const MOST_MAPPED = 400;

/** @type {Format[]} */
const REPORT_FORMATS = [
  ["text", "Text", "txt"],
  ["markdown", "Markdown", "md"],
  ["junit", "JUnit", "xml"],
];

/**
 * @param {Hunt} first
 * @param {Results} results
 * @param {AbortSignal} signal
 * @returns {{ element: HTMLElement, update: (hunt: Hunt, findings: Findings) => void }}
 */
function huntPage(first, results, signal) {
  const [path, name] = [huntPath(first.id), huntTitle(first)];
  const [status, warnings] = [h("span", { role: "status" }), h("div", { class: "stack" })];
  const [heading, found] = [h("h2", { tabindex: -1 }), h("div", { class: "stack" })];
  const tests = testsCard(first, results, () => heading.focus());
  const all = history(
    first.factors.map((factor) => factor.name),
    results,
  );
  const report = downloads("Report", REPORT_FORMATS, `${path}/report`, () => `${name} report`);
  const pairs = h("div", { class: "stack" }, loading("the pairs"));
  let drawn = "";
  const draw = latest(
    async (own) => {
      const { text } = await call(`${path}/pairs`, { signal: own });
      refill(pairs, text, () => pairPicture(/** @type {PairMap} */ (parseAsText(text))));
    },
    (refused) => refill(pairs, refused.message, () => note("warn", refused.message)),
    signal,
  );
  const settingCount = first.factors.reduce(
    (sum, { levels }) => sum + (levels.length > 1 ? levels.length : 0),
    0,
  );
  const isMapped = settingCount <= MOST_MAPPED;

  const actions = h(
    "div",
    { class: "actions" },
    button("Copy the link", () => copy(location.href, () => "Copy it from the address bar.")),
    deleteButton(first, () => signal.aborted || (location.hash = "#/hunts"), false),
  );
  const server = new URL(path, location.href).href.replaceAll("'", "%27");
  const command = h(
    "details",
    { class: "card" },
    h("summary", {}, "Let a script run the tests"),
    h(
      "div",
      { class: "stack" },
      h(
        "p",
        { class: "quiet" },
        "Run this on one machine or on several, with your own command after the two dashes. It gets each setting as an environment variable.",
      ),
      codeBlock("the command", `locarray run --server '${server}' -- ./your-test`),
    ),
  );
  const element = h(
    "div",
    { class: "stack" },
    h(
      "header",
      {},
      h(
        "div",
        { class: "spread" },
        h("div", { class: "titled" }, h("h1", {}, name), status),
        actions,
      ),
      h(
        "p",
        { class: "lead" },
        "Each result is saved at once. You can leave, and come back by this page's link.",
      ),
    ),
    warnings,
    h(
      "div",
      { class: "columns hunting" },
      tests.element,
      h("section", { class: "card stack findings" }, heading, found, report.buttons),
    ),
    isMapped && card("Pairs of settings", pairs),
    all.element,
    command,
  );

  return {
    element,
    update(hunt, findings) {
      refill(status, hunt.status, () => statusPill(hunt.status));
      refill(warnings, hunt.warnings, () => hunt.warnings.map((warning) => note("warn", warning)));
      refill(heading, hunt.finished, () =>
        hunt.finished ? "What was found" : "What is known so far",
      );
      const { causes, skips, flaky, unexplained } = findings;
      const state = [hunt.summary, hunt.error, causes, skips, flaky, unexplained];
      refill(found, state, () => findingsOf(hunt, findings));
      report.buttons.hidden = hunt.runs === 0;
      tests.update(hunt);
      all.update();
      const mapped = JSON.stringify([state, results.saves]);
      if (isMapped && mapped !== drawn) draw();
      drawn = mapped;
    },
  };
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
export function huntView(id, signal) {
  const view = h("div", {}, h("h1", { class: "unseen" }, "Hunt"), loading("the hunt"));
  let [show, listed, wait] = [() => {}, "", FIRST_MS];
  /** @type {ReturnType<typeof huntPage> | undefined} */
  let page;
  const results = new Results(id, () => {
    show();
    wait = FIRST_MS;
    refresh();
  });

  async function look() {
    await results.save();
    const saves = results.saves;
    const { text } = await call(huntPath(id), { signal });
    /** @type {Hunt} */
    const hunt = JSON.parse(text);
    const state = JSON.stringify([
      hunt.summary,
      hunt.round,
      hunt.next_tests.length,
      hunt.status,
      saves,
    ]);
    const runs = state !== listed && (await call(`${huntPath(id)}/runs`, { signal }));
    // What was read before the last result was saved would take that result away again.
    if (saves !== results.saves) return 0;
    if (runs)
      [results.runs, listed] = [
        /** @type {{ rows: Run[] }} */ (parseAsText(runs.text)).rows,
        state,
      ];

    const { element, update } = (page ??= huntPage(hunt, results, signal));
    const findings = /** @type {Findings} */ (parseAsText(text));
    show = () => update(hunt, findings);
    refill(view, "hunt", () => element);
    show();
    document.title = `${huntTitle(hunt)} · locarray`;
    wait = Math.min(wait * 1.5, LONGEST_MS);
    return hunt.finished_at ? 5 * LONGEST_MS : wait;
  }

  const refresh = poll(
    look,
    (refused) => refill(view, refused.message, () => unavailable("hunt", refused, () => refresh())),
    signal,
  );
  return view;
}
