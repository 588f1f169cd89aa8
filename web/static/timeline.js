// A title from start to end: its viewers and their windows, and what RAM and disk hold.

/** @import { Child } from "./dom.js" */
/** @import { Screen } from "./screen.js" */
/** @import { Span, Timeline } from "./types.js" */
import { h } from "./dom.js";
import * as format from "./format.js";
import { card, swatch } from "./parts.js";

const roles = { leader: "Leads a window", follower: "Follows in a window", alone: "Reads alone" };
/** The spacings that the axis may have, in seconds. */
const steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200];
const maxTicks = 8;

/**
 * @param {Timeline[]} timelines
 * @param {Screen} screen
 * @param {boolean} clustered
 */
export function timelineCard(timelines, screen, clustered) {
  const legend = h("div", { class: "legend" },
    ...Object.entries(roles).map(([role, text]) => swatch(`dot ${role}`, text)), swatch("buffer", "Buffered"));
  return card("Timeline", legend, ...timelines.map((t) => timeline(t, timelines.length > 1, screen)),
    clustered && h("p", { class: "small quiet" }, "Viewers and windows are the whole cluster’s. RAM and disk are this node’s, so the gaps may be on other nodes."));
}

/**
 * @param {Timeline} t
 * @param {boolean} named
 * @param {Screen} screen
 */
function timeline(t, named, screen) {
  const at = (/** @type {number} */ seconds) => `${(100 * Math.min(seconds, t.duration)) / t.duration}%`;
  const place = (/** @type {Span} */ { from, to }) => `left: ${at(from)}; width: ${at(to - from)}`;
  const position = screen.position();

  /**
   * @param {string} kind
   * @param {string} name
   * @param {string} figure
   * @param {...Child} marks
   */
  const lane = (kind, name, figure, ...marks) => [
    h("div", { class: "label" }, name, h("span", { class: "quiet" }, figure)),
    h("div", { class: `lane ${kind}`, "aria-hidden": "true", onclick: seek },
      h("b", { class: "playhead", hidden: position === undefined, style: `left: ${at(position ?? 0)}` }), ...marks),
  ];

  /** @type {(kind: string, name: string, spans: Span[]) => Child[]} */
  const heldLane = (kind, name, spans) =>
    lane(kind, name, format.percent(spans.reduce((sum, { from, to }) => sum + to - from, 0) / t.duration),
      ...spans.map((span) => h("i", { style: place(span), title: stretch(span) })));

  /** @param {MouseEvent} event */
  function seek({ currentTarget, clientX }) {
    const { left, width } = /** @type {HTMLElement} */ (currentTarget).getBoundingClientRect();
    screen.seek((t.duration * (clientX - left)) / width);
  }

  const viewers = t.viewers.map(({ position, sent, role }, i) =>
    h("i", {
      class: role,
      style: `${place({ from: position, to: sent })}; --row: ${(i + 0.5) / t.viewers.length}`,
      title: `At ${format.clock(position)}, with ${Math.round(sent - position)} s buffered. ${roles[role]}.`,
    }));
  const windows = t.windows.map((w) =>
    h("i", { style: place(w), title: stretch(w) }, `${format.count(w.viewers)} share one read`));

  return h("div", { class: `timeline ${t.audience > 0 ? "watched" : ""}` },
    named && h("h3", {}, t.name, h("bdi", { class: "quiet" }, format.baseName(t.key))),
    ...lane("crowd", "Viewers", format.count(t.audience), ...viewers, t.audience === 0 && h("p", {}, "No one is watching")),
    ...lane("windows", "Windows", format.count(t.windows.length), ...windows),
    ...heldLane("ram", "In RAM", t.ram),
    ...heldLane("disk", "On disk", t.disk),
    h("div", { class: "axis", "aria-hidden": "true" },
      ...ticks(t.duration).map((seconds) => h("span", { style: `left: ${at(seconds)}` }, format.clock(seconds)))));
}

/** @param {Span} span */
function stretch({ from, to }) {
  return `${format.clock(from)} to ${format.clock(to)}`;
}

/**
 * Returns round times, none so near the end that its label would overhang.
 * @param {number} duration
 */
function ticks(duration) {
  const step = steps.find((s) => duration / s <= maxTicks) ?? duration / maxTicks;
  return Array.from({ length: Math.ceil((0.95 * duration) / step) }, (_, i) => i * step);
}
