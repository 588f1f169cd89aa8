// Throughput over the last minutes, stacked by where the bytes were found.

/** @import { Rates } from "./pulse.js" */
import { h, svg } from "./dom.js";
import * as format from "./format.js";
import { card, swatch } from "./parts.js";
import { memory } from "./pulse.js";

/** From the bottom up. */
const sources = /** @type {const} */ ([["disk", "Disk"], ["ram", "RAM"], ["archive", "Bucket"]]);
/** The chart widens through these, in seconds, as its past grows. */
const spans = [memory / 4, memory / 2];

/** @param {Rates[]} rates The oldest first. */
export function throughputCard(rates) {
  /** @type {(r: Rates, layers: number) => number} */
  const stacked = (r, layers) => sources.slice(0, layers).reduce((sum, [source]) => sum + r[source], 0);
  const peak = Math.max(0, ...rates.map((r) => stacked(r, sources.length)));
  const top = roundUp(peak || 1e6);
  const span = spans.find((seconds) => seconds >= (rates[0]?.ago ?? 0)) ?? memory;
  const edge = (/** @type {number} */ layers) => rates.map((r) => `${span - r.ago},${100 * (1 - stacked(r, layers) / top)}`);

  const layers = sources.map(([source], i) =>
    svg("g", { class: source },
      svg("polygon", { points: [...edge(i + 1), ...edge(i).reverse()].join(" ") }),
      rates.some((r) => r[source] > 0) && svg("polyline", { points: edge(i + 1).join(" ") })));
  const legend = sources.map(([source, name]) => swatch(source, name, h("strong", {}, format.rate(rates.at(-1)?.[source] ?? 0))));

  return card("Throughput by source", h("div", { class: "legend" }, ...legend),
    h("div", { class: "chart", "aria-hidden": "true" },
      h("div", { class: "scale" }, ...[top, top / 2, 0].map((rate) => h("span", {}, format.rate(rate)))),
      h("div", { class: "plot" },
        // The lowest is drawn last, so that a layer with nothing in it hides no other's edge.
        svg("svg", { viewBox: `0 0 ${span} 100`, preserveAspectRatio: "none" }, ...layers.reverse()),
        peak === 0 && h("p", {}, "Nothing has been sent since the console was opened")),
      h("div", { class: "times" }, ...[`${span} s ago`, `${span / 2} s`, "now"].map((text) => h("span", {}, text)))));
}

/** @param {number} value */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 3, 4, 6, 8].find((n) => n * power >= value) ?? 10);
}
