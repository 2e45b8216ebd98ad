// A live list of jobs or hunts. The filter and the page are in the URL.

import { call } from "../lib/api.js";
import { byId, h, refill } from "../lib/dom.js";
import { poll } from "../lib/poll.js";
import { STATUSES, empty, failure, loading } from "./pieces.js";

/** @import { HuntStatus, Status } from "../lib/types.js" */

/**
 * @template Item
 * @typedef {{ element: HTMLElement, update: (item: Item) => void }} Row It is brought up to date without being replaced.
 */

/**
 * @template Item
 * @typedef {object} Listing
 * @property {"jobs" | "hunts"} route
 * @property {string} heading
 * @property {(Status | HuntStatus)[]} statuses
 * @property {[head: string, isNumber?: boolean][]} columns Those before the actions.
 * @property {(first: Item, changed: () => void) => Row<Item>} row
 * @property {() => HTMLElement} none What shows while there are none at all.
 */

const PAGE = 20;
const [BUSY_MS, IDLE_MS] = [1000, 3000];

/**
 * @template {{ id: string, status: string }} Item
 * @param {Listing<Item>} listing
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
export function listView({ route, heading, statuses, columns, row, none }, query, signal) {
  const [status, cursors] = [query.get("status") ?? "", query.get("pages")?.split(".") ?? []];
  /** @type {(members: Record<string, string>) => string} */
  const withQuery = (members) => {
    const given = new URLSearchParams(Object.entries(members).filter(([, value]) => value));
    return given.size ? `${route}?${given}` : route;
  };
  const path = withQuery({ limit: String(PAGE), status, cursor: cursors.at(-1) ?? "" });
  /**
   * A link has the cursors of the pages so far, which is how a page knows the one before.
   * @type {(status: string, cursors: string[]) => string}
   */
  const link = (status, cursors) => `#/${withQuery({ status, pages: cursors.join(".") })}`;

  const heads = columns.map(([head, isNumber]) =>
    h("th", { scope: "col", class: isNumber && "number" }, head),
  );
  const body = h("tbody");
  const table = h(
    "table",
    { class: "jobs" },
    h(
      "thead",
      {},
      h("tr", {}, heads, h("th", { scope: "col" }, h("span", { class: "unseen" }, "Actions"))),
    ),
    body,
  );
  const [content, pages] = [
    h("div", { class: "card flush" }, loading(route)),
    h("nav", { class: "spread", "aria-label": "Pages" }),
  ];
  /** @type {Map<string, Row<Item>>} */
  let rows = new Map();

  /** @param {Item[]} items */
  function show(items) {
    const before = rows;
    rows = new Map(items.map((own) => [own.id, before.get(own.id) ?? row(own, () => refresh())]));
    for (const [id, { element }] of before) {
      if (rows.has(id)) continue;
      const neighbour = (
        element.nextElementSibling ?? element.previousElementSibling
      )?.querySelector("a");
      if (element.contains(document.activeElement)) (neighbour ?? byId("view")).focus();
      element.remove();
    }
    [...rows.values()].forEach(({ element, update }, place) => {
      update(items[place]);
      if (body.children[place] !== element)
        body.insertBefore(element, body.children[place] ?? null);
    });
    refill(content, items.length > 0, () => {
      if (items.length) return table;
      if (!status && !cursors.length) return none();
      return empty(
        `No such ${route}`,
        "Nothing matches here.",
        h("a", { class: "button", href: link("", []) }, `Show all ${route}`),
      );
    });
  }

  const refresh = poll(
    async () => {
      /** @type {Record<typeof route, Item[]> & { next: string | null }} */
      const page = JSON.parse((await call(path, { signal })).text);
      const [items, next] = [page[route], page.next];
      show(items);
      /** @type {(label: string, to: string[] | false) => HTMLElement} */
      const step = (label, to) =>
        to ? h("a", { class: "button", href: link(status, to) }, label) : h("span");
      refill(pages, next, () =>
        next || cursors.length
          ? [
              step("Newer", cursors.length > 0 && cursors.slice(0, -1)),
              h("span", { class: "quiet" }, `Page ${cursors.length + 1}`),
              step("Older", next !== null && [...cursors, next]),
            ]
          : null,
      );
      const isBusy = items.some((own) => ["queued", "running", "thinking"].includes(own.status));
      return isBusy ? BUSY_MS : IDLE_MS;
    },
    (refused) => refill(content, refused.message, () => failure(refused, () => refresh())),
    signal,
  );

  const filters = [["", "All"], ...statuses.map((own) => [own, STATUSES[own]])].map(
    ([value, label]) =>
      h("a", { href: link(value, []), "aria-current": value === status && "true" }, label),
  );
  return h(
    "div",
    { class: "stack" },
    h("h1", {}, heading),
    h("nav", { class: "filters", "aria-label": "Status" }, filters),
    content,
    pages,
  );
}
