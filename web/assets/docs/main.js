// The API browser: the server's own OpenAPI document, laid out for reading and for trying.

import { call } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { poll } from "../lib/poll.js";
import { sentence } from "../lib/words.js";
import { card, failure, loading } from "../parts/pieces.js";
import { startShell } from "../parts/shell.js";
import { operationItem } from "./operation.js";
import { schemaItem } from "./schema.js";

/** @import { Operation } from "./operation.js" */
/** @import { Schema } from "./schema.js" */

/**
 * @typedef {object} Specification
 * @property {{ version: string }} info
 * @property {{ name: string, description: string }[]} tags
 * @property {Record<string, Record<string, Operation>>} paths
 * @property {{ schemas: Record<string, Schema> }} components
 */

/**
 * Unfolds the route or schema that the URL's fragment names.
 * @returns {void}
 */
function openLinked() {
  const linked = document.getElementById(location.hash.slice(1));
  if (!(linked instanceof HTMLDetailsElement)) return;
  linked.open = true;
  linked.querySelector("summary")?.focus();
  linked.scrollIntoView();
}

/** @returns {Promise<null>} */
async function load() {
  /** @type {Specification} */
  const { info, tags, paths, components } = JSON.parse((await call("openapi.json")).text);
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method, operation })),
  );
  const groups = tags.map(({ name, description }) => {
    const tagged = routes.filter(({ operation }) => operation.tags.includes(name));
    const items = tagged.map(({ method, path, operation }) =>
      operationItem(method.toUpperCase(), path, operation),
    );
    return card(
      sentence(name),
      h("p", { class: "quiet" }, description),
      h("div", { class: "routes" }, items),
    );
  });
  const schemas = Object.entries(components.schemas).map(([name, schema]) =>
    schemaItem(name, schema),
  );
  const about = h(
    "p",
    { class: "lead" },
    `Everything that the dashboard does, for scripts and CI. Version ${info.version}, also as `,
    h("a", { href: "openapi.yaml" }, "openapi.yaml"),
    ".",
  );
  fill(
    byId("view"),
    h(
      "div",
      { class: "stack" },
      h("header", {}, h("h1", {}, "API"), about),
      groups,
      card("Schemas", h("div", { class: "routes" }, schemas)),
    ),
  );
  openLinked();
  return null;
}

startShell();
byId("sections").querySelector("[href=docs]")?.setAttribute("aria-current", "page");
fill(byId("view"), loading("the routes"));
const retry = poll(
  load,
  (refused) =>
    fill(
      byId("view"),
      failure(refused, () => retry()),
    ),
  new AbortController().signal,
);
window.addEventListener("hashchange", openLinked);
