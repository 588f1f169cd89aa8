// A title's page.

/** @import { Cache, Detail, Server } from "./types.js" */
import { actionButtons } from "./actions.js";
import { ApiError, getCache, getTitle, links } from "./api.js";
import { codecNames } from "./codecs.js";
import { cacheCard, demandCard } from "./demand.js";
import { byId, h, patch } from "./dom.js";
import * as format from "./format.js";
import { icon } from "./icons.js";
import { toast } from "./notices.js";
import { advice, badges, blank, card, jobFailures } from "./parts.js";
import { poll } from "./poll.js";
import { titleHref } from "./route.js";
import { newScreen } from "./screen.js";
import { timelineCard } from "./timeline.js";

const linkMs = 60_000;
const supportNames = { yes: "Plays", some: "Plays on some", no: "Does not play" };

/**
 * @param {AbortSignal} signal Aborts when the page is left.
 * @param {Server} server
 * @param {string} key
 */
export function titlePage(signal, server, key) {
  const screen = newScreen(signal);
  const heading = h("header", { class: "heading" });
  const beside = h("div", { class: "beside" });
  const across = h("div", { class: "across" });
  const below = h("div", { class: "below" });
  const body = h("div", { class: "title", hidden: true }, screen.element, beside, across, below);
  const absent = h("div", { class: "card", hidden: true },
    blank("search", "No such title is listed",
      h("p", {}, "It may have been deleted or renamed. Subtitles, pictures and other files that are not videos are never listed."),
      h("a", { class: "button", href: "#" }, "Back to the library")));

  /** A signed link differs in every answer, so one is kept for long enough to copy it. */
  let urls = { playlist: "", playable: "", dash: "", raw: "", until: 0 };

  /** @param {[Detail | null, Cache | undefined]} answers */
  function show([title, everywhere]) {
    [body.hidden, absent.hidden] = [!title, Boolean(title)];
    patch(heading,
      h("div", { class: "named" }, h("h1", { id: "key" }, h("bdi", {}, key)), ...(title ? badges(title) : [])),
      title && actionButtons(title, (deleted) => (deleted ? location.replace("#") : refresh())));
    if (!title) return screen.stop();

    if (Date.now() > urls.until) urls = { ...links(server, title), until: title.links ? Date.now() + linkMs : 0 };
    const ready = title.timelines.length > 0;
    screen.show(title, urls.playable);
    patch(beside, ...(ready ? [cacheCard(title, everywhere), demandCard(title, server)] : [factsCard(title)]));
    patch(across,
      ...[...jobFailures(title), ...title.warnings ?? []].map((text) => h("p", { class: "notice warn" }, icon("warning"), advice(text))),
      ready && timelineCard(title.timelines, screen, server.clustered));
    patch(below, ...(ready ? [linksCard(title, urls), factsCard(title)] : []));
  }

  const load = () => Promise.all([getTitle(key).catch(nullIfAbsent), server.clustered ? getCache(key) : undefined]);
  const refresh = poll(signal, 1000, load, show);
  return [h("a", { class: "crumb", href: "#" }, icon("back"), "Library"), heading, body, absent];
}

/** @param {unknown} error */
function nullIfAbsent(error) {
  if (error instanceof ApiError && error.status === 404) return null;
  throw error;
}

/** @param {Detail} title */
function factsCard(title) {
  const facts = Object.entries({
    Length: title.duration ? format.clock(title.duration) : "",
    Picture: format.resolution(title),
    Codecs: codecNames(title.codecs).join(", "),
    "Served as": title.container && { ts: "MPEG-TS", cmaf: "CMAF" }[title.container],
    "Bit rate": title.bandwidth ? format.rate(title.bandwidth) : "",
    "Audio files": title.audio_files?.map(format.baseName).join(", "),
    Subtitles: title.sidecars?.map(format.baseName).join(", "),
    Size: format.size(title.size),
    Modified: format.moment(title.modified),
    Version: title.version,
  }).filter(([, value]) => value);
  return card(title.renditions ? "Ladder" : "File", null,
    h("dl", { class: "facts" }, ...facts.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value)))));
}

/**
 * @param {Detail} title
 * @param {{playlist: string, dash: string, raw: string}} urls
 */
function linksCard({ renditions, players = [] }, { playlist, dash, raw }) {
  return card("Links", null,
    linkField("playlist", "Playlist, for any HLS player", playlist),
    dash ? linkField("dash", "Manifest, for any DASH player", dash) : null,
    renditions
      ? h("p", { class: "renditions" }, h("span", { class: "small quiet" }, "Each rendition is a title too"),
        ...renditions.map((key) => h("a", { class: "button", href: titleHref(key) }, h("bdi", {}, format.baseName(key)))))
      : raw
        ? linkField("raw", "The file as it was uploaded", raw)
        : h("p", { class: "small quiet" }, "These links only play. For one to the file as it was uploaded, run origin sign --raw."),
    h("dl", { id: "players", class: "facts" }, ...players.map(({ name, support, reason }) =>
      h("div", {}, h("dt", {}, name), h("dd", {}, supportNames[support], reason ? h("p", { class: "small quiet" }, reason) : null)))));
}

/**
 * @param {string} id
 * @param {string} label
 * @param {string} url
 */
function linkField(id, label, url) {
  async function copy() {
    byId(id, HTMLInputElement).select();
    // Browsers withhold the clipboard from plain HTTP, except on loopback.
    const copied = await navigator.clipboard?.writeText(url).then(() => true, () => false);
    toast(copied || document.execCommand("copy") ? "Copied the link" : "The link is selected, for you to copy");
  }
  return h("div", { class: "link" },
    h("label", { for: id, class: "small quiet" }, label),
    h("input", { id, readonly: true, value: url }),
    h("button", { onclick: copy, "aria-label": `Copy: ${label}` }, icon("copy"), "Copy"));
}
