// A picture of every pair of settings: cleared, suspect, or not yet run.

import { fill, h, svg } from "../lib/dom.js";
import { figure } from "../lib/words.js";

/** @import { PairMap } from "../lib/types.js" */

/** By the server's letter. The mark tells the state without colour, and is drawn in a cell of size 1. */
const STATES = {
  c: { name: "cleared", label: "Cleared", mark: "m.28 .52l.16 .18l.3 -.4" },
  s: { name: "suspect", label: "Suspect", mark: "m.5 .24v.32m0 .14v.08" },
  x: { name: "cause", label: "Confirmed cause", mark: "m.3 .3l.4 .4m0 -.4l-.4 .4" },
  o: { name: "open", label: "Not yet run", mark: "" },
};
/** A larger map has no room for names and marks. */
const MOST_NAMED = 60;
/** In pixels. */
const [CELL, CHARACTER, LONGEST_NAME, UNNAMED_SIDE] = [18, 6.7, 24, 720];

/**
 * @param {string[]} lines
 * @param {string} letter
 * @param {boolean} isMarked
 * @returns {SVGElement}
 */
function cellsOf(lines, letter, isMarked) {
  const { name, mark } = STATES[/** @type {keyof typeof STATES} */ (letter)];
  const places = lines.flatMap((line, y) =>
    [...line].flatMap((own, x) => (own === letter ? [`M${x} ${y}`] : [])),
  );
  /** @type {(shape: string) => string} */
  const everywhere = (shape) => places.map((place) => place + shape).join("");
  return svg(
    "g",
    { class: name },
    svg("path", { class: "cells", d: everywhere("m.05 .05h.9v.9h-.9z") }),
    isMarked && mark && svg("path", { class: "marks", d: everywhere(mark) }),
  );
}

/**
 * @param {PairMap} map
 * @returns {HTMLElement[]}
 */
export function pairPicture({ settings, pairs }) {
  const names = settings.map((setting) => Object.entries(setting)[0].join(" = "));
  // The first factor pairs with none before it, and the last with none after it.
  const factors = settings.map((setting) => Object.keys(setting)[0]);
  const [skipped, columns] = [
    factors.lastIndexOf(factors[0]) + 1,
    factors.indexOf(factors[factors.length - 1]),
  ];
  const lines = pairs.slice(skipped);
  if (!lines.length)
    return [h("p", { class: "quiet" }, "Only one factor varies, so there are none.")];

  const isNamed = names.length <= MOST_NAMED;
  const short = names.map((name) =>
    name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name,
  );
  const cell = isNamed ? CELL : UNNAMED_SIDE / names.length;
  const margin = isNamed ? 8 + CHARACTER * Math.max(...short.map((name) => name.length)) : 0;
  const [width, height] = [margin + columns * cell, margin + lines.length * cell];
  /** @type {(name: string, transform: string) => SVGElement} */
  const label = (name, transform) => svg("text", { transform }, name);
  const labels = isNamed && [
    ...short
      .slice(skipped)
      .map((name, y) => label(name, `translate(${margin - 6} ${(y + 0.5) * cell})`)),
    ...short
      .slice(0, columns)
      .map((name, x) =>
        label(name, `translate(${margin + (x + 0.5) * cell} ${height - margin + 6}) rotate(-90)`),
      ),
  ];
  const all = lines.join("");
  const counts = Object.entries(STATES).map(([letter, { label }]) => ({
    letter,
    text: `${label}: ${figure(all.split(letter).length - 1)}`,
  }));
  const picture = svg(
    "svg",
    {
      class: "pairs",
      width,
      height,
      role: "img",
      "aria-label": counts.map(({ text }) => text).join(", "),
    },
    svg(
      "g",
      { transform: `translate(${margin} 0) scale(${cell})` },
      counts.map(({ letter }) => cellsOf(lines, letter, isNamed)),
    ),
    labels,
  );

  const hint = "Point at a square, or tap it, to see its pair. The rules forbid the blank ones.";
  const pointed = h("p", { class: "quiet pointed" }, hint);
  /** @param {PointerEvent} event */
  function point({ clientX, clientY }) {
    const { left, top } = picture.getBoundingClientRect();
    const [x, y] = [clientX - left - margin, clientY - top].map((own) => Math.floor(own / cell));
    const state = STATES[/** @type {keyof typeof STATES} */ (lines[y]?.[x])];
    fill(pointed, state ? `${state.label}: ${names[x]} and ${names[y + skipped]}` : hint);
  }
  picture.addEventListener("pointermove", point);
  picture.addEventListener("pointerdown", point);

  const legend = counts.map(({ letter, text }) =>
    h(
      "li",
      {},
      svg(
        "svg",
        { class: "pairs", width: CELL, height: CELL, viewBox: "0 0 1 1", "aria-hidden": "true" },
        cellsOf([letter], letter, true),
      ),
      text,
    ),
  );
  return [
    h(
      "p",
      { class: "quiet" },
      "A pair is cleared once a test with it has passed. It is suspect while it was only in failed tests that no confirmed cause explains. A cause of three settings has no square of its own.",
    ),
    h("ul", { class: "legend" }, legend),
    h(
      "div",
      { class: "map", tabindex: 0, role: "group", "aria-label": "The pairs, which scroll" },
      picture,
    ),
    pointed,
  ];
}
