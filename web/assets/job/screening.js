// Screening: a column of measurements goes in, and the ranked effects come out as charts.

import { jobPath, post } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { fileButton } from "../lib/files.js";
import { parseAsText } from "../lib/json.js";
import { recall, remember } from "../lib/memory.js";
import { latest } from "../lib/poll.js";
import { counted } from "../lib/words.js";
import { card, chips, empty, loading, note } from "../parts/pieces.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Screening, Suite } from "../lib/types.js" */

const TYPING_PAUSE_MS = 500;
/** Shown after the significant factors, for comparison. */
const LESSER_FACTORS = 5;

/** @type {(value: number) => string} */
const rounded = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

/**
 * A bar chart that is also a table. Bars start from a common zero.
 * @param {string[]} heads
 * @param {{ name: Child, value: number, text: string, faint?: boolean }[]} items
 * @returns {HTMLElement}
 */
function bars(heads, items) {
  const values = items.map(({ value }) => value);
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  /** @type {(value: number) => string} */
  const share = (value) => `${(100 * value) / (most - least || 1)}%`;
  const rows = items.map(({ name, value, text, faint }) => {
    const bar = h("span", { class: faint ? "bar faint" : value < 0 ? "bar negative" : "bar" });
    bar.style.marginLeft = share(Math.min(value, 0) - least);
    bar.style.width = share(Math.abs(value));
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, name),
      h("td", { "aria-hidden": "true" }, bar),
      h("td", { class: "number" }, text),
    );
  });
  const [name, value] = heads.map((head) => h("th", { scope: "col" }, head));
  value.className = "number";
  return h(
    "table",
    { class: "bars" },
    h("thead", {}, h("tr", {}, name, h("td", { "aria-hidden": "true" }), value)),
    h("tbody", {}, rows),
  );
}

/**
 * @param {Screening} screening
 * @returns {Child[]}
 */
function findings({ factors, significant_model, log, measurement_count, warnings }) {
  const significant = factors.filter((factor) => factor.significant === "true");
  const measured = counted(Number(measurement_count), "measurement");
  const explained = Math.round(100 * Number(significant_model.r_squared));
  const summary = significant.length
    ? `${counted(significant.length, "factor")} ${significant.length === 1 ? "matters, and explains" : "matter, and explain"} ${explained}% of the variation in ${measured}.`
    : `No factor stands out from the noise in ${measured}.`;
  const ranked = factors.slice(0, significant.length + LESSER_FACTORS).map((factor) => ({
    name: h(
      "span",
      {},
      h("bdi", {}, factor.name),
      factor.significant === "true" &&
        h(
          "small",
          {},
          ` significant${factor.p_value ? `, p = ${rounded(Number(factor.p_value))}` : ""}`,
        ),
    ),
    value: Number(factor.importance),
    text: Number(factor.importance).toFixed(2),
    faint: factor.significant !== "true",
  }));
  const effects = significant_model.terms.map(({ settings, effect }) => {
    const value = Number(effect);
    return {
      name: chips([settings]),
      value,
      text:
        log === "true"
          ? `× ${rounded(Math.exp(value))}`
          : `${value < 0 ? "−" : "+"}${rounded(Math.abs(value))}`,
    };
  });
  const base = Number(significant_model.intercept);
  return [
    ...warnings.map((warning) => note("warn", warning)),
    card(
      "Which factors matter",
      h("p", {}, summary),
      bars(["Factor", "Importance"], ranked),
      ranked.length < factors.length &&
        h("small", {}, `And ${counted(factors.length - ranked.length, "lesser factor")}.`),
    ),
    effects.length > 0 &&
      card(
        "What their settings do",
        h(
          "p",
          { class: "quiet" },
          `A test with none of these measures about ${rounded(log === "true" ? Math.exp(base) : base)}.`,
        ),
        bars(["Settings", "Effect"], effects),
      ),
  ];
}

