// Takes jobs from the test's server, runs them side by side, and posts each result back.

import { record } from "./record.js";
import { thumbnails } from "./thumbnails.js";

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {import("./players.js").Viewing} [viewing] something to play
 * @property {import("./thumbnails.js").Scrub} [scrub] or thumbnails to look up
 * @property {string[]} [types] or else MIME types, of which to name the supported ones
 */

/** @param {Job} job */
async function run({ id, viewing, scrub, types = [] }) {
  const supported = types.filter((type) => MediaSource.isTypeSupported(type));
  const result = viewing ? await record(viewing) : scrub ? await thumbnails(scrub) : supported;
  await fetch(`results/${id}`, { method: "POST", body: JSON.stringify(result) });
}

for (;;) {
  const response = await fetch("jobs", { method: "POST" });
  run(await response.json());
}
