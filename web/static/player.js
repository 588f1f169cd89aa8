// Plays HLS in a video element: with hls.js if the build has it and the browser
// can run it, and else with the browser's own HLS.

/** @import { default as HlsClass, ErrorData } from "hls.js" */

import { clearKey } from "./clearkey.js";

const vendor = new URL("vendor/", import.meta.url);

/** By default hls.js would fetch minutes ahead, and so fill the cache that is being looked at. */
const bufferSeconds = 30;

/** @type {typeof HlsClass | null} */
const Hls = (await import(`${vendor}hls.min.mjs`)).default;

/**
 * Starts a playback, and returns the function that ends it.
 * @param {HTMLVideoElement} video
 * @param {string} url
 * @param {number} at Where to start, in seconds.
 * @param {(reason: string) => void} fail Called if it cannot go on.
 * @returns {() => void}
 */
export function play(video, url, at, fail) {
  /** @type {HlsClass | undefined} */
  let hls;
  if (Hls?.isSupported()) {
    hls = new Hls({ ...clearKey(url), workerPath: `${vendor}hls.worker.js`, startPosition: at, maxMaxBufferLength: bufferSeconds });
    hls.on(Hls.Events.ERROR, (_, data) => data.fatal && fail(explain(data, url)));
    hls.loadSource(url);
    hls.attachMedia(video);
  } else if (video.canPlayType("application/vnd.apple.mpegurl")) {
    video.src = url;
    video.currentTime = at;
  } else {
    fail("This browser has no HLS of its own, and hls.js is not available. Build the server with make to include it.");
    return () => {};
  }
  video.onerror = () => fail(`The browser could not load or decode it. ${video.error?.message ?? ""}`);

  // A browser may refuse to start without a click, and then shows its play button.
  video.play().catch(() => {});

  return () => {
    video.onerror = null;
    hls?.destroy();
    video.removeAttribute("src");
    video.load();
  };
}

/**
 * @param {ErrorData} data
 * @param {string} url
 */
function explain(data, url) {
  if (data.type !== Hls?.ErrorTypes.NETWORK_ERROR) {
    return `The browser could not decode it: ${data.error.message}`;
  }
  if (data.response?.code === 503) {
    return "The origin has no room for another viewer, or cannot read the archive. The overview shows which.";
  }
  if (data.response?.code) {
    return `The server answered ${data.response.code}. Its log has the reason.`;
  }
  const { origin } = new URL(data.frag?.url ?? data.url ?? url); // Under direct routing it may be another node.
  const settings = origin === new URL(url).origin ? "the listen and public_url settings" : "that node’s cluster.direct_url";
  return `This browser cannot reach ${origin}. Check ${settings}, the allowed origins, and any firewall or proxy.`;
}
