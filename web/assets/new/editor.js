// The model's text, with line numbers and a mark on the line at fault.

import { h } from "../lib/dom.js";

const NUMBERED_LINES = 150;
const PLACEHOLDER = `os:      linux, macos, windows
browser: firefox, chrome, safari
tls:     on, off

IF [browser] = "safari" THEN [os] = "macos";`;

/**
 * @typedef {object} Editor
 * @property {HTMLElement} element
 * @property {HTMLTextAreaElement} area
 * @property {(line: number | undefined) => void} mark
 * @property {(line: number) => void} select
 */

/**
 * @param {string} text
 * @returns {Editor}
 */
export function editor(text) {
  const area = h("textarea", {
    id: "model",
    name: "text",
    wrap: "off",
    spellcheck: "false",
    autocapitalize: "off",
    placeholder: PLACEHOLDER,
    "aria-describedby": "model-hint model-error",
  });
  const numbers = h("div", { class: "numbers", "aria-hidden": "true" });
  const band = h("div", { class: "band", hidden: true });
  const element = h("div", { class: "editor" }, band, numbers, area);
  area.value = text;

  /** Only the lines in view are numbered, since a model may have a hundred thousand. */
  function numberLines() {
    const height = parseFloat(getComputedStyle(area).lineHeight) || 1;
    const first = Math.floor(area.scrollTop / height);
    const end = area.value.split("\n", first + NUMBERED_LINES).length;
    const length = Math.max(end - first, 0);
    numbers.textContent = Array.from({ length }, (_, offset) => first + offset + 1).join("\n");
    element.style.setProperty("--scrolled", `${area.scrollTop}px`);
    element.style.setProperty("--unnumbered", `${first * height}px`);
  }
  area.addEventListener("input", numberLines);
  area.addEventListener("scroll", numberLines);
  numberLines();

  return {
    element,
    area,
    mark(line) {
      band.hidden = line === undefined;
      element.style.setProperty("--line-number", String(line ?? 1));
    },
    select(line) {
      const lines = area.value.split("\n");
      const start = lines.slice(0, line - 1).reduce((sum, earlier) => sum + earlier.length + 1, 0);
      area.focus();
      area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
      area.scrollTop = (line - 4) * parseFloat(getComputedStyle(area).lineHeight);
    },
  };
}
