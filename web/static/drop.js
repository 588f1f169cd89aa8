// Files and folders that are dropped on the window.

import { byId } from "./dom.js";
import { toast } from "./notices.js";

/** @typedef {(key: string, file: File) => void} Take */

/** @param {Take} take Gets each file, with its path from what was dropped. */
export function onDrop(take) {
  const veil = byId("drop");
  const hasFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("Files");

  addEventListener("dragenter", (event) => hasFiles(event) && (veil.hidden = false));
  addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
  veil.ondragleave = () => (veil.hidden = true);
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil.hidden = true;
    for (const item of Array.from(event.dataTransfer?.items ?? [])) {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      if (entry?.isDirectory) walk(entry, take).catch((error) => toast(`Cannot read ${entry.name}: ${error.message}`, "bad"));
      else if (file) take(file.name, file);
    }
  });
}

/**
 * Takes all that is in a folder, apart from hidden files such as .DS_Store.
 * @param {FileSystemEntry} entry
 * @param {Take} take
 */
async function walk(entry, take) {
  if (entry.isFile) {
    const file = await new Promise((...settle) => /** @type {FileSystemFileEntry} */ (entry).file(...settle));
    return take(entry.fullPath.slice(1), file);
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((...settle) => reader.readEntries(...settle));
    if (batch.length === 0) return;
    for (const child of batch) if (!child.name.startsWith(".")) await walk(child, take);
  }
}
