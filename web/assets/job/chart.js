// A chart of the best suite's size against time, with the lower bound.

import { fill, h, svg } from "../lib/dom.js";
import { counted, duration, figure } from "../lib/words.js";
import { empty } from "../parts/pieces.js";

/** @import { Improvement, Job } from "../lib/types.js" */

const HEIGHT = 210;
/** The chart is drawn this wide while the page is not laid out yet. */
const LEAST_WIDTH = 200;
const MARGIN = { top: 20, right: 14, bottom: 26, left: 46 };

/**
 * The unit of the time axis, in seconds, so that its ticks are round hours, minutes or seconds.
 * @param {number} seconds
 * @returns {number}
 */
function timeUnit(seconds) {
  if (seconds > 7200) return 3600;
  if (seconds > 240) return 60;
  return 1;
}

/**
 * Gives round values from 0 to `most`, at least `least` apart.
 * @param {number} most
 * @param {number} count About how many.
 * @param {number} least
 * @returns {number[]}
 */
function ticks(most, count, least) {
  const rough = Math.max(most / count, least);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((size) => size * unit >= rough) ?? 10);
  return Array.from({ length: Math.floor(most / step) + 1 }, (_, index) => index * step);
}

/**
 * @param {Improvement[]} points
 * @param {number} end
 * @param {number | undefined} bound
 * @param {number} width
 * @returns {SVGElement}
 */
function draw(points, end, bound, width) {
  const first = points[0];
  const last = points[points.length - 1];
  const left = MARGIN.left;
  const right = width - MARGIN.right;
  const bottom = HEIGHT - MARGIN.bottom;
  /** @type {(seconds: number) => number} */
  const x = (seconds) => left + (seconds / end) * (right - left);
  /** @type {(rows: number) => number} */
  const y = (rows) => bottom - (rows / first.rows) * (bottom - MARGIN.top);
  const steps = points.map(({ elapsed_s, rows }) => `H${x(elapsed_s)}V${y(rows)}`).join("");
  const label = `The best suite went from ${counted(first.rows, "test")} to ${figure(last.rows)} in ${duration(last.elapsed_s)}.`;
  const unit = timeUnit(end);

  const sizeAxis = ticks(first.rows, 5, 1).flatMap((rows) => [
    svg("path", { class: "grid", d: `M${left} ${y(rows)}H${right}` }),
    svg("text", { x: left - 8, y: y(rows) + 4, "text-anchor": "end" }, figure(rows)),
  ]);
  const timeAxis = ticks(end / unit, width / 90, 0.001).map((tick) => {
    const seconds = tick * unit;
    const anchor = x(seconds) > right - 12 ? "end" : "middle";
    const text = seconds ? duration(seconds) : "0";
    return svg("text", { x: x(seconds), y: HEIGHT - 6, "text-anchor": anchor }, text);
  });
  const boundLine = [];
  if (bound) {
    const hasRoomBelow = bottom - y(bound) > 18;
    const labelY = y(bound) + (hasRoomBelow ? 15 : -6);
    boundLine.push(
      svg("path", { class: "bound", d: `M${left} ${y(bound)}H${right}` }),
      svg("text", { class: "halo", x: left + 6, y: labelY }, `Lower bound: ${figure(bound)}`),
    );
  }
  const bestLine = svg("path", {
    class: "best",
    d: `M${x(first.elapsed_s)} ${y(first.rows)}${steps}H${right}`,
  });
  const dots = points.map(({ elapsed_s, rows }) => {
    const tooltip = svg("title", {}, `${counted(rows, "test")} at ${duration(elapsed_s)}`);
    return svg("circle", { cx: x(elapsed_s), cy: y(rows), r: 3 }, tooltip);
  });
  const lastSize = svg(
    "text",
    { class: "value halo", x: right, y: y(last.rows) - 8, "text-anchor": "end" },
    counted(last.rows, "test"),
  );

  const attributes = {
    class: "chart",
    viewBox: `0 0 ${width} ${HEIGHT}`,
    role: "img",
    "aria-label": label + (bound ? ` The lower bound is ${figure(bound)}.` : ""),
  };
  return svg("svg", attributes, sizeAxis, timeAxis, boundLine, bestLine, dots, lastSize);
}

/**
 * @param {AbortSignal} signal
 * @returns {{ element: HTMLElement, update: (job: Job) => void }}
 */
export function sizeChart(signal) {
  // With no content it would be hidden, and have no width to draw in.
  const element = h("div", { class: "plot" }, " ");
  let redraw = () => {};
  window.addEventListener("resize", () => redraw(), { signal });
  return {
    element,
    update({ progress, result, finished_at }) {
      const points = progress?.improvements ?? [];
      const end = Math.max(progress?.elapsed_s ?? 0, points.at(-1)?.elapsed_s ?? 0, 0.001);
      const nothing = finished_at
        ? "No suite was verified."
        : "The line starts with the first verified suite.";
      const bound = result?.lower_bound ?? progress?.lower_bound;
      redraw = () => {
        if (points.length) {
          fill(element, draw(points, end, bound, element.clientWidth || LEAST_WIDTH));
        } else fill(element, empty("Nothing to draw", nothing));
      };
      redraw();
    },
  };
}
