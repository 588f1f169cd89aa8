// Asks Shaka Player for thumbnails, as a seek bar would.

/** @type {typeof import("shaka-player").default} */
const shaka = Reflect.get(window, "shaka");

/**
 * @typedef {object} Scrub
 * @property {string} url of a manifest
 * @property {string} storyboard the URL of WebVTT to add to it, or ""
 * @property {number[]} times in seconds
 */

/**
 * Returns where the thumbnail of each time lies, or what went wrong.
 * @param {Scrub} scrub
 */
export async function thumbnails({ url, storyboard, times }) {
  const player = new shaka.Player();
  try {
    await player.attach(document.createElement("video"));
    await player.load(url);
    const track = storyboard ? (await player.addThumbnailsTrack(storyboard, "text/vtt")).id : null;
    const found = [];
    for (const time of times) found.push(await player.getThumbnails(track, time)); // at once, all but one fail across periods
    return { tiles: found.map((t) => t && { url: t.uris[0], x: t.positionX, y: t.positionY, width: t.width, height: t.height }) };
  } catch (error) {
    return { error: `${error}` };
  } finally {
    await player.destroy();
  }
}
