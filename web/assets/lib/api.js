// Calls to the server. Paths are relative, so the page also works under a proxy's prefix.

import { askForToken, token } from "../parts/token.js";

/** @import { Problem } from "./types.js" */

/** A call that only reads is answered at once, so after this long its connection has hung. */
const READ_TIMEOUT_MS = 20_000;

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
  get isTemporary() {
    return [0, 429, 502, 503, 504].includes(this.status);
  }
}

/**
 * Calls the server, with the token if there is one. After a 401 it asks for a token and tries again.
 * @param {string} path
 * @param {RequestInit} [options]
 * @returns {Promise<{ response: Response, text: string, body: Blob }>}
 */
export async function send(path, options = {}) {
  for (;;) {
    const headers = new Headers(options.headers);
    const sentToken = token();
    if (sentToken) headers.set("authorization", `Bearer ${sentToken}`);
    const timeout = new AbortController();
    const isReading = !options.method;
    const timer = setTimeout(() => {
      if (isReading) timeout.abort();
    }, READ_TIMEOUT_MS);
    const signal = options.signal
      ? AbortSignal.any([timeout.signal, options.signal])
      : timeout.signal;
    let response;
    let body;
    try {
      const request = fetch(path, { ...options, headers, signal, cache: "no-store" });
      response = await request.finally(() => clearTimeout(timer));
      body = await response.blob();
    } catch {
      options.signal?.throwIfAborted();
      throw new Refusal(0, { detail: "The server cannot be reached." });
    }
    const hasNewToken = response.status === 401 && (await askForToken(sentToken));
    if (!hasNewToken) return { response, text: await body.text(), body };
  }
}

/**
 * Calls the server, and throws a `Refusal` if it answers with an error.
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
 * Sorts a caught error: a `Refusal` is returned, an aborted call gives `null`, and anything else is
 * a bug in the page and is thrown again.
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
