// Uploads: files that are dropped on any page or chosen, and the tray that shows them.

/** @import { Server } from "./types.js" */
import { ApiError, getTitles, upload } from "./api.js";
import { byId, h, patch } from "./dom.js";
import { onDrop } from "./drop.js";
import * as format from "./format.js";
import { icon } from "./icons.js";
import { titleHref } from "./route.js";

/** The event that the window gets when a file has reached the archive. */
export const uploaded = "origin-uploaded";

/** Leaves most of the browser's six connections to the page. */
const atOnce = 2;

/**
 * @typedef {object} Upload
 * @property {string} key
 * @property {File} file
 * @property {"queued" | "sending" | "taken" | "failed" | "done"} state
 * @property {boolean} replace
 * @property {number} sent In bytes.
 * @property {string} error
 * @property {AbortController} cancel
 */

/** @type {Set<Upload>} */
const uploads = new Set();
const picker = byId("files", HTMLInputElement);
let limit = 0;

export function chooseFiles() {
  picker.click();
}

/** @param {Server} server */
export function acceptUploads(server) {
  limit = server.upload_limit;
  onDrop(add);
  picker.onchange = () => {
    for (const file of Array.from(picker.files ?? [])) add(file.name, file);
    picker.value = "";
  };
  addEventListener("beforeunload", (event) => inState("sending").length > 0 && event.preventDefault());
}

/**
 * @param {string} key
 * @param {File} file
 */
function add(key, file) {
  uploads.add({ key, file, state: "queued", replace: false, sent: 0, error: "", cancel: new AbortController() });
  advance();
}

/** @param {Upload["state"]} state */
function inState(state) {
  return [...uploads].filter((u) => u.state === state);
}

function advance() {
  for (const u of inState("queued").slice(0, atOnce - inState("sending").length)) {
    Object.assign(u, { state: "sending", sent: 0 });
    send(u).then(
      () => {
        u.state = "done";
        dispatchEvent(new Event(uploaded));
      },
      (error) => Object.assign(u, { state: error.status === 409 ? "taken" : "failed", error: error.message }),
    ).finally(advance);
  }
  show();
}

/**
 * Looks first for what the server would refuse, since a browser may send much of
 * a file before it reads the answer.
 * @param {Upload} u
 */
async function send(u) {
  const { key, file, replace, cancel } = u;
  if (file.size > limit) throw new ApiError(413, `It is ${format.budget(file.size)}, and limits.upload allows ${format.budget(limit)}.`);
  if (!replace && (await getTitles({ prefix: key, limit: "1" })).titles[0]?.key === key) throw new ApiError(409);
  await upload(key, file, {
    replace, signal: cancel.signal,
    progress(bytes) {
      u.sent = bytes;
      show();
    },
  });
}

/** @param {Upload[]} some */
function dismiss(some) {
  for (const u of some) {
    u.cancel.abort();
    uploads.delete(u);
  }
  show();
}

function show() {
  const done = inState("done");
  byId("uploads").hidden = uploads.size === 0;
  patch(byId("uploads"),
    h("header", {},
      h("h2", { role: "status" }, `${done.length} of ${format.count(uploads.size, "file")} uploaded`),
      done.length > 0 && h("button", { class: "bare", onclick: () => dismiss(done) }, "Clear")),
    h("ul", {}, ...[...uploads].map(row)));
}

/** @param {Upload} u */
function row(u) {
  const { key, file, state, sent } = u;
  const retry = (/** @type {string} */ verb, /** @type {boolean} */ replace) =>
    h("button", {
      onclick() {
        Object.assign(u, { state: "queued", replace });
        advance();
      },
    }, verb);
  const status = {
    queued: "Waiting",
    sending: sent < file.size ? `${format.size(sent)} of ${format.size(file.size)}` : "Storing…",
    taken: "The archive already has a file by this name.",
    failed: u.error,
    done: `Uploaded, ${format.size(file.size)}`,
  }[state];
  const busy = state === "queued" || state === "sending";
  return h("li", { class: state },
    h("div", {},
      state === "done" ? h("a", { href: titleHref(key) }, h("bdi", {}, key)) : h("bdi", {}, key),
      state === "sending" && h("progress", { max: file.size || 1, value: sent, "aria-label": key }),
      h("p", { class: "small" }, status)),
    state === "taken" && retry("Replace", true),
    state === "failed" && retry("Retry", u.replace),
    h("button", { class: "bare", "aria-label": `${busy ? "Cancel" : "Dismiss"} ${key}`, onclick: () => dismiss([u]) }, icon("close")));
}
