// Shows one route of the API: what it takes and gives, and a form that calls it.

import { refusal, send } from "../lib/api.js";
import { button, fill, h } from "../lib/dom.js";
import { codeBlock, loading, note } from "../parts/pieces.js";
import { fieldList, prose, typeOf } from "./schema.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Field, Schema } from "./schema.js" */
/** @typedef {Record<string, { schema?: Schema, example?: unknown, examples?: Record<string, { value: unknown }> }>} Content */

/**
 * @typedef {object} Operation
 * @property {string} operationId
 * @property {string[]} tags
 * @property {string} [summary]
 * @property {string} [description]
 * @property {{ name: string, in: string, required?: boolean, description?: string, schema?: Schema }[]} [parameters]
 * @property {{ content: Content }} [requestBody]
 * @property {Record<string, { description: string, content?: Content }>} responses
 */

const MOST_SHOWN = 100_000;

/**
 * @param {Content} [content]
 * @returns {string}
 */
function exampleOf(content = {}) {
  const examples = Object.values(content).map(
    (media) => media.example ?? Object.values(media.examples ?? {})[0]?.value,
  );
  const example = examples.find((candidate) => candidate !== undefined) ?? "";
  return typeof example === "string" ? example : JSON.stringify(example, null, 2);
}

/**
 * @param {Content} [content]
 * @returns {Child[]}
 */
function typesOf(content = {}) {
  return Object.entries(content).flatMap(([media, { schema }], place) => [
    place > 0 && "; ",
    `${media}: `,
    ...typeOf(schema),
  ]);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Operation} operation
 * @returns {HTMLElement}
 */
function trialForm(method, path, { parameters = [], requestBody }) {
  const inputs = parameters.map(({ required }) =>
    h("input", { type: "text", required, autocomplete: "off" }),
  );
  const body =
    requestBody && h("textarea", { rows: 8, spellcheck: "false" }, exampleOf(requestBody.content));
  const answer = h("div", { class: "stack", role: "status" });

  async function call() {
    if (!inputs.every((input) => input.reportValidity())) return;
    const query = new URLSearchParams();
    const headers = new Headers();
    let url = path.slice(1);
    fill(answer, loading("the answer"));
    try {
      for (const [index, parameter] of parameters.entries()) {
        const { value } = inputs[index];
        if (parameter.in === "path") {
          url = url.replace(`{${parameter.name}}`, encodeURIComponent(value));
        } else if (value && parameter.in === "query") query.set(parameter.name, value);
        else if (value) headers.set(parameter.name, value);
      }
      const { response, text } = await send(query.size ? `${url}?${query}` : url, {
        method,
        headers,
        body: body?.value,
      });
      const shown = text.length > MOST_SHOWN ? `${text.slice(0, MOST_SHOWN)}…` : text;
      fill(
        answer,
        note(response.ok ? "good" : "bad", `${response.status} ${response.statusText}`),
        text && codeBlock("the answer", shown),
      );
    } catch (error) {
      // `Headers` throws a `TypeError` for a value that a header cannot hold.
      if (error instanceof TypeError) {
        fill(answer, note("bad", "A header may hold only Latin letters."));
      } else fill(answer, note("bad", refusal(error)?.message ?? ""));
    }
  }

  /** @type {(name: string, control: HTMLElement) => HTMLElement} */
  const field = (name, control) => h("label", { class: "field" }, h("span", {}, name), control);
  return h(
    "div",
    { class: "trial stack" },
    h("h3", {}, "Try it"),
    h(
      "div",
      { class: "fields" },
      inputs.map((input, index) => field(parameters[index].name, input)),
    ),
    body && field("Body", body),
    h("div", {}, button("Send", call, { class: "primary" })),
    answer,
  );
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Operation} operation
 * @returns {HTMLElement}
 */
export function operationItem(method, path, operation) {
  const { operationId, summary, description, parameters = [], requestBody, responses } = operation;
  /** @type {Field[]} */
  const inputs = parameters.map((parameter) => ({
    name: parameter.name,
    about: [...typeOf(parameter.schema), `, in the ${parameter.in}`],
    description: parameter.description,
  }));
  if (requestBody) inputs.push({ name: "body", about: typesOf(requestBody.content) });
  const answers = Object.entries(responses).map(([status, response]) => ({
    name: status,
    about: typesOf(response.content),
    description: response.description,
  }));
  const successWithExample = Object.values(responses).find(
    ({ content }) => exampleOf(content) && !content?.["application/problem+json"],
  );
  const example = exampleOf(successWithExample?.content);
  return h(
    "details",
    { id: operationId },
    h(
      "summary",
      {},
      h("span", { class: `method ${method}` }, method),
      " ",
      h("code", {}, path),
      " ",
      h("span", { class: "quiet" }, summary),
    ),
    h(
      "div",
      { class: "stack" },
      description && h("p", {}, prose(description)),
      inputs.length > 0 && h("h3", {}, "It takes"),
      fieldList(inputs),
      h("h3", {}, "It answers"),
      fieldList(answers),
      example && codeBlock("an example answer", example),
      trialForm(method, path, operation),
    ),
  );
}
