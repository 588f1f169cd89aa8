// Shows the page that the URL's fragment names.

/** @import { Server } from "./types.js" */
import { getServer, signOut } from "./api.js";
import { clusterPage } from "./cluster.js";
import { byId, patch } from "./dom.js";
import * as format from "./format.js";
import { libraryPage } from "./library.js";
import { toast } from "./notices.js";
import { overviewPage } from "./overview.js";
import { poll } from "./poll.js";
import { startPulse, watchPulse } from "./pulse.js";
import { currentRoute } from "./route.js";
import { titlePage } from "./title.js";
import { acceptUploads } from "./uploads.js";

const page = byId("page");

/** Ends all that the page on show is doing. */
let leaving = new AbortController();
let shown = "";

/** @param {Server} server */
function navigate(server) {
  const { overview, cluster, title } = currentRoute();
  const section = overview ? "Overview" : cluster ? "Cluster" : "";
  const wanted = section || (title ? `title ${title}` : "library");
  if (wanted === shown) return; // The library follows its own filter.
  const first = shown === "";
  shown = wanted;
  leaving.abort();
  leaving = new AbortController();

  const { signal } = leaving;
  document.title = `${section || title || "Library"} · origin`;
  byId("to-library").ariaCurrent = section ? null : "page";
  byId("to-overview").ariaCurrent = section === "Overview" ? "page" : null;
  byId("to-cluster").ariaCurrent = section === "Cluster" ? "page" : null;
  byId("to-cluster").hidden = !server.clustered && section !== "Cluster";
  if (overview) page.replaceChildren(...overviewPage(signal, server));
  else if (cluster) page.replaceChildren(...clusterPage(signal));
  else if (title) page.replaceChildren(...titlePage(signal, server, title));
  else page.replaceChildren(...libraryPage(signal, server));
  if (!first) page.focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** @param {Server} server */
function start(server) {
  patch(byId("about"), `origin ${server.version} · ${server.archive}`);
  byId("sign-out").hidden = !server.guarded;
  byId("sign-out").onclick = () => signOut().then(() => location.reload(), (error) => toast(error.message, "bad"));

  const { signal: forever } = new AbortController();
  startPulse(forever);
  watchPulse(forever, ({ viewers }) => {
    byId("live").hidden = viewers.playing === 0;
    patch(byId("live"), `${format.count(viewers.playing)} watching`);
  });
  acceptUploads(server);
  addEventListener("hashchange", () => navigate(server));
  navigate(server);
}

const starting = new AbortController();
poll(starting.signal, 2000, getServer, (server) => {
  starting.abort();
  start(server);
});
