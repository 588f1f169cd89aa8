// Keeps what is on show in step with the server, and says so when it cannot.

import { ApiError } from "./api.js";
import { byId, patch } from "./dom.js";

/** @type {Map<symbol, string>} What ails each poll that is failing. */
const troubles = new Map();

/**
 * Loads and shows something again and again while the tab is in sight, until the
 * signal aborts. Returns a function that does so at once.
 * @template T
 * @param {AbortSignal} signal
 * @param {number} pauseMs
 * @param {() => Promise<T>} load
 * @param {(value: T) => void} show
 */
export function poll(signal, pauseMs, load, show) {
  const id = Symbol();
  let timer = 0;
  let latest = 0; // so that a slow answer cannot undo a later one

  async function refresh() {
    clearTimeout(timer);
    if (signal.aborted) return;
    const turn = ++latest;
    const [outcome] = await Promise.allSettled([load()]);
    if (turn !== latest || signal.aborted) return;
    if (!document.hidden) timer = setTimeout(refresh, pauseMs);
    if (outcome.status === "fulfilled") {
      report(id, "");
      show(outcome.value);
    } else if (outcome.reason instanceof ApiError && outcome.reason.status === 401) {
      location.reload(); // which brings the sign-in page
    } else {
      report(id, outcome.reason.message);
    }
  }

  signal.addEventListener("abort", () => report(id, ""));
  document.addEventListener("visibilitychange", () => document.hidden || refresh(), { signal });
  refresh();
  return refresh;
}

/**
 * @param {symbol} id
 * @param {string} trouble Empty if there is none.
 */
function report(id, trouble) {
  if (trouble) troubles.set(id, trouble);
  else troubles.delete(id);
  const [first] = troubles.values();
  byId("trouble").hidden = !first;
  patch(byId("trouble"), first && `This page is out of date: ${first}. Trying again…`);
}
