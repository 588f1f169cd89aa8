// Pieces that several pages share.

/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
/** @import { Job, Title } from "./types.js" */
import { h } from "./dom.js";
import * as format from "./format.js";
import { icon } from "./icons.js";

const stateNames = { pending: "Waiting", indexing: "Indexing", ready: "Ready", failed: "Failed" };

/**
 * @param {string} heading
 * @param {Child} aside What stands opposite the heading.
 * @param {...Child} children
 */
export function card(heading, aside, ...children) {
  return h("section", { class: "card" }, h("header", {}, h("h2", {}, heading), aside), ...children);
}

/**
 * One figure, in a row of them.
 * @param {string} name
 * @param {string} figure
 * @param {string} note
 */
export function tile(name, figure, note) {
  return h("section", { class: "card" }, h("h2", {}, name), h("p", { class: "figure" }, figure), h("p", { class: "small quiet" }, note));
}

/**
 * What a page shows in place of its content.
 * @param {IconName} picture
 * @param {string} heading
 * @param {...Child} children
 */
export function blank(picture, heading, ...children) {
  return h("div", { class: "blank" }, icon(picture), h("h2", {}, heading), ...children);
}

/**
 * A bar that only illustrates a figure beside it.
 * @param {number} share From 0 to 1.
 * @param {string} tone A class that sets its colour.
 */
export function meter(share, tone) {
  return h("span", { class: `meter ${tone}` }, h("span", { style: `width: ${100 * Math.min(share, 1)}%` }));
}

/**
 * @param {string} tone
 * @param {...Child} children
 */
export function swatch(tone, ...children) {
  return h("span", { class: `swatch ${tone}` }, ...children);
}

/**
 * Says how far indexing has got, if that is known.
 * @param {Title} title
 */
export function indexingName({ indexing }) {
  if (!indexing) return undefined;
  const left = indexing.seconds_left ? `, ${format.clock(indexing.seconds_left)} left` : "";
  return `Indexing, ${Math.floor(100 * indexing.progress)}%${left}`;
}

/** @param {Title} title */
export function badges(title) {
  const { state, cache, convertible } = title;
  const job = jobUnderWay(title);
  return [
    convertible
      ? h("span", { class: "badge pending" }, "Needs converting")
      : (state === "ready" || !job) && h("span", { class: `badge ${state}` }, indexingName(title) ?? stateNames[state]),
    job && h("span", { class: "badge indexing" }, jobName(job)),
    cache.pinned && h("span", { class: "badge held" }, "Pinned"),
    cache.warm_until && h("span", { class: "badge held", title: `Until ${format.moment(cache.warm_until)}` }, "Warm"),
  ];
}

/** @param {Title} title */
export function jobUnderWay({ jobs = [] }) {
  return jobs.find(({ state }) => state === "queued" || state === "running");
}

/**
 * Says why a title that plays lacks some tracks. Of any other, its error does.
 * @param {Title} title
 */
export function jobFailures({ state, jobs = [] }) {
  const lacks = { compatibility: "It could not be converted for browsers", ladder: "Its ladder could not be made" };
  return state === "ready" ? jobs.filter((job) => job.error).map((job) => `${lacks[job.task]}: ${job.error}`) : [];
}

/** @param {Job} job */
export function jobName({ task, state, progress }) {
  if (state === "queued") return task === "ladder" ? "Waiting for a ladder" : "Waiting to be converted";
  return `${task === "ladder" ? "Making a ladder" : "Converting"}, ${Math.floor(100 * progress)}%`;
}

/**
 * Sets apart the command with which an error or a warning may end.
 * @param {string} text
 */
export function advice(text) {
  const [, words = text, command] = /^(.*?:) (ffmpeg .*)$/s.exec(text) ?? [];
  return h("span", { class: "advice" }, words, command && h("code", {}, command));
}

/**
 * Returns an error or a warning without the advice on converting the file.
 * @param {string} text
 */
export function gist(text) {
  return text.replace(/;[^;]*: ffmpeg .*$/s, "");
}
