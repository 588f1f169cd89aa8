// The admin API, and the token that it may need.

/**
 * @typedef {object} Title The media fields are there only when it is ready.
 * @property {string} key
 * @property {"pending" | "indexing" | "ready" | "failed"} state
 * @property {string} error
 * @property {number} size In bytes.
 * @property {string} version
 * @property {string} playlist An escaped path on the public listener.
 * @property {number} [duration] In seconds.
 * @property {string} [codecs] As in RFC 6381, with commas between.
 * @property {number} [width]
 * @property {number} [height]
 * @property {number} [bandwidth] In bits a second.
 * @property {string[] | null} [warnings]
 */

/** @typedef {{titles: Title[], next: string}} Page */
/** @typedef {{version: string, public_host: string, public_port: number, archive: string}} Server */

const pageSize = 100;
const timeoutMs = 10_000;
const tokenKey = "origin.token";

/** The server wants a token, or another one. */
export class Unauthorized extends Error {}

/** @param {string} token */
export function setToken(token) {
  sessionStorage.setItem(tokenKey, token);
}

export function hasToken() {
  return sessionStorage.getItem(tokenKey) !== null;
}

/** @returns {Promise<Server>} */
export function getServer() {
  return get("server");
}

/**
 * @param {string} after The cursor of a page; empty for the first.
 * @returns {Promise<Page>}
 */
export function getTitles(after) {
  return get(`titles?${new URLSearchParams({ limit: String(pageSize), after })}`);
}

/**
 * @param {Server} server
 * @param {Title} title
 */
export function playlistURL(server, title) {
  const host = server.public_host || location.hostname;
  const bareIPv6 = host.includes(":") && !host.startsWith("[");
  return `http://${bareIPv6 ? `[${host}]` : host}:${server.public_port}${title.playlist}`;
}

/** @param {string} route */
async function get(route) {
  const token = sessionStorage.getItem(tokenKey);
  const response = await fetch(`api/v1/${route}`, {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(timeoutMs),
  }).catch((cause) => {
    throw new Error("the server does not answer", { cause });
  });
  if (response.status === 401) throw new Unauthorized();
  if (!response.ok) {
    const body = await response.json().catch(() => ({}));
    throw new Error(body.error ?? `the server answered ${response.status}`);
  }
  return response.json();
}
