// The chosen title: its player, or the reason there is none, and its facts.

/** @import { Title } from "./api.js" */
import { codecNames, unplayable } from "./codecs.js";
import { byId, element, setText } from "./dom.js";
import * as format from "./format.js";
import { play } from "./player.js";

const video = byId("video", HTMLVideoElement);
const playlist = byId("playlist", HTMLInputElement);
const copy = byId("copy");

/** What is on show, so that a refresh that changes nothing leaves it playing. */
let shown = "";
let stop = () => {};

/**
 * @param {Title} title
 * @param {string} url
 */
export function showTitle(title, url) {
  if (!replace(JSON.stringify([title.key, title.state, title.version, title.error, url]))) return;
  describe(title, url);

  const missing = unplayable(title.codecs);
  if (title.state === "failed") {
    showSlate("This file cannot be played", `${title.error}\n\nIt is tried again when the file changes.`);
  } else if (title.state !== "ready") {
    showSlate(
      title.state === "indexing" ? "Indexing…" : "Waiting to be indexed…",
      title.error ? `The last try failed: ${title.error}` : "It plays here as soon as it is ready.",
    );
  } else if (missing.length > 0) {
    showSlate(
      `This browser cannot play ${missing.join(" or ")}`,
      "The title itself is ready. Open its playlist URL in a player such as VLC or ffplay.",
    );
  } else {
    byId("slate").hidden = true;
    video.hidden = false;
    stop = play(video, url, (reason) => showSlate("Playback failed", reason));
  }
}

/**
 * @param {string} heading
 * @param {string} text
 */
export function showNoTitle(heading, text) {
  if (!replace(heading)) return;
  describe(undefined, "");
  showSlate(heading, text);
}

/** Makes the next show start afresh, which is how a failed playback is retried. */
export function resetDetail() {
  replace("");
}

/**
 * Ends the playback unless what is wanted is already on show, and says whether it did.
 * @param {string} wanted
 */
function replace(wanted) {
  if (wanted === shown) return false;
  shown = wanted;
  stop();
  stop = () => {};
  return true;
}

/**
 * @param {string} heading
 * @param {string} text
 */
function showSlate(heading, text) {
  video.pause();
  video.hidden = true;
  byId("slate").hidden = false;
  setText("slate-heading", heading);
  setText("slate-text", text);
}

/**
 * @param {Title | undefined} title
 * @param {string} url
 */
function describe(title, url) {
  document.title = title ? `${title.key} · origin` : "origin";
  setText("key", title?.key ?? "");
  byId("facts").replaceChildren(...(title ? facts(title) : []));
  byId("warnings").replaceChildren(...(title?.warnings ?? []).map((text) => element("li", {}, text)));
  byId("share").hidden = title?.state !== "ready";
  playlist.value = url;
  copy.textContent = "Copy";
}

/** @param {Title} title */
function facts(title) {
  return Object.entries({
    Length: format.duration(title.duration),
    Picture: format.resolution(title),
    Codecs: codecNames(title.codecs).join(", "),
    "Bit rate": format.rate(title.bandwidth),
    Size: format.size(title.size),
    Version: title.version,
  })
    .filter(([, value]) => value)
    .map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value)));
}

copy.addEventListener("click", async () => {
  try {
    await navigator.clipboard.writeText(playlist.value);
    copy.textContent = "Copied";
  } catch {
    // Browsers withhold the clipboard from plain HTTP, except on loopback.
    playlist.select();
    copy.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
});
copy.addEventListener("blur", () => (copy.textContent = "Copy"));
