// The whole server at a glance.

/** @import { Device, Overview, Server, Store } from "./types.js" */
import { throughputCard } from "./chart.js";
import { h, patch } from "./dom.js";
import * as format from "./format.js";
import { icon } from "./icons.js";
import { card, meter, tile } from "./parts.js";
import { rates, sent, watchPulse } from "./pulse.js";
import { titleHref } from "./route.js";

/** @type {Record<string, string>} */
const causes = { archive: "the archive link", disk: "a disk", egress: "sched.egress", viewers: "the table of viewers" };

/**
 * @param {AbortSignal} signal Aborts when the page is left.
 * @param {Server} server
 */
export function overviewPage(signal, { clustered }) {
  const body = h("div", { class: "overview" });
  watchPulse(signal, (o) =>
    patch(body,
      h("div", { class: "tiles" }, ...tiles(o, clustered)),
      strain(o),
      throughputCard(rates()),
      h("div", { class: "pair" },
        card("Devices", null, h("ul", { class: "gauges" }, ...o.devices.filter(matters).map(device))),
        h("div", { class: "stack" },
          card("Watched now", null, watched(o)),
          card("Space", null, h("ul", { class: "gauges" }, store(o.ram), ...o.disks.map(store)))))));
  const scope = clustered ? "Viewers are the whole cluster’s. The rest is this node’s part, from its start." : "Totals run from the server’s start";
  return [h("header", { class: "heading" }, h("h1", {}, "Overview"), h("p", { class: "quiet" }, scope)), body];
}

/**
 * @param {Overview} o
 * @param {boolean} clustered
 */
function tiles(o, clustered) {
  const { playing, following, windows, admitted, refused } = o.viewers;
  const refusals = Object.entries(refused).filter(([, n]) => n > 0);
  const now = rates().at(-1);
  const [everywhere, here] = clustered ? [", all nodes", " here"] : ["", ""];
  return [
    tile(`Viewers${everywhere}`, format.count(playing),
      following > 0 ? `${format.count(following)} following in ${format.count(windows, "window")}` : "None is following in a window"),
    tile(`Refused${here}`, format.count(refusals.reduce((sum, [, n]) => sum + n, 0)),
      [`${format.count(admitted)} let in`, ...refusals.map(([cause, n]) => `${format.count(n)} refused by ${causes[cause] ?? cause}`)].join(" · ")),
    tile(`Throughput${here}`, now ? format.rate(now.ram + now.disk + now.archive) : "…", `${format.size(sent(o))} sent`),
    tile(`Bucket reads saved${here}`, format.percent(o.bytes.saved / (sent(o) || 1)),
      `${format.size(o.bytes.saved)} saved · ${format.size(o.bytes.archive_read)} read`),
  ];
}

/** @param {Overview} o */
function strain({ viewers: { short, missed_deadlines: late } }) {
  const text = [
    short > 0 && `A device lacks the room to feed ${format.count(short, "viewer")} in full.`,
    late > 0 && `${format.count(late, "read")} came later than a viewer needed.`,
  ].filter(Boolean).join(" ");
  return h("p", { class: "notice warn", hidden: !text }, icon("warning"), text);
}

/** @param {Device} d */
function device(d) {
  const facts = {
    Cycle: `${format.interval(d.cycle)} of ${format.interval(d.period)}`,
    Bandwidth: d.bandwidth ? `${format.rate(8 * d.bandwidth)}, ${d.learned ? "estimated" : "as set"}` : "No limit found",
    Seek: format.interval(d.seek),
    Queue: format.count(d.waiting, "read"),
  };
  return h("li", {},
    h("strong", {}, { archive: "Bucket link", derived: "Derived store", disk: d.name.replace(/^disk/, "Disk") }[d.kind]),
    h("span", {}, h("span", { class: "quiet" }, `${format.percent(d.booked)} reserved · `), `${format.percent(d.headroom)} headroom`),
    meter(d.booked / (d.booked + d.headroom), d.headroom < 0.05 ? "bad" : d.kind === "derived" ? "disk" : d.kind),
    h("dl", { class: "facts" }, ...Object.entries(facts).map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value)))));
}

/**
 * Most origins never read their derived store, so it is shown once it has been.
 * @param {Device} d
 */
const matters = (d) => d.kind !== "derived" || d.seek > 0;

/** @param {Store} s */
function store({ path, used, capacity }) {
  return h("li", {},
    h("strong", {}, path ? `Disk ${path}` : "RAM"),
    h("span", { class: "quiet" }, `${format.budget(used)} of ${format.budget(capacity)}`),
    meter(used / capacity, path ? "disk" : "ram"));
}

/** @param {Overview} o */
function watched({ watched }) {
  if (watched.length === 0) return h("p", { class: "quiet" }, "No one is watching. Play a title from the library, and it shows here.");
  return h("ol", { class: "watched" }, ...watched.map(({ key, viewers }) =>
    h("li", { "data-key": key }, h("a", { href: titleHref(key) }, h("bdi", {}, key)), h("span", { class: "live" }, format.count(viewers)))));
}
