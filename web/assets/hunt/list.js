// The list of hunts.

import { huntPath } from "../lib/api.js";
import { fill, h, refill } from "../lib/dom.js";
import { ago, counted, figure, huntTitle } from "../lib/words.js";
import { empty, statusPill } from "../parts/pieces.js";
import { deleteButton } from "./actions.js";

/** @import { Hunt } from "../lib/types.js" */
/** @import { Listing } from "../parts/list.js" */

/**
 * @param {Hunt} hunt
 * @returns {string}
 */
function found({ causes, flaky, unexplained, uncounted = [], broken_runners = [], finished }) {
  const confirmed = causes.filter((cause) => cause.confirmed).length;
  /** @type {[number, string][]} */
  const counts = [
    [confirmed, "confirmed cause"],
    [causes.length - confirmed, "suspect"],
    [unexplained.length + uncounted.length, "unexplained failure"],
    [flaky.length, "flaky failure"],
    [broken_runners.length, "broken machine"],
  ];
  const parts = counts.filter(([count]) => count > 0).map(([count, noun]) => counted(count, noun));
  return parts.join(", ") || (finished ? "No cause of failure was found" : "Nothing found so far");
}

/** @type {Listing<Hunt>} */
export const HUNTS = {
  route: "hunts",
  heading: "Hunts",
  statuses: ["waiting", "thinking", "finished", "failed"],
  columns: [["Hunt"], ["Status"], ["Runs", true], ["Started"]],
  none: () =>
    empty(
      "No hunts yet",
      "Each hunt that you start shows here, as do those from curl or CI.",
      h("a", { class: "button primary", href: "#/" }, "Start a hunt"),
    ),
  row(first, changed) {
    const [findings, status, runs, created] = [
      h("small"),
      h("td"),
      h("td", { class: "number", "data-unit": "runs" }),
      h("td", { title: first.created_at }),
    ];
    const link = h("a", { href: `#/${huntPath(first.id)}` }, huntTitle(first));
    const actions = h("div", { class: "actions end" }, deleteButton(first, changed, true));
    const name = h("th", { scope: "row" }, link, findings);
    return {
      element: h("tr", {}, name, status, runs, created, h("td", {}, actions)),
      update(hunt) {
        refill(status, hunt.status, () => statusPill(hunt.status));
        fill(findings, found(hunt));
        fill(runs, figure(hunt.runs));
        fill(created, ago(hunt.created_at));
      },
    };
  },
};
