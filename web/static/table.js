// One page of the library.

/** @import { Server, Title } from "./types.js" */
import { actionButtons } from "./actions.js";
import { codecNames } from "./codecs.js";
import { h } from "./dom.js";
import * as format from "./format.js";
import { icon } from "./icons.js";
import { badges, gist, jobFailures, meter } from "./parts.js";
import { titleHref } from "./route.js";

const columns = { about: "Title", state: "State", length: "Length", cached: "On disk", viewers: "Viewers" };

/**
 * @param {Title[]} titles
 * @param {Server} server
 * @param {() => void} changed Called when an action has changed one.
 */
export function titleTable(titles, server, changed) {
  const headings = server.clustered ? { ...columns, cached: "On this node’s disks" } : columns;
  return h("table", { id: "titles" },
    h("thead", {}, h("tr", {},
      ...Object.entries(headings).map(([name, text]) => h("th", { class: name, scope: "col" }, text)),
      h("th", { class: "do", scope: "col", "aria-label": "Actions" }))),
    h("tbody", {}, ...titles.map((title) => row(title, changed))));
}

/**
 * @param {Title} title
 * @param {() => void} changed
 */
function row(title, changed) {
  const { key, duration, viewers } = title;
  const cut = key.lastIndexOf("/") + 1;
  return h("tr", { "data-key": key },
    h("td", { class: "about" },
      h("a", { class: "name", href: titleHref(key) },
        h("bdi", {}, h("span", { class: "quiet" }, key.slice(0, cut)), key.slice(cut))),
      h("p", { class: "small quiet" }, summary(title)),
      title.error && remark(title.convertible ? "warn" : "bad", title.error),
      ...jobFailures(title).map((text) => remark("warn", text)),
      ...(title.warnings ?? []).map((text) => remark("warn", text))),
    h("td", { class: "state" }, ...badges(title)),
    h("td", { class: "length" }, duration ? format.clock(duration) : ""),
    h("td", { class: "cached" }, ...cached(title)),
    h("td", { class: "viewers" }, viewers > 0 && h("span", { class: "live" }, format.count(viewers))),
    h("td", { class: "do" }, actionButtons(title, changed)));
}

/** @param {Title} title */
function summary(title) {
  const { renditions, sidecars } = title;
  return [
    renditions && format.count(renditions.length, "rendition"),
    format.resolution(title),
    codecNames(title.codecs).join(", "),
    title.audio_files && format.count(title.audio_files.length, "audio file"),
    sidecars && format.count(sidecars.length, "subtitle file"),
    format.size(title.size),
  ].filter(Boolean).join(" · ");
}

/**
 * @param {string} tone
 * @param {string} text
 */
function remark(tone, text) {
  return h("p", { class: `remark ${tone}` }, icon("warning"), h("span", { class: "advice" }, gist(text)));
}

/** @param {Title} title */
function cached({ duration, bandwidth, renditions, size, cache }) {
  if (!duration || !bandwidth) return [];
  const bytes = cache.cached_bytes;
  const whole = renditions ? size : (bandwidth * duration) / 8; // near enough for a bar
  return [meter(bytes / whole, "disk"), h("span", { class: "small quiet" }, bytes ? format.size(bytes) : "None")];
}
