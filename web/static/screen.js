// A title's player, or the reason that there is none.

/** @import { Child } from "./dom.js" */
/** @import { Title } from "./types.js" */
import { convert } from "./api.js";
import { unplayable } from "./codecs.js";
import { h, patch } from "./dom.js";
import { icon } from "./icons.js";
import { toast } from "./notices.js";
import { advice, gist, indexingName, jobName, jobUnderWay } from "./parts.js";
import { play } from "./player.js";

/** @typedef {ReturnType<typeof newScreen>} Screen */

/**
 * It plays only when asked, because a playback is a viewing: it takes a share of
 * the devices, and changes the demand and the cache that the page is showing.
 * @param {AbortSignal} signal Ends the playback.
 */
export function newScreen(signal) {
  // Without crossorigin, Chromium's own HLS refuses byte ranges from another origin.
  const video = h("video", { crossorigin: true, controls: true, playsinline: true, hidden: true });
  const slate = h("div", { id: "slate", role: "status" });

  /** What is on show, so that a refresh that changes nothing leaves it playing. */
  let shown = "";
  /** Empty if the title cannot play here. */
  let playlist = "";
  let end = () => {};

  function stop() {
    end();
    [shown, end] = ["", () => {}];
  }

  /** @param {...Child} children */
  function showSlate(...children) {
    video.pause();
    [video.hidden, slate.hidden] = [true, false];
    patch(slate, ...children);
  }

  /** @param {number} at In seconds. */
  function start(at) {
    end();
    [video.hidden, slate.hidden] = [false, true];
    video.focus({ preventScroll: true });
    end = play(video, playlist, at, (reason) =>
      showSlate(...message("Playback failed", reason), h("button", { onclick: () => start(video.currentTime) }, "Try again")));
  }

  signal.addEventListener("abort", stop);
  return {
    element: h("div", { class: "screen" }, video, slate),
    stop,

    /**
     * @param {Title} title
     * @param {string} url
     */
    show(title, url) {
      const obstacle = obstacleTo(title);
      playlist = obstacle ? "" : url;
      const wanted = JSON.stringify([title.state, title.version, title.error, obstacle && [title.jobs, title.convertible, indexingName(title)]]);
      if (wanted === shown) return;
      stop();
      shown = wanted;
      showSlate(...(obstacle ?? [h("button", { id: "play", "aria-label": "Play", onclick: () => start(0) }, icon("play"))]));
    },

    /** Returns where it is playing, in seconds, if it is. */
    position: () => (video.hidden ? undefined : video.currentTime),

    /** @param {number} to In seconds. */
    seek(to) {
      if (!video.hidden) video.currentTime = to;
      else if (playlist) start(to);
    },
  };
}

/** @param {Title} title */
function obstacleTo(title) {
  const { state, error } = title;
  const job = jobUnderWay(title);
  /** @param {string} label */
  const converter = (label) => h("button", { onclick: () => convert(title.key).catch((e) => toast(e.message, "bad")) }, label);
  if (job && state !== "ready") return message(`${jobName(job)}…`, error || "It can be played here as soon as that is done.");
  if (title.convertible) {
    return [...message("This file needs converting", gist(error), "That starts when a player first asks for it."), converter("Convert now")];
  }
  if (state === "failed" && title.jobs?.some((each) => each.error)) return [...message("This file cannot be played", error), converter("Try again")];
  if (state === "failed") return message("This file cannot be played", error, "It is tried again when the file changes.");
  if (state !== "ready") {
    const outlook = error ? `The last try failed: ${error}` : "It can be played here as soon as it is ready.";
    return message(indexingName(title) ?? (state === "indexing" ? "Indexing…" : "Waiting to be indexed…"), outlook);
  }
  const missing = unplayable(title);
  if (missing.length === 0) return null;
  return message(`This browser cannot play ${missing.join(" or ")}`,
    "The title itself is ready. Open its playlist in a player such as VLC or ffplay.");
}

/**
 * @param {string} heading
 * @param {...string} paragraphs
 */
function message(heading, ...paragraphs) {
  return [h("strong", {}, heading), ...paragraphs.map((text) => h("p", {}, advice(text)))];
}
