// The library: the titles, searched and a page at a time.

/** @import { Filter } from "./route.js" */
/** @import { Counts, Page, Server } from "./types.js" */
import { getTitles } from "./api.js";
import { h, patch } from "./dom.js";
import * as format from "./format.js";
import { icon } from "./icons.js";
import { blank } from "./parts.js";
import { poll } from "./poll.js";
import { currentRoute, libraryHref } from "./route.js";
import { titleTable } from "./table.js";
import { chooseFiles, uploaded } from "./uploads.js";

const pageSize = 50;
const typingPauseMs = 120;

/** @type {Map<string, string>} The API pages only forwards, so the way back is remembered, by href. */
const pageBefore = new Map();

/**
 * @param {AbortSignal} signal Aborts when the page is left.
 * @param {Server} server
 */
export function libraryPage(signal, server) {
  const search = h("input", {
    id: "search", type: "search", placeholder: "Search titles", "aria-label": "Search titles", "aria-keyshortcuts": "/",
    autocomplete: "off", value: currentRoute().filter.q,
  });
  const tabs = h("nav", { class: "tabs", "aria-label": "Titles by state" });
  const list = h("div", { class: "card list" }, h("p", { class: "blank" }, "Loading…"));

  const refresh = poll(signal, 1500, () => load(currentRoute().filter), ({ filter, page }) => {
    patch(tabs, ...stateTabs(filter, page.counts));
    if (page.titles.length === 0) patch(list, nothing(filter, page.counts, server));
    else patch(list, titleTable(page.titles, server, () => refresh()), pager(filter, page));
  });

  let typing = 0;
  search.oninput = () => {
    history.replaceState(null, "", libraryHref({ q: search.value.trim(), state: currentRoute().filter.state }));
    clearTimeout(typing);
    typing = setTimeout(refresh, typingPauseMs);
  };
  addEventListener("hashchange", () => {
    search.value = currentRoute().filter.q;
    scrollTo(0, 0);
    refresh();
  }, { signal });
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    search.focus();
  }, { signal });
  addEventListener(uploaded, refresh, { signal });

  return [
    h("header", { class: "heading" }, h("h1", {}, "Library"), uploadButton()),
    h("div", { class: "toolbar" }, h("label", { class: "search" }, icon("search"), search, h("kbd", {}, "/")), tabs),
    list,
  ];
}

/**
 * Fills a page. One request looks at only so many keys, so that may take several.
 * @param {Filter} filter
 */
async function load(filter) {
  const page = await getTitles({ ...filter, limit: String(pageSize) });
  while (page.next && page.titles.length < pageSize && libraryHref(filter) === libraryHref(currentRoute().filter)) {
    const more = await getTitles({ ...filter, after: page.next, limit: String(pageSize - page.titles.length) });
    page.titles.push(...more.titles);
    page.next = more.next;
  }
  return { filter, page };
}

function uploadButton() {
  return h("button", { class: "primary", onclick: chooseFiles }, icon("upload"), "Upload");
}

/**
 * @param {Filter} filter
 * @param {Counts} counts
 */
function stateTabs({ q, state }, { ready, pending, failed }) {
  /** @type {[string, string, number][]} */
  const tabs = [["", "All", ready + pending + failed], ["ready", "Ready", ready], ["pending", "Waiting", pending], ["failed", "Failed", failed]];
  return tabs.map(([value, name, n]) =>
    h("a", { href: libraryHref({ q, state: value }), "aria-current": String(value === state) },
      name, !q && h("span", { class: "quiet" }, format.count(n))));
}

/**
 * @param {Filter} filter
 * @param {Page} page
 */
function pager(filter, { titles, next }) {
  if (!filter.after && !next) return null;
  const [here, onward] = [libraryHref(filter), libraryHref({ ...filter, after: next })];
  if (next) pageBefore.set(onward, here);
  const back = pageBefore.get(here);
  return h("nav", { class: "pager", "aria-label": "Pages of titles" },
    h("span", { class: "quiet" }, `${format.count(titles.length, "title")} on this page`),
    filter.after && h("a", { class: "button", rel: "prev", href: back ?? libraryHref({ ...filter, after: "" }) },
      icon("back"), back ? "Previous" : "First page"),
    next && h("a", { class: "button", rel: "next", href: onward }, "Next", icon("next")));
}

/**
 * @param {Filter} filter
 * @param {Counts} counts
 * @param {Server} server
 */
function nothing({ q }, { ready, pending, failed }, server) {
  if (ready + pending + failed > 0) {
    return blank("search", q ? `Nothing matches “${q}”` : "No titles here",
      q && h("p", {}, "The search looks for that text anywhere in a title’s key, in any case."),
      h("a", { class: "button", href: "#" }, "Show all titles"));
  }
  return blank("film", "No titles yet",
    h("p", {}, "Drop an MP4, Matroska or MPEG-TS file on this page, or copy one into ", h("code", {}, server.archive),
      ". It plays as soon as it is indexed."),
    uploadButton(),
    h("p", { class: "small" }, "For sample titles and viewers, run ", h("code", {}, "origin serve --demo --crowd 20"),
      ". If ", h("code", {}, "catalog.mode"), " is on-demand, a title is listed once a player has asked for it."));
}
