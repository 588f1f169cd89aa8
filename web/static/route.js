// The console's state lives in the URL's fragment, so that links, reloads and the
// back button all work.

/** @typedef {{q: string, state: string, after: string}} Filter What the library lists. */

export const overviewHref = "#overview";

/** @param {string} key */
export function titleHref(key) {
  return `#${new URLSearchParams({ title: key })}`;
}

/** @param {Partial<Filter>} filter */
export function libraryHref(filter) {
  return `#${new URLSearchParams(Object.entries(filter).filter(([, value]) => value))}`;
}

export function currentRoute() {
  const params = new URLSearchParams(location.hash.slice(1));
  const get = (/** @type {string} */ name) => params.get(name) ?? "";
  return {
    overview: params.has("overview"),
    cluster: params.has("cluster"),
    title: get("title"),
    filter: { q: get("q"), state: get("state"), after: get("after") },
  };
}
