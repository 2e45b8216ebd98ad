// The access token. It is kept for this tab only, and is sent only in a header.

import { h } from "../lib/dom.js";
import { recall, remember } from "../lib/memory.js";
import { ask } from "./dialog.js";

/** @type {Promise<boolean> | null} */
let asking = null;

/** @returns {string} Empty if there is none. */
export function token() {
  return String(recall("token") ?? "");
}

/**
 * Asks once, however many calls are waiting.
 * @param {string} refused The token that the server did not take.
 * @returns {Promise<boolean>} Whether there is another to try.
 */
export async function askForToken(refused) {
  if (token() !== refused) return true;
  if (asking) return asking;
  const input = h("input", {
    type: "password",
    required: true,
    autocomplete: "off",
    pattern: "\\s*[!-~]+\\s*",
    title: "Letters, digits and punctuation, with no spaces",
  });
  const content = [
    h("p", {}, "Whoever runs it can give you one. It is kept until you close this tab."),
    refused &&
      h("p", { class: "note bad", role: "alert" }, "The server did not accept that token."),
    h("label", { class: "field" }, h("span", {}, "Access token"), input),
  ];
  asking = ask("This server needs a token", content, { yes: "Continue", no: "Not now" });
  const given = await asking;
  remember("token", given ? input.value.trim() : "");
  asking = null;
  return given;
}
