// What the browser remembers. Storage may be full or forbidden, so the page keeps its own copy.

/** @type {Map<string, unknown>} */
const copies = new Map();

/**
 * @param {string} key
 * @param {"sessionStorage" | "localStorage"} [storage]
 * @returns {unknown} `null` if there is nothing.
 */
export function recall(key, storage = "sessionStorage") {
  if (copies.has(key)) return copies.get(key);
  try {
    return JSON.parse(window[storage].getItem(`locarray.${key}`) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {unknown} value
 * @param {"sessionStorage" | "localStorage"} [storage]
 * @returns {void}
 */
export function remember(key, value, storage = "sessionStorage") {
  copies.set(key, value);
  try {
    // If the new value does not fit, an older one must not come back after a reload.
    window[storage].removeItem(`locarray.${key}`);
    window[storage].setItem(`locarray.${key}`, JSON.stringify(value));
  } catch {
    // The copy serves until the page is closed.
  }
}
