// The model's text, with line numbers and a mark on the line at fault.

import { h } from "../lib/dom.js";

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
  const [numbers, band] = [
    h("div", { class: "numbers", "aria-hidden": "true" }),
    h("div", { class: "band", hidden: true }),
  ];
  const element = h("div", { class: "editor" }, band, numbers, area);
  area.value = text;

  function number() {
    numbers.textContent = area.value
      .split("\n")
      .map((_, line) => line + 1)
      .join("\n");
  }
  area.addEventListener("input", number);
  area.addEventListener("scroll", () =>
    element.style.setProperty("--scrolled", `${area.scrollTop}px`),
  );
  number();

  return {
    element,
    area,
    mark(line) {
      band.hidden = line === undefined;
      element.style.setProperty("--line-number", String(line ?? 1));
    },
    select(line) {
      const lines = area.value.split("\n");
      const start = lines.slice(0, line - 1).reduce((sum, own) => sum + own.length + 1, 0);
      area.focus();
      area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
      area.scrollTop = (line - 4) * parseFloat(getComputedStyle(area).lineHeight);
    },
  };
}
