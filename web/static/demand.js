// Why a title is or is not cached, and the demand that decides it.

/** @import { Cache, Demand, Detail, Server } from "./types.js" */
import { h } from "./dom.js";
import * as format from "./format.js";
import { card, meter } from "./parts.js";

/**
 * @param {Detail} title
 * @param {Cache} [everywhere] What all the nodes of a cluster hold of it.
 */
export function cacheCard({ cache, timelines, verdict }, everywhere) {
  const whole = timelines.reduce((sum, { bytes }) => sum + bytes, 0);
  const held = Math.min((everywhere ?? cache).cached_bytes, whole); // The file as it was uploaded may be cached too.
  return card("Cache", h("span", { class: "small quiet" }, `${format.size(held)} of ${format.size(whole)}`),
    h("p", { class: "figure" }, format.percent(held / whole), h("span", {}, everywhere ? " on disk, over all nodes" : " on disk")),
    meter(held / whole, "disk"),
    everywhere?.error && everywhere.error !== cache.error && h("p", { class: "remark bad" }, everywhere.error),
    everywhere && h("strong", { class: "small" }, `This node’s part: ${format.size(cache.cached_bytes)} on disk`),
    h("p", { id: "verdict", class: verdict?.code.endsWith("error") ? "remark bad" : "quiet" },
      verdict?.text, cache.warm_until && ` It is held until ${format.moment(cache.warm_until)}.`));
}

/**
 * @param {Detail} title
 * @param {Server} server
 */
export function demandCard({ demand }, server) {
  const quiet = (/** @type {string} */ text) => h("p", { class: "quiet" }, text);
  if (!demand) {
    return card("Demand", null, quiet(server.cache_policy === "pfp"
      ? "With no cache disk there is nothing to decide, so no forecast is made."
      : `The cache policy is ${server.cache_policy}. With pfp, its forecast is shown here.`));
  }
  if (demand.viewings === 0) return card("Demand", null, quiet("No one has watched it yet. PFP forecasts from the first viewing on."));

  const { earlier, recent, forecast, threshold } = demand;
  const top = Math.max(earlier, recent, forecast, threshold) || 1;
  /** @type {(name: string, share: number, tone: string) => HTMLElement} */
  const bar = (name, share, tone) =>
    h("div", { class: tone }, h("dt", {}, name), h("dd", {}, meter(share / top, tone), format.percent(share)));
  return card("Demand", h("span", { class: "small quiet" }, `${format.count(demand.viewings, "viewing")}, ${trend(demand)}`),
    h("dl", { class: "bars" },
      bar("Earlier", earlier, "past"), bar("Lately", recent, "past"), bar("PFP forecast", forecast, "disk"),
      threshold > 0 && bar("Least on disk", threshold, "archive")),
    h("p", { class: "small quiet" }, "Shares of all viewings. When disks are full, the least goes."));
}

/** @param {Demand} demand */
function trend({ earlier, recent }) {
  if (recent > 1.1 * earlier) return "rising";
  return recent < 0.9 * earlier ? "falling" : "steady";
}
