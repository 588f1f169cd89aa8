// One page of titles.

/** @import { Page, Title } from "./api.js" */
/** @import { Route } from "./route.js" */
import { codecNames } from "./codecs.js";
import { byId, element, setText } from "./dom.js";
import * as format from "./format.js";
import { href } from "./route.js";

const list = byId("titles");
const stateNames = { pending: "Waiting", indexing: "Indexing", failed: "Failed" };

/**
 * @param {Page} page
 * @param {Route} route
 */
export function showList(page, route) {
  showRows(page.titles.map((title) => row(title, route)));

  const failed = page.titles.filter((title) => title.state === "failed").length;
  const paged = Boolean(route.after || page.next);
  setText("count", `${page.titles.length}${paged ? " on this page" : ""}${failed ? ` · ${failed} failed` : ""}`);

  byId("pages").hidden = !paged;
  Object.assign(byId("first-page"), { hidden: !route.after, href: href({ ...route, after: "" }) });
  Object.assign(byId("next-page"), { hidden: !page.next, href: href({ ...route, after: page.next }) });
}

/**
 * Replaces only the rows that differ, and keeps the keyboard's place among them.
 * @param {HTMLElement[]} rows
 */
function showRows(rows) {
  const focused = list.querySelector("a:focus")?.getAttribute("href");
  rows.forEach((fresh, i) => {
    const old = list.children[i];
    if (!old) list.append(fresh);
    else if (!old.isEqualNode(fresh)) old.replaceWith(fresh);
  });
  while (list.children.length > rows.length) list.lastElementChild?.remove();
  [...list.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus({ preventScroll: true });
}

/**
 * @param {Title} title
 * @param {Route} route
 */
function row(title, route) {
  const badge = title.state === "ready" ? format.duration(title.duration) : stateNames[title.state];
  const link = element(
    "a",
    { href: href({ ...route, title: title.key }) },
    element("bdi", { className: "name" }, title.key),
    element("span", { className: "summary" }, summary(title)),
    element("span", { className: `badge ${title.state}` }, badge),
  );
  link.setAttribute("aria-current", String(title.key === route.title));
  return element("li", {}, link);
}

/** @param {Title} title */
function summary(title) {
  if (title.error) return title.error;
  return [format.resolution(title), codecNames(title.codecs).join(", "), format.size(title.size)]
    .filter(Boolean)
    .join(" · ");
}
