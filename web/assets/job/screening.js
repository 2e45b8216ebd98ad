// The tab "Screening". It takes a measurement for each test, and charts the factors and settings
// that move it.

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
/** This many more factors are shown after the significant ones, for comparison. */
const LESSER_FACTORS = 5;

/** @type {(value: number) => string} */
const rounded = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

/**
 * A bar chart that is also a table. Bars start from a common zero.
 * @param {string} nameHead
 * @param {string} valueHead
 * @param {{ name: Child, value: number, text: string, faint?: boolean }[]} items
 * @returns {HTMLElement}
 */
function bars(nameHead, valueHead, items) {
  const values = items.map(({ value }) => value);
  const least = Math.min(0, ...values);
  const most = Math.max(0, ...values);
  /** @type {(value: number) => string} */
  const share = (value) => `${(100 * value) / (most - least || 1)}%`;
  const rows = items.map(({ name, value, text, faint }) => {
    const bar = h("span", { class: "bar" });
    if (faint) bar.classList.add("faint");
    else if (value < 0) bar.classList.add("negative");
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
  const head = h(
    "tr",
    {},
    h("th", { scope: "col" }, nameHead),
    h("td", { "aria-hidden": "true" }),
    h("th", { scope: "col", class: "number" }, valueHead),
  );
  return h("table", { class: "bars" }, h("thead", {}, head), h("tbody", {}, rows));
}

/**
 * @param {Screening} screening
 * @returns {Child[]}
 */
function findings({ factors, significant_model, log, measurement_count, warnings }) {
  const significant = factors.filter((factor) => factor.significant === "true");
  const measured = counted(Number(measurement_count), "measurement");
  const explained = Math.round(100 * Number(significant_model.r_squared));
  const verbs = significant.length === 1 ? "matters, and explains" : "matter, and explain";
  const summary = significant.length
    ? `${counted(significant.length, "factor")} ${verbs} ${explained}% of the variation in ${measured}.`
    : `No factor stands out from the noise in ${measured}.`;
  const ranked = factors.slice(0, significant.length + LESSER_FACTORS).map((factor) => {
    const isSignificant = factor.significant === "true";
    const pValue = factor.p_value ? `, p = ${rounded(Number(factor.p_value))}` : "";
    const remark = isSignificant && h("small", {}, ` significant${pValue}`);
    const value = Number(factor.importance);
    return {
      name: h("span", {}, h("bdi", {}, factor.name), remark),
      value,
      text: value.toFixed(2),
      faint: !isSignificant,
    };
  });
  // In a fit of the logarithm, the effects multiply.
  const isLog = log === "true";
  const effects = significant_model.terms.map(({ settings, effect }) => {
    const value = Number(effect);
    const sign = value < 0 ? "−" : "+";
    const text = isLog ? `× ${rounded(Math.exp(value))}` : `${sign}${rounded(Math.abs(value))}`;
    return { name: chips([settings]), value, text };
  });
  const intercept = Number(significant_model.intercept);
  const base = isLog ? Math.exp(intercept) : intercept;
  return [
    ...warnings.map((warning) => note("warn", warning)),
    card(
      "Which factors matter",
      h("p", {}, summary),
      bars("Factor", "Importance", ranked),
      ranked.length < factors.length &&
        h("small", {}, `And ${counted(factors.length - ranked.length, "lesser factor")}.`),
    ),
    effects.length > 0 &&
      card(
        "What their settings do",
        h("p", { class: "quiet" }, `A test with none of these measures about ${rounded(base)}.`),
        bars("Settings", "Effect", effects),
      ),
  ];
}

/**
 * The body that sends the measurements. A bare column is sent as a list: read as a table, it would
 * lose its empty lines, and its decimal commas would be taken to separate two columns.
 * @param {string} text
 * @param {number} testCount
 * @returns {string}
 */
function bodyOf(text, testCount) {
  const lines = text.split("\n").map((line) => line.trim());
  /** @type {(line: string) => boolean} */
  const isValue = (line) => /^(NA|NaN|[-+]?[\d.,]+(e[-+]?\d+)?)?$/i.test(line);
  const hasColumnHeader = !isValue(lines[0]) && !/[,;\t]/.test(lines[0]);
  const cells = hasColumnHeader ? lines.slice(1) : lines;
  while (cells.length > testCount && cells.at(-1) === "") cells.pop();
  const isBareColumn = cells.length === testCount && cells.every(isValue);
  if (!isBareColumn) return text;
  return JSON.stringify({ responses: cells.map((cell) => cell || null) });
}

/**
 * @param {string} id
 * @param {Suite} suite
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
export function screeningTab(id, suite, signal) {
  const saved =
    /** @type {{ text: string, log: boolean, response: string, decimal: string } | null} */ (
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
  const log = h("input", { type: "checkbox", checked: saved?.log });
  const response = h("input", { type: "text", value: saved?.response });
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

  /** @param {AbortSignal} runSignal */
  async function updateResults(runSignal) {
    if (!area.value.trim()) {
      const invitation = empty(
        "What moves your measurement?",
        "When each test gives a number, such as a time, paste the numbers to see which factors matter.",
      );
      fill(results, h("div", { class: "card" }, invitation));
      return;
    }
    fill(results, h("div", { class: "card" }, loading("the ranking")));
    const query = new URLSearchParams({ log: String(log.checked) });
    if (response.value) query.set("response", response.value);
    if (decimal.value) query.set("decimal", decimal.value);
    const body = bodyOf(area.value, suite.rows.length);
    const answer = await post(`${jobPath(id)}/screen?${query}`, body, runSignal);
    fill(results, findings(/** @type {Screening} */ (parseAsText(answer))));
  }

  const screen = latest(
    updateResults,
    (refused) => {
      if (refused.problem.field === "response") responseField.hidden = false;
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
