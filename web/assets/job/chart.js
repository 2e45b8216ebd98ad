// The best size against time, with the lower bound.

import { fill, h, svg } from "../lib/dom.js";
import { counted, duration, figure } from "../lib/words.js";
import { empty } from "../parts/pieces.js";

/** @import { Improvement, Job, Progress } from "../lib/types.js" */

const HEIGHT = 210;
/** For a moment in which the page is not laid out. */
const LEAST_WIDTH = 200;
const MARGIN = { top: 20, right: 14, bottom: 26, left: 46 };

/**
 * A job of an earlier release has only the size at the end of each stage.
 * @param {Progress} progress
 * @returns {Improvement[]}
 */
function improvementsOf({ improvements, stages }) {
  let elapsed_s = 0;
  const ends = stages.map((stage) => ({
    elapsed_s: (elapsed_s += stage.elapsed_s),
    rows: stage.best_rows ?? 0,
  }));
  return (
    improvements ?? ends.filter(({ rows }, place) => rows > 0 && rows !== ends[place - 1]?.rows)
  );
}

/**
 * Round values from 0 to `most`, at least `least` apart.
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
  const [first, last] = [points[0], points[points.length - 1]];
  const [left, right, bottom] = [MARGIN.left, width - MARGIN.right, HEIGHT - MARGIN.bottom];
  /** @type {(seconds: number) => number} */
  const x = (seconds) => left + (seconds / end) * (right - left);
  /** @type {(rows: number) => number} */
  const y = (rows) => bottom - (rows / first.rows) * (bottom - MARGIN.top);
  const steps = points.map(({ elapsed_s, rows }) => `H${x(elapsed_s)}V${y(rows)}`).join("");
  const label = `The best suite went from ${counted(first.rows, "test")} to ${figure(last.rows)} in ${duration(last.elapsed_s)}.`;
  const unit = end > 7200 ? 3600 : end > 240 ? 60 : 1;

  return svg(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${width} ${HEIGHT}`,
      role: "img",
      "aria-label": label + (bound ? ` The lower bound is ${figure(bound)}.` : ""),
    },
    ticks(first.rows, 5, 1).flatMap((rows) => [
      svg("path", { class: "grid", d: `M${left} ${y(rows)}H${right}` }),
      svg("text", { x: left - 8, y: y(rows) + 4, "text-anchor": "end" }, figure(rows)),
    ]),
    ticks(end / unit, width / 90, 0.001).map((time) =>
      svg(
        "text",
        {
          x: x(time * unit),
          y: HEIGHT - 6,
          "text-anchor": x(time * unit) > right - 12 ? "end" : "middle",
        },
        time ? duration(time * unit) : "0",
      ),
    ),
    bound
      ? [
          svg("path", { class: "bound", d: `M${left} ${y(bound)}H${right}` }),
          svg(
            "text",
            { class: "halo", x: left + 6, y: y(bound) + (bottom - y(bound) > 18 ? 15 : -6) },
            `Lower bound: ${figure(bound)}`,
          ),
        ]
      : null,
    svg("path", { class: "best", d: `M${x(first.elapsed_s)} ${y(first.rows)}${steps}H${right}` }),
    points.map(({ elapsed_s, rows }) =>
      svg(
        "circle",
        { cx: x(elapsed_s), cy: y(rows), r: 3 },
        svg("title", {}, `${counted(rows, "test")} at ${duration(elapsed_s)}`),
      ),
    ),
    svg(
      "text",
      { class: "value halo", x: right, y: y(last.rows) - 8, "text-anchor": "end" },
      counted(last.rows, "test"),
    ),
  );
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
      const points = progress ? improvementsOf(progress) : [];
      const end = Math.max(progress?.elapsed_s ?? 0, points.at(-1)?.elapsed_s ?? 0, 0.001);
      const nothing = finished_at
        ? "No suite was verified."
        : "The line starts with the first verified suite.";
      redraw = () =>
        fill(
          element,
          points.length
            ? draw(
                points,
                end,
                result?.lower_bound ?? progress?.lower_bound,
                element.clientWidth || LEAST_WIDTH,
              )
            : empty("Nothing to draw", nothing),
        );
      redraw();
    },
  };
}
