// Calls to the server. Paths are relative, so the page also works under a proxy's prefix.

import { askForToken, token } from "../parts/token.js";

/** @import { Problem } from "./types.js" */

const ANSWER_MS = 20_000;

/** The server refused a call, or with status 0, could not be reached. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {Problem} problem
   */
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.problem = problem;
  }

  /** @returns {boolean} Whether the same call may work later. */
  get passes() {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

/**
 * One call, with the token if there is one.
 * @param {string} path
 * @param {RequestInit} [options]
 * @returns {Promise<{ response: Response, text: string, body: Blob }>}
 */
export async function send(path, options = {}) {
  for (;;) {
    const [headers, sent] = [new Headers(options.headers), token()];
    if (sent) headers.set("authorization", `Bearer ${sent}`);
    // A call that only reads is answered at once, unless the connection has hung.
    const [hung, isReading] = [new AbortController(), !options.method];
    const timer = setTimeout(() => isReading && hung.abort(), ANSWER_MS);
    const signal = AbortSignal.any([hung.signal, options.signal ?? hung.signal]);
    let response, body;
    try {
      response = await fetch(path, { ...options, headers, signal, cache: "no-store" }).finally(() =>
        clearTimeout(timer),
      );
      body = await response.blob();
    } catch {
      options.signal?.throwIfAborted();
      throw new Refusal(0, { detail: "The server cannot be reached." });
    }
    if (response.status !== 401 || !(await askForToken(sent)))
      return { response, text: await body.text(), body };
  }
}

/**
 * The same, but an error response is thrown.
 * @param {string} path
 * @param {RequestInit} [options]
 * @returns {Promise<{ response: Response, text: string, body: Blob }>}
 */
export async function call(path, options) {
  const { response, text, body } = await send(path, options);
  if (response.ok) return { response, text, body };
  const isProblem = response.headers.get("content-type")?.includes("problem+json");
  const detail = `The server answered ${response.status} ${response.statusText}.`;
  throw new Refusal(response.status, isProblem ? JSON.parse(text) : { detail });
}

/**
 * @param {string} path
 * @param {string | Blob} body
 * @param {AbortSignal} [signal]
 * @returns {Promise<string>}
 */
export async function post(path, body, signal) {
  return (await call(path, { method: "POST", body, signal })).text;
}

/**
 * Lets through an error of the page's own, and gives `null` for a call that was broken off.
 * @param {unknown} error
 * @returns {Refusal | null}
 */
export function refusal(error) {
  if (error instanceof Refusal) return error;
  if (error instanceof DOMException && error.name === "AbortError") return null;
  throw error;
}

/**
 * @param {string} id
 * @returns {string}
 */
export function jobPath(id) {
  return `jobs/${encodeURIComponent(id)}`;
}

/**
 * @param {string} id
 * @returns {string}
 */
export function huntPath(id) {
  return `hunts/${encodeURIComponent(id)}`;
}
