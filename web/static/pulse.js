// The server's recent overviews. They are taken on every page, so that the chart
// has a past when it is opened.

/** @import { Overview } from "./types.js" */
import { getOverview } from "./api.js";
import { poll } from "./poll.js";

/** How far back the rates go, in seconds. */
export const memory = 120;
/** Players fetch a segment of about 6 s at a time, so a shorter mean is all spikes. */
const smoothing = 6;

/** @typedef {{ago: number, ram: number, disk: number, archive: number}} Rates In bits a second. */

/** @type {Overview[]} The oldest first. */
let samples = [];
/** @type {Set<(latest: Overview) => void>} */
const watchers = new Set();

/** @param {AbortSignal} signal */
export function startPulse(signal) {
  poll(signal, 1000, getOverview, (latest) => {
    // The server has restarted, or its clock has been set back.
    const afresh = samples.some((old) => sent(old) > sent(latest) || between(old, latest) < 0);
    samples = [...samples.filter((old) => !afresh && between(old, latest) <= memory + smoothing), latest];
    watchers.forEach((watch) => watch(latest));
  });
}

/**
 * Calls watch with the latest overview and each later one, until the signal aborts.
 * @param {AbortSignal} signal
 * @param {(latest: Overview) => void} watch
 */
export function watchPulse(signal, watch) {
  watchers.add(watch);
  signal.addEventListener("abort", () => watchers.delete(watch));
  const latest = samples.at(-1);
  if (latest) watch(latest);
}

/** @returns {Rates[]} The oldest first. */
export function rates() {
  const latest = samples.at(-1);
  return samples.flatMap((to, i) => {
    const from = samples.slice(0, i).find((old) => between(old, to) <= smoothing + 0.5) ?? samples[i - 1];
    if (!from || !latest || between(to, latest) > memory) return [];
    const rate = (/** @type {keyof Overview["bytes"]} */ source) =>
      (8 * (to.bytes[source] - from.bytes[source])) / Math.max(between(from, to), smoothing / 2);
    return [{ ago: between(to, latest), ram: rate("from_ram"), disk: rate("from_disk"), archive: rate("from_archive") }];
  });
}

/** @param {Overview} overview */
export function sent({ bytes }) {
  return bytes.from_ram + bytes.from_disk + bytes.from_archive;
}

/**
 * @param {Overview} earlier
 * @param {Overview} later
 */
function between(earlier, later) {
  return (Date.parse(later.time) - Date.parse(earlier.time)) / 1000;
}
