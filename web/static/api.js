// The admin API. URLs are relative, so the console works under a proxy's prefix.

/** @import { Cache, Cluster, Detail, Overview, Page, Server, Title } from "./types.js" */

const timeoutMs = 15_000;

/** A request that failed. Its status is 0 if there was no answer. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {string} [reason]
   */
  constructor(status, reason) {
    super(reason ?? (status ? `the server answered ${status}` : "the server does not answer"));
    this.status = status;
  }
}

/** @type {() => Promise<Server>} */
export const getServer = () => ask("GET", "server");

/** @type {() => Promise<Overview>} */
export const getOverview = () => ask("GET", "overview");

/** @type {() => Promise<Cluster>} */
export const getCluster = () => ask("GET", "cluster");

/** @type {(query: Record<string, string>) => Promise<Page>} */
export const getTitles = (query) => ask("GET", `titles?${new URLSearchParams(query)}`);

/** @type {(key: string) => Promise<Detail>} */
export const getTitle = (key) => ask("GET", route("titles", key));

/** @type {(key: string) => Promise<Cache>} Unlike a title's own, it sums over all nodes. */
export const getCache = (key) => ask("GET", route("cache", key));

/** @typedef {(key: string) => Promise<unknown>} Command */

/** @type {Command} */
export const pin = (key) => ask("PUT", route("pins", key));
/** @type {Command} */
export const unpin = (key) => ask("DELETE", route("pins", key));
/** @type {Command} */
export const warm = (key) => ask("POST", `${route("warm", key)}?for=1h`);
/** @type {Command} */
export const convert = (key) => ask("POST", route("jobs", key));
/** @type {Command} */
export const purge = (key) => ask("DELETE", route("cache", key));
/** @type {Command} */
export const remove = (key) => ask("DELETE", route("titles", key));

export const signOut = () => ask("DELETE", "session");

/**
 * Streams a file to the archive. Unlike fetch, XMLHttpRequest reports progress.
 * @param {string} key
 * @param {Blob} file
 * @param {{replace: boolean, signal: AbortSignal, progress: (bytes: number) => void}} options
 * @returns {Promise<void>}
 */
export function upload(key, file, { replace, signal, progress }) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open("PUT", `api/v1/${route("titles", key)}?replace=${replace}`);
    request.responseType = "json";
    request.upload.onprogress = ({ loaded }) => progress(loaded);
    request.onloadend = () => {
      if (request.status >= 200 && request.status < 300) resolve();
      else reject(new ApiError(request.status, request.response?.error));
    };
    signal.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}

/**
 * Returns where players find a title, and its file as it was uploaded.
 * @param {Server} server
 * @param {Title} title
 */
export function links(server, title) {
  const host = server.public_host || location.hostname;
  const bareIPv6 = host.includes(":") && !host.startsWith("[");
  const derived = `${server.public_scheme}://${bareIPv6 ? `[${host}]` : host}:${server.public_port}`;
  const base = (server.public_url || derived).replace(/\/$/, "");
  return {
    playlist: base + title.playlist,
    // Under hls.container: ts, master.m3u8 does not give what MPEG-TS cannot carry.
    playable: base + (title.links?.ts ? title.playlist : (title.links?.cmaf ?? title.playlist)),
    dash: title.links?.dash ? base + title.links.dash : "",
    // A playlist's token does not open the file.
    raw: title.playlist.includes("?token=") ? "" : base + title.playlist.replace(/^\/hls\/(.*)\/master\.m3u8/, "/raw/$1"),
  };
}

/**
 * Slashes are escaped too, or the browser would resolve a ".." in a key.
 * @param {string} folder
 * @param {string} key
 */
function route(folder, key) {
  return `${folder}/${encodeURIComponent(key)}`;
}

/**
 * @param {string} method
 * @param {string} path
 */
async function ask(method, path) {
  const response = await fetch(`api/v1/${path}`, { method, signal: AbortSignal.timeout(timeoutMs) }).catch(() => {
    throw new ApiError(0);
  });
  if (response.status === 204) return undefined;
  if (response.ok) return response.json();
  const body = await response.json().catch(() => ({}));
  throw new ApiError(response.status, body.error);
}
