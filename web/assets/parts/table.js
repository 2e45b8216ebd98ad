// A suite as a table, with a colour for each level. Only the rows and columns in view are built.

import { h } from "../lib/dom.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Suite } from "../lib/types.js" */

/** In pixels. The style sheet takes the row's height from here. */
const [ROW_HEIGHT, CHARACTER_WIDTH, PADDING, WIDEST] = [32, 8, 26, 280];
/** Up to here everything is built, so that the browser's search finds it. */
const [FEW_ROWS, FEW_COLUMNS] = [150, 40];
const SPARE_ROWS = 12;
const SPARE_WIDTH = 400;
const COLOURS = 8;

/**
 * @typedef {object} Options
 * @property {string} label
 * @property {{ head: string, width: number, cell: (row: string[]) => Child }[]} [extras] Columns before the factors.
 * @property {(line: HTMLTableRowElement, row: string[]) => void} [paint] Brings a row's look up to date.
 * @property {Suite} [coloursOf] The suite whose levels set the colours, if not this one.
 */

/**
 * @param {Suite} suite
 * @param {Options} options
 * @returns {{ element: HTMLElement, repaint: () => void, reveal: (row: number, factor: number) => void }}
 */
export function suiteTable({ factors, rows }, { label, extras = [], paint, coloursOf }) {
  const natural = new Intl.Collator("en", { numeric: true }).compare;
  const levels = factors.map((_, factor) =>
    [...new Set((coloursOf?.rows ?? rows).map((row) => row[factor + 1]))].sort(natural),
  );
  /** @type {(texts: string[]) => number} */
  const widthOf = (texts) =>
    Math.min(
      texts.reduce((most, text) => Math.max(most, text.length), 2) * CHARACTER_WIDTH + PADDING,
      WIDEST,
    );
  const leading = [
    widthOf(["Test", ...rows.map(([id]) => id)]),
    ...extras.map(({ width }) => width),
  ];
  const edges = [leading.reduce((sum, width) => sum + width)];
  factors.forEach((name, factor) => edges.push(edges[factor] + widthOf([name, ...levels[factor]])));

  const [head, body, above, below] = [
    h("tr", { "aria-rowindex": 1 }),
    h("tbody"),
    gap("tr"),
    gap("tr"),
  ];
  const table = h(
    "table",
    {
      class: "suite",
      "aria-label": label,
      "aria-rowcount": rows.length + 1,
      "aria-colcount": leading.length + factors.length,
    },
    h("thead", {}, head),
    body,
  );
  const element = h(
    "div",
    { class: "scroller", tabindex: 0, role: "group", "aria-label": `${label}, which scrolls` },
    table,
  );
  table.style.setProperty("--row", `${ROW_HEIGHT}px`);
  table.style.width = `${edges[factors.length]}px`;
  body.append(above, below);
  /** @type {Map<number, HTMLTableRowElement>} */
  const lines = new Map();
  let [from, to] = [0, 0];

  /**
   * Puts a line's cells after its leading ones, which stay, and so keep the focus.
   * @param {HTMLTableRowElement} line
   * @param {(factor: number) => HTMLElement} cell
   * @returns {HTMLElement[]} What stands for the columns to the left and to the right.
   */
  function setCells(line, cell) {
    [...line.cells].slice(leading.length).forEach((old) => old.remove());
    const sides = [gap("td"), gap("td")];
    const cells = factors.slice(from, to).map((_, place) => cell(from + place));
    cells.forEach((own, place) => (own.ariaColIndex = String(leading.length + from + place + 1)));
    line.append(
      ...(from > 0 ? [sides[0]] : []),
      ...cells,
      ...(to < factors.length ? [sides[1]] : []),
    );
    return sides;
  }

  /** @type {(line: HTMLTableRowElement, row: string[]) => void} */
  function setLevels(line, row) {
    setCells(line, (factor) => {
      const level = row[factor + 1];
      const colour = Math.max(levels[factor].indexOf(level), 0) % COLOURS;
      return h(
        "td",
        { class: `level-${colour}`, "data-factor": factor, title: `${factors[factor]} = ${level}` },
        level,
      );
    });
    paint?.(line, row);
  }

  function render() {
    const { scrollTop, scrollLeft } = element;
    const [height, width] = [
      element.clientHeight || innerHeight,
      element.clientWidth || innerWidth,
    ];
    /** @type {(x: number) => number} */
    const factorAt = (x) => edges.findLastIndex((edge, factor) => factor === 0 || edge <= x);
    const wanted =
      factors.length <= FEW_COLUMNS
        ? [0, factors.length]
        : [factorAt(scrollLeft - SPARE_WIDTH), factorAt(scrollLeft + width + SPARE_WIDTH)];
    if (wanted[0] !== from || wanted[1] !== to) {
      [from, to] = wanted;
      const [left, right] = setCells(head, (factor) =>
        sized(
          h("th", { scope: "col", title: factors[factor] }, factors[factor]),
          edges[factor + 1] - edges[factor],
        ),
      );
      sized(left, edges[from] - edges[0]);
      sized(right, edges[factors.length] - edges[to]);
      lines.forEach((line, index) => setLevels(line, rows[index]));
    }

    const all = rows.length <= FEW_ROWS;
    const first = all ? 0 : Math.max(Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
    const end = all
      ? rows.length
      : Math.min(Math.ceil((scrollTop + height) / ROW_HEIGHT) + SPARE_ROWS, rows.length);
    for (const [index, line] of lines) {
      if (index >= first && index < end) continue;
      if (line.contains(document.activeElement)) element.focus({ preventScroll: true });
      line.remove();
      lines.delete(index);
    }
    for (let index = end - 1; index >= first; index -= 1) {
      if (lines.has(index)) continue;
      const row = rows[index];
      const line = h(
        "tr",
        { "aria-rowindex": index + 2 },
        h("th", { scope: "row" }, row[0]),
        extras.map(({ cell }) => h("td", { class: "extra" }, cell(row))),
      );
      setLevels(line, row);
      (lines.get(index + 1) ?? below).before(line);
      lines.set(index, line);
    }
    above.style.height = `${first * ROW_HEIGHT}px`;
    below.style.height = `${(rows.length - end) * ROW_HEIGHT}px`;
  }

  head.append(
    ...["Test", ...extras.map((extra) => extra.head)].map((text, place) =>
      sized(h("th", { scope: "col", class: place > 0 && "extra" }, text), leading[place]),
    ),
  );
  element.addEventListener("scroll", render);
  new ResizeObserver(() => requestAnimationFrame(render)).observe(element);
  render();
  return {
    element,
    repaint: () => lines.forEach((line, index) => paint?.(line, rows[index])),
    reveal: (row, factor) =>
      element.scrollTo(edges[factor] - edges[0], Math.max(row - 2, 0) * ROW_HEIGHT),
  };
}

/**
 * What stands for the rows or columns that are not built.
 * @param {"tr" | "td"} tag
 * @returns {HTMLElement}
 */
function gap(tag) {
  return h(tag, { class: "gap", "aria-hidden": "true" });
}

/**
 * @param {HTMLElement} cell
 * @param {number} width
 * @returns {HTMLElement}
 */
function sized(cell, width) {
  cell.style.width = `${width}px`;
  return cell;
}
