// Files in and out of the page.

import { announce } from "../parts/shell.js";
import { post, refusal } from "./api.js";
import { h } from "./dom.js";

/** The server's limit on a body. */
const MOST_BYTES = 16 << 20;

/** @typedef {{ name: string, text: string }} TextFile */

/**
 * Reads the encodings that the server does: UTF-8, UTF-16 with or without a mark, or Windows-1252.
 * @param {Uint8Array} bytes
 * @returns {string}
 */
function decode(bytes) {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0)
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0)
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/**
 * Lets files be dropped on `zone`, and returns a button that picks them.
 * @param {HTMLElement} zone
 * @param {string} label
 * @param {(files: TextFile[]) => void} take
 * @returns {HTMLElement}
 */
export function fileButton(zone, label, take) {
  /** @param {File[]} files */
  async function read(files) {
    if (files.reduce((sum, file) => sum + file.size, 0) > MOST_BYTES) {
      return announce("That is more than the 16 MiB that the server takes.");
    }
    const texts = [];
    for (const file of files) {
      let bytes;
      try {
        bytes = new Uint8Array(await file.arrayBuffer());
      } catch {
        return announce(`${file.name} cannot be read. If it is a folder, pick the files in it.`);
      }
      try {
        // A workbook is a zip archive, which the server reads for us.
        const isWorkbook = [0x50, 0x4b, 3, 4].every((byte, place) => bytes[place] === byte);
        texts.push({
          name: file.name,
          text: isWorkbook ? await post("sheet", file) : decode(bytes),
        });
      } catch (error) {
        return announce(`${file.name} cannot be read: ${refusal(error)?.message}`);
      }
    }
    if (texts.length) take(texts);
  }

  zone.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.add("dropping");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("dropping"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("dropping");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    read([...event.dataTransfer.files]);
  });
  const input = h("input", { type: "file", multiple: true, class: "unseen" });
  input.addEventListener("change", async () => {
    await read([...(input.files ?? [])]);
    input.value = "";
  });
  return h("label", { class: "button" }, label, input);
}

/**
 * @param {string} name
 * @param {string | Blob} text
 * @returns {void}
 */
export function save(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
