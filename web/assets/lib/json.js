// JSON without loss. `JSON.parse` would turn the level 1.50 into 1.5, round a seed, and reorder
// factors whose names are numbers.

const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|[-\w][\w.+-]*|[{}[\],:]/g;

/**
 * Parses JSON with every number and boolean as a string, spelt as it was written.
 * @param {string} text
 * @returns {unknown}
 */
export function parseAsText(text) {
  const bare = /^(?:-?\d|true|false)/;
  return JSON.parse(text.replace(TOKENS, (token) => (bare.test(token) ? `"${token}"` : token)));
}

/**
 * The members of a JSON object, in order, each as the text of its value.
 * @param {string} text
 * @returns {Map<string, string>}
 */
export function members(text) {
  const found = new Map();
  let [depth, name, start] = [0, "", -1];
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    if (token === "}" || token === "]") depth -= 1;
    if (start >= 0 && (depth === 0 || (depth === 1 && token === ","))) {
      found.set(JSON.parse(name), text.slice(start, index).trim());
      start = -1;
    } else if (start < 0 && token === ":") start = index + 1;
    else if (start < 0) name = token;
    if (token === "{" || token === "[") depth += 1;
  }
  return found;
}

/**
 * The inverse of `members`, a member to a line.
 * @param {Iterable<[string, string]>} all
 * @returns {string}
 */
export function objectOf(all) {
  const lines = [...all].map(([name, value]) => `  ${JSON.stringify(name)}: ${value}`);
  return `{\n${lines.join(",\n")}\n}`;
}
