// The schemas of the OpenAPI document, as tables of fields.

import { h } from "../lib/dom.js";

/** @import { Child } from "../lib/dom.js" */
/** @typedef {{ name: string, about: Child[], description?: string }} Field */

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string} [description]
 * @property {unknown[]} [enum]
 * @property {Schema} [items]
 * @property {Schema[]} [oneOf]
 * @property {Schema[]} [anyOf]
 * @property {Schema[]} [allOf]
 * @property {Record<string, Schema>} [properties]
 * @property {string[]} [required]
 * @property {number} [minimum]
 * @property {number} [maximum]
 */

/**
 * A description, in which backticks mark code.
 * @param {string} [text]
 * @returns {Child[]}
 */
export function prose(text = "") {
  return text.split("`").map((part, place) => (place % 2 ? h("code", {}, part) : part));
}

/**
 * A type in a few words, with a link to each named schema.
 * @param {Schema} [schema]
 * @returns {Child[]}
 */
export function typeOf(schema = {}) {
  /** @type {(parts: Child[][], word: string) => Child[]} */
  const joined = (parts, word) => parts.flatMap((part, place) => [place > 0 && word, ...part]);
  const name = schema.$ref?.split("/").at(-1);
  const choices = schema.oneOf ?? schema.anyOf;
  if (name) return [h("a", { href: `#schema-${name}` }, name)];
  if (choices) return joined(choices.map(typeOf), " or ");
  if (schema.allOf) return joined(schema.allOf.map(typeOf), " and ");
  if (schema.enum) {
    const words = schema.enum.map((word) => [h("code", {}, String(word))]);
    return joined(words, ", ");
  }
  const range =
    schema.maximum === undefined ? "" : ` from ${schema.minimum ?? 0} to ${schema.maximum}`;
  const types = [schema.type ?? "any"].flat().map((type) => {
    if (type === "array") return ["list of ", ...typeOf(schema.items)];
    if (type === "null") return [type];
    return [type + range];
  });
  return joined(types, " or ");
}

/**
 * @param {Field[]} fields
 * @returns {Child}
 */
export function fieldList(fields) {
  const items = fields.map(({ name, about, description }) =>
    h(
      "div",
      {},
      h("dt", {}, h("code", {}, name), " ", h("small", {}, about)),
      h("dd", {}, prose(description)),
    ),
  );
  return items.length > 0 && h("dl", { class: "definitions" }, items);
}

/**
 * @param {string} name
 * @param {Schema} schema
 * @returns {HTMLElement}
 */
export function schemaItem(name, schema) {
  const fields = [schema, ...(schema.allOf ?? [])].flatMap(({ properties = {}, required = [] }) =>
    Object.entries(properties).map(([field, property]) => ({
      name: field,
      about: [...typeOf(property), !required.includes(field) && ", optional"],
      description:
        property.description ?? property.oneOf?.find((choice) => choice.description)?.description,
    })),
  );
  const body = [
    h("p", {}, prose(schema.description)),
    !schema.properties && h("p", {}, typeOf(schema)),
    fieldList(fields),
  ];
  return h(
    "details",
    { id: `schema-${name}` },
    h("summary", {}, h("code", {}, name)),
    h("div", { class: "stack" }, body),
  );
}
