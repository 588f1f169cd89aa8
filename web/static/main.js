// Keeps the page in step with the server and with the URL's fragment.

/** @import { Page, Server } from "./api.js" */
import { getServer, getTitles, hasToken, playlistURL, setToken, Unauthorized } from "./api.js";
import { resetDetail, showNoTitle, showTitle } from "./detail.js";
import { byId, setText } from "./dom.js";
import { showList } from "./list.js";
import { currentRoute } from "./route.js";

/** The pause between refreshes, in milliseconds. */
const pause = { busy: 1000, calm: 5000 };

const token = byId("token", HTMLInputElement);

/** The key that the detail shows, which may be on another page of the list. */
let chosen = "";
/** Counts refreshes, so that a slow answer cannot undo a later one. */
let latest = 0;
let timer = 0;

async function refresh() {
  clearTimeout(timer);
  const turn = ++latest;
  let wait = pause.calm;
  try {
    const [server, page] = await Promise.all([getServer(), getTitles(currentRoute().after)]);
    if (turn !== latest) return;
    show(server, page);
    if (page.titles.length === 0 || page.titles.some(({ state }) => state === "pending" || state === "indexing")) {
      wait = pause.busy;
    }
  } catch (error) {
    if (turn !== latest) return;
    if (error instanceof Unauthorized) return askForToken();
    setText("trouble", `Cannot list the titles: ${error instanceof Error ? error.message : error}. Trying again…`);
    byId("trouble").hidden = false;
  }
  if (!document.hidden) timer = setTimeout(refresh, wait);
}

/**
 * @param {Server} server
 * @param {Page} page
 */
function show(server, page) {
  const route = currentRoute();
  setText("version", server.version);
  setText("archive", server.archive);
  if (page.titles.length === 0 && !route.after) return showView("empty");

  showView("library");
  showList(page, route);

  const title = page.titles.find(({ key }) => key === route.title);
  const mayBeOnAnotherPage = route.title === chosen && Boolean(route.after || page.next);
  if (title) {
    showTitle(title, playlistURL(server, title));
  } else if (!route.title) {
    showNoTitle("Choose a title", "It plays here over HLS, just as it does for a viewer.");
  } else if (!mayBeOnAnotherPage) {
    showNoTitle("That title is not in the list", "It may have been deleted or renamed.");
  }
  chosen = route.title;
}

function askForToken() {
  showView("sign-in");
  byId("refused").hidden = !hasToken();
  token.focus();
  token.select();
}

/** @param {"library" | "empty" | "sign-in"} view */
function showView(view) {
  for (const id of ["library", "empty", "sign-in", "trouble"]) byId(id).hidden = id !== view;
  if (view !== "library") resetDetail();
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  setToken(token.value.trim());
  refresh();
});

byId("titles").addEventListener("click", ({ target }) => {
  const link = target instanceof Element && target.closest("a");
  if (!link) return;
  // On a phone the player is above the list, and may be out of sight.
  byId("detail").scrollIntoView({ block: "nearest" });
  if (link.hash === location.hash) {
    resetDetail();
    refresh();
  }
});
byId("pages").addEventListener("click", () => byId("titles").scrollTo(0, 0));

addEventListener("hashchange", refresh);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
refresh();
