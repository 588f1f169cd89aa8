// The nodes of a cluster, as the one that serves the console sees them.

/** @import { Cluster, Member } from "./types.js" */
import { getCluster } from "./api.js";
import { h, patch } from "./dom.js";
import * as format from "./format.js";
import { icon } from "./icons.js";
import { blank, meter, tile } from "./parts.js";
import { poll } from "./poll.js";

/** @typedef {Omit<Member, "state"> & {state: keyof typeof states, left?: number}} Row */

/** Each state's name and tone. */
const states = { up: ["Up", "good"], draining: ["Draining", "warn"], down: ["Down", "bad"], gone: ["Gone", "pending"] };
const columns = { about: "Node", state: "State", share: "Share of chunks", fullness: "Fullness", sending: "Sending" };

/** The cluster forgets a dead node within seconds, which is too soon to read why. */
const rememberMs = 10 * 60_000;

/** @param {AbortSignal} signal Aborts when the page is left. */
export function clusterPage(signal) {
  const note = h("p", { class: "quiet" });
  const body = h("div", { class: "cluster" });
  /** @type {Row[]} */
  let rows = [];
  poll(signal, 1000, getCluster, (c) => {
    patch(note, c.enabled && `“${c.name}”, as this node sees it`);
    if (!c.enabled) return patch(body, alone());
    rows = [...c.nodes, ...departed(rows, c.nodes)].sort((a, b) => a.url.localeCompare(b.url, "en", { numeric: true }));
    patch(body, h("div", { class: "tiles" }, ...tiles(c, rows)), etcdNotice(c), h("div", { class: "card list" }, table(rows)));
  });
  return [h("header", { class: "heading" }, h("h1", {}, "Cluster"), note), body];
}

function alone() {
  return h("div", { class: "card" }, blank("nodes", "This origin is one node",
    h("p", {}, "To add cache and capacity, give several nodes the same archive, ", h("code", {}, "cluster.etcd"), " and ",
      h("code", {}, "cluster.secret"), ". They then share out each title."),
    h("p", { class: "small" }, "To try three on this machine, run ", h("code", {}, "origin cluster"), ".")));
}

/**
 * Returns the rows of nodes that have lately ceased to be members.
 * @param {Row[]} before
 * @param {Member[]} members
 * @returns {Row[]}
 */
function departed(before, members) {
  return before
    .filter(({ url, left }) => !members.some((m) => m.url === url) && (!left || Date.now() - left < rememberMs))
    .map((old) => ({ ...old, state: "gone", left: old.left ?? Date.now() }));
}

/**
 * @param {Cluster} c
 * @param {Row[]} rows
 */
function tiles(c, rows) {
  const total = (/** @type {Row["state"]} */ state) => rows.filter((n) => n.state === state).length;
  const absent = /** @type {const} */ (["draining", "down", "gone"]).filter(total).map((state) => `${format.count(total(state))} ${state}`);
  return [
    tile("Nodes up", format.count(total("up")), absent.join(" · ") || "Every member answers"),
    c.etcd_error ? tile("etcd", "Out of reach", "Playback goes on") : tile("etcd", "In reach", c.excluded ? "This node stays out" : "This node is registered"),
    c.routing === "direct" ? tile("Routing", "Direct", "Players go to each owner") : tile("Routing", "Relay", "Any node answers"),
    c.staggering
      ? tile("Starts", "Staggered", `${format.count(c.slots_taken)} of ${format.count(c.slots, "slot")} taken`)
      : tile("Starts", "At once", "Until a node is half full"),
    tile("Hot titles", format.count(c.hot_titles), "Two owners for each chunk"),
  ];
}

/** @param {Cluster} c */
function etcdNotice({ etcd_error: unreached, excluded }) {
  const error = excluded ?? unreached;
  return h("p", { id: "etcd", class: "notice warn", hidden: !error }, icon("warning"),
    h("span", { class: "advice" },
      excluded
        ? "This node’s settings differ from the cluster’s. It works alone, and is not ready, until they agree."
        : "This node cannot reach etcd. It goes on with the nodes that it knows, but learns of no new one, and its pins and purges reach no other.",
      h("code", {}, error)));
}

/** @param {Row[]} rows */
function table(rows) {
  return h("table", { id: "nodes" },
    h("thead", {}, h("tr", {}, ...Object.entries(columns).map(([name, text]) => h("th", { class: name, scope: "col" }, text)))),
    h("tbody", {}, ...rows.map(row)));
}

/** @param {Row} n */
function row(n) {
  const [name, tone] = states[n.state];
  const answers = n.state === "up" || n.state === "draining";
  /** @type {(column: keyof typeof columns, figure: string, bar?: HTMLElement) => HTMLElement} */
  const cell = (column, figure, bar) => h("td", { class: `gauge ${column}`, "data-label": columns[column] }, answers && bar, answers && figure);
  return h("tr", { "data-key": n.url, class: !answers && "silent" },
    h("td", { class: "about" },
      h("p", { class: "name" }, h("bdi", {}, n.url), n.self && h("span", { class: "badge held" }, "This node")),
      h("p", { class: "small quiet" }, summary(n)),
      n.error && h("p", { class: "remark bad" }, icon("warning"), h("span", {}, cause(n.error)))),
    h("td", { class: "state" }, h("span", { class: `badge ${tone}` }, name)),
    cell("share", format.percent(n.share), meter(n.share, "disk")),
    cell("fullness", format.percent(n.fullness), meter(n.fullness, n.fullness > 0.95 ? "bad" : "archive")),
    cell("sending", format.count(n.sending, "range")));
}

/**
 * Leaves out the URL with which a failed request's error begins, as the row has it.
 * @param {string} error
 */
function cause(error) {
  return error.replace(/^Post "[^"]*": /, "");
}

/** @param {Row} n */
function summary({ url, direct_url: direct, version, weight, left }) {
  return [
    `Version ${version}`,
    `weight ${Number(weight.toPrecision(3))}`,
    direct !== url && `players reach it at ${direct}`,
    left && `left at ${new Date(left).toLocaleTimeString()}`,
  ].filter(Boolean).join(" · ");
}
