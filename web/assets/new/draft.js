// What is in the form, and the request that it stands for.

import { members, objectOf } from "../lib/json.js";
import { recall, remember } from "../lib/memory.js";
import { ADVANCED, OPTIONS } from "./options.js";

/** @typedef {Record<string, string>} Draft `text` is the model, and `submitted` is set once it was built. The rest are the options that were chosen. */
/** @typedef {{ route: "jobs" | "hunts", query: string, body: string }} Request */

/** @type {Record<string, string[] | undefined>} What a request cannot have beside each field. */
const RIVALS = {
  strength: ["t"],
  faults: ["d"],
  separation: ["lambda"],
  effort: ["time_budget_s"],
  time_budget_s: ["effort"],
};
const LONGEST_SHOWN = 20_000;
const LEVEL_COUNTS = /^\s*\d+\^\d+(?:[ ,]+\d+(?:\^\d+)?)*\s*$/;

/** @returns {Draft} */
export function savedDraft() {
  return /** @type {Draft | null} */ (recall("draft")) ?? { text: "" };
}

/**
 * @param {Draft} draft
 * @returns {void}
 */
export function saveDraft(draft) {
  remember("draft", draft);
}

/**
 * Groups as the form shows them, unless a name would not be read back.
 * @param {{ factors: string[], strength: number }[]} groups
 * @returns {string | false}
 */
function groupLines(groups) {
  return (
    groups.every(({ factors }) => factors.every((name) => !/[,{}]/.test(name))) &&
    groups.map(({ factors, strength }) => `${factors.join(", ")} @ ${strength}`).join("\n")
  );
}

/**
 * The draft that gives a job's request again.
 * @param {string} json
 * @returns {Draft}
 */
export function draftOf(json) {
  const rest = members(json);
  /** @type {Draft} */
  const draft = {};
  for (const { field } of OPTIONS) {
    const stored = rest.get(field);
    const rules = field === "constraints" && stored && JSON.parse(stored);
    const lines = field === "groups" && stored && groupLines(JSON.parse(stored));
    const text = rules?.length === 1 ? rules[0] : lines;
    const value = text ? JSON.stringify(text) : stored;
    // Any other list stays in the JSON, where it loses nothing.
    if (value === undefined || /^[[{]/.test(value)) continue;
    draft[field] = value.startsWith('"') ? JSON.parse(value) : value;
    rest.delete(field);
  }
  const only = rest.size === 1 && (rest.get("model") ?? rest.get("levels"));
  const typed =
    only && only.startsWith('"') && (rest.has("model") || LEVEL_COUNTS.test(JSON.parse(only)));
  return { ...draft, text: typed ? JSON.parse(only) : objectOf(rest) };
}

/**
 * A request in JSON, less the members that these options overrule.
 * @param {string} text
 * @param {string[]} fields
 * @returns {string}
 */
function without(text, fields) {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  const [all, names] = [
    [...members(text)],
    fields.flatMap((field) => [field, ...(RIVALS[field] ?? [])]),
  ];
  const kept = all.filter(([name]) => !names.includes(name));
  return kept.length < all.length ? objectOf(kept) : text;
}

/**
 * The model is the body where it can be, so that errors give its own lines.
 * @param {Draft} draft
 * @param {Request["route"]} route
 * @returns {Request}
 */
export function requestOf(draft, route) {
  const chosen = OPTIONS.filter(({ field }) => draft[field]?.trim()).filter((option) =>
    route === "hunts" ? !ADVANCED.includes(option) : option.field !== "batch",
  );
  const isTimed = chosen.some(({ field }) => field === "time_budget_s");
  const given = chosen.filter(({ field }) => field !== "effort" || !isTimed);
  const short = given.filter(({ long }) => !long).map(({ field }) => [field, draft[field].trim()]);
  const long = given
    .filter(({ long }) => long)
    .map(({ field }) => `"${field}": ${JSON.stringify(draft[field])}`);

  let body = without(
    draft.text,
    chosen.filter(({ long }) => !long).map(({ field }) => field),
  );
  if (LEVEL_COUNTS.test(body)) body = `{"levels": ${JSON.stringify(body.trim())}}`;
  if (long.length) {
    if (!/^\s*\{\s*"/.test(body)) body = `{"model": ${JSON.stringify(body)}}`;
    body = body.replace(/\}\s*$/, () => `, ${long.join(", ")}}`);
  }
  return { route, query: short.length ? `?${new URLSearchParams(short)}` : "", body };
}

/**
 * @param {Request} request
 * @param {boolean} withToken
 * @returns {string}
 */
export function curlOf({ route, query, body }, withToken) {
  let end = "MODEL";
  while (body.includes(end)) end += "_";
  const url = new URL(`${route}${query}`, location.href).href.replaceAll("'", "%27");
  const header = withToken ? `  -H "Authorization: Bearer $LOCARRAY_TOKEN" \\\n` : "";
  // A long model is better kept in its file.
  if (body.length > LONGEST_SHOWN && !body.startsWith("{"))
    return `curl '${url}' \\\n${header}  -H 'Prefer: wait=60' --data-binary @MODEL_FILE`;
  return `curl '${url}' \\\n${header}  -H 'Prefer: wait=60' --data-binary @- <<'${end}'\n${body.trimEnd()}\n${end}`;
}
