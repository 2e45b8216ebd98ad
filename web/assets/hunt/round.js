// The tests of one round, each with buttons for its result.

import { button, fill, h, refill } from "../lib/dom.js";
import { counted } from "../lib/words.js";

/** @import { Outcome, Run } from "../lib/types.js" */
/** @import { Results } from "./results.js" */

/** @type {[outcome: Outcome, label: string, key: string][]} */
const ANSWERS = [
  ["pass", "Passed", "p"],
  ["fail", "Failed", "f"],
  ["skip", "Skipped", "s"],
];
/** Tests are built this many at a time. */
const PAGE = 50;
/** The settings of a wider test are built when they are opened. */
const FEW_FACTORS = 30;

/**
 * @param {Run} run
 * @param {string[]} factors
 * @returns {HTMLElement}
 */
function settingsOf({ values }, factors) {
  const list = () =>
    h(
      "dl",
      { class: "settings" },
      factors.map((name) =>
        h("div", {}, h("dt", {}, h("bdi", {}, name)), h("dd", {}, h("bdi", {}, values[name]))),
      ),
    );
  if (factors.length <= FEW_FACTORS) return list();
  const details = h("details", {}, h("summary", {}, counted(factors.length, "setting")));
  details.addEventListener("toggle", () => details.append(list()), { once: true });
  return details;
}

/**
 * A round that is completed here stays until the tester goes on. Otherwise a second tap on its last
 * test would land on a new one.
 * @param {number} number
 * @param {string[]} factors
 * @param {Results} results
 * @param {() => void} goOn
 * @returns {{ element: HTMLElement, update: () => void, isHeld: () => boolean }}
 */
export function roundList(number, factors, results, goOn) {
  const runs = () => results.runs.filter(({ round }) => Number(round) === number);
  const open = () => runs().filter((run) => !results.of(run));
  const [list, tally] = [h("ol", { class: "round" }), h("p", { class: "quiet", role: "status" })];
  /** @type {HTMLElement[]} */
  const items = [];
  let isHeld = false;

  /** @type {(ticked: Run[], outcome: Outcome) => void} */
  function tick(ticked, outcome) {
    isHeld = open().every((run) => ticked.includes(run));
    results.tick(ticked, outcome);
  }

  /** @param {number} place That of the test that has just been ticked. */
  function focusNext(place) {
    const isOpen = runs().map((run) => !results.of(run));
    const next = [isOpen.indexOf(true, place), isOpen.indexOf(true)].find((own) => own >= 0);
    while (next !== undefined && next >= items.length) showMore();
    (next === undefined ? onward : items[next]).focus();
  }

  /** @type {(run: Run, place: number) => HTMLElement} */
  function item(run, place) {
    const answers = ANSWERS.map(([outcome, label, key]) =>
      h(
        "button",
        {
          type: "button",
          value: outcome,
          "aria-label": `${run.test_id} ${label.toLowerCase()}`,
          "aria-keyshortcuts": key,
          onclick: () => tick([runs()[place]], outcome),
        },
        label,
      ),
    );
    const element = h(
      "li",
      { tabindex: -1, "data-test": run.test_id },
      h("h3", {}, h("bdi", {}, run.test_id), " ", h("small", { class: "remark" })),
      settingsOf(run, factors),
      h("div", { class: "answers" }, answers),
    );
    element.addEventListener("keydown", (event) => {
      const answer = ANSWERS.find(([, , key]) => key === event.key.toLowerCase());
      if (!answer || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      tick([runs()[place]], answer[0]);
      focusNext(place);
    });
    return element;
  }

  function showMore() {
    const first = items.length;
    const added = runs().slice(first, first + PAGE);
    items.push(...added.map((run, place) => item(run, first + place)));
    list.append(...items.slice(first));
    update();
    return items[first];
  }

  function update() {
    const [all, left] = [runs(), open().length];
    items.forEach((element, place) => {
      const outcome = results.of(all[place]);
      element.className = outcome ?? "";
      for (const answer of element.querySelectorAll("button"))
        answer.ariaPressed = String(answer.value === outcome);
      const remark = results.unsaved.has(all[place].test_id)
        ? "not saved yet"
        : { flaky: "failed and passed", unknown: "left out" }[String(outcome)];
      fill(/** @type {Element} */ (element.querySelector(".remark")), remark);
    });
    refill(tally, left, () =>
      left ? `${left} of ${counted(all.length, "test")} still to run.` : "This round is complete.",
    );
    more.hidden = items.length >= all.length;
    rest.hidden = left === 0 || more.hidden === false;
    onward.hidden = left > 0 || !isHeld;
  }

  const more = button("Show more tests", () => showMore().focus());
  const rest = button("All the others passed", () => {
    tick(open(), "pass");
    // The button that takes its place is not under the same finger.
    onward.focus();
  });
  const onward = button(
    "Go on",
    () => {
      isHeld = false;
      goOn();
    },
    { class: "primary large onward" },
  );
  showMore();
  return {
    element: h(
      "div",
      { class: "stack" },
      list,
      h("div", { class: "spread foot" }, tally, h("div", { class: "actions" }, more, rest)),
      onward,
    ),
    update,
    isHeld: () => isHeld,
  };
}
