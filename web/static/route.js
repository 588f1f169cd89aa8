// The page's state lives in the URL's fragment, so that links, reloads and the
// back button all work.

/** @typedef {{title: string, after: string}} Route The chosen key, and the list's cursor. */

/** @returns {Route} */
export function currentRoute() {
  const params = new URLSearchParams(location.hash.slice(1));
  return { title: params.get("title") ?? "", after: params.get("after") ?? "" };
}

/** @param {Route} route */
export function href(route) {
  return `#${new URLSearchParams(Object.entries(route).filter(([, value]) => value))}`;
}