/**
 * A bare column goes as a list. As a table, its empty lines would be skipped, and its decimal
 * commas be taken to part two columns.
 * @param {string} text
 * @param {number} count The tests.
 * @returns {string}
 */
function bodyOf(text, count) {
  const lines = text.split("\n").map((line) => line.trim());
  const isValue = (/** @type {string} */ line) =>
    /^(NA|NaN|[-+]?[\d.,]+(e[-+]?\d+)?)?$/i.test(line);
  const cells = lines.slice(isValue(lines[0]) || /[,;\t]/.test(lines[0]) ? 0 : 1);
  while (cells.length > count && cells.at(-1) === "") cells.pop();
  return cells.length === count && cells.every(isValue)
    ? JSON.stringify({ responses: cells.map((cell) => cell || null) })
    : text;
}

/**
 * @param {string} id
 * @param {Suite} suite
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
export function screeningTab(id, suite, signal) {
  const saved =
    /** @type {{ text: string, log: boolean, response: string, decimal?: string } | null} */ (
      recall(`measurements.${id}`)
    );
  const area = h("textarea", {
    id: "measurements",
    rows: 12,
    wrap: "off",
    spellcheck: "false",
    placeholder: "12.5\n40.1\n13.0",
    "aria-describedby": "measurements-hint",
  });
  const [log, response] = [
    h("input", { type: "checkbox", checked: saved?.log }),
    h("input", { type: "text", value: saved?.response }),
  ];
  const responseField = h(
    "label",
    { class: "field", hidden: !saved?.response },
    h("span", {}, "Column to use"),
    response,
  );
  const decimal = h(
    "select",
    {},
    h("option", { value: "" }, "As the numbers show"),
    h("option", { value: "point" }, "A point, as in 1,234.5"),
    h("option", { value: "comma" }, "A comma, as in 1.234,5"),
  );
  decimal.value = saved?.decimal ?? "";
  const results = h("div", { class: "stack", "aria-live": "polite" });
  area.value = saved?.text ?? "";

  const screen = latest(
    async (own) => {
      if (!area.value.trim()) {
        return fill(
          results,
          h(
            "div",
            { class: "card" },
            empty(
              "What moves your measurement?",
              "When each test gives a number, such as a time, paste the numbers to see which factors matter.",
            ),
          ),
        );
      }
      fill(results, h("div", { class: "card" }, loading("the ranking")));
      const query = new URLSearchParams({
        log: String(log.checked),
        ...(response.value && { response: response.value }),
        ...(decimal.value && { decimal: decimal.value }),
      });
      const answer = await post(
        `${jobPath(id)}/screen?${query}`,
        bodyOf(area.value, suite.rows.length),
        own,
      );
      fill(results, findings(/** @type {Screening} */ (parseAsText(answer))));
    },
    (refused) => {
      responseField.hidden &&= refused.problem.field !== "response";
      fill(results, note("bad", refused.message));
    },
    signal,
  );

  function changed() {
    remember(`measurements.${id}`, {
      text: area.value,
      log: log.checked,
      response: response.value,
      decimal: decimal.value,
    });
    screen(area.value ? TYPING_PAUSE_MS : 0);
  }
  const input = h("section", { class: "card stack", oninput: changed });
  const open = fileButton(input, "Open a file", ([{ text }]) => {
    area.value = text;
    changed();
  });
  fill(
    input,
    h(
      "div",
      { class: "spread" },
      h("h2", {}, h("label", { for: "measurements" }, "Measurements")),
      open,
    ),
    h(
      "p",
      { id: "measurements-hint", class: "quiet" },
      `A number for each of the ${counted(suite.rows.length, "test")}, in order, with NA for a missing one. Or a table with a test_id column.`,
    ),
    area,
    responseField,
    h("label", { class: "field" }, h("span", {}, "Decimal mark"), decimal),
    h("label", { class: "check" }, log, "Effects multiply (fit the logarithm)"),
  );
  screen();
  return h("div", { class: "columns narrow-first" }, input, results);
}
