// Files in and out of the page.

import { announce } from "../parts/shell.js";
import { post, refusal } from "./api.js";
import { h } from "./dom.js";

/** The server's limit on a body. */
const MOST_BYTES = 16 << 20;
const TOO_LARGE = "That is more than the 16 MiB that the server takes.";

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
 * Unpacks a gzip file, but not much further than the server would take.
 * @param {File} file
 * @returns {Promise<Uint8Array>}
 */
async function gunzip(file) {
  const reader = file.stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  const parts = [];
  for (let size = 0; size <= MOST_BYTES;) {
    const { value } = await reader.read();
    if (!value) break;
    size += value.length;
    parts.push(value);
  }
  await reader.cancel();
  return new Uint8Array(await new Blob(parts).arrayBuffer());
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
      return announce(TOO_LARGE);
    }
    const texts = [];
    for (const file of files) {
      let bytes;
      try {
        bytes = new Uint8Array(await file.arrayBuffer());
        if (bytes[0] === 0x1f && bytes[1] === 0x8b) bytes = await gunzip(file);
      } catch {
        const advice = bytes
          ? "It is cut off or damaged."
          : "If it is a folder, pick the files in it.";
        return announce(`${file.name} cannot be read. ${advice}`);
      }
      if (bytes.length > MOST_BYTES) return announce(TOO_LARGE);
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
