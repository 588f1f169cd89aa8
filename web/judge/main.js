// Takes jobs from the test's server, runs them side by side, and posts each result back.

import { record } from "./record.js";

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {import("./players.js").Viewing} [viewing] something to play
 * @property {string[]} [types] or else MIME types, of which to name the supported ones
 */

/** @param {Job} job */
async function run({ id, viewing, types = [] }) {
  const result = viewing ? await record(viewing) : types.filter((type) => MediaSource.isTypeSupported(type));
  await fetch(`results/${id}`, { method: "POST", body: JSON.stringify(result) });
}

for (;;) {
  const response = await fetch("jobs", { method: "POST" });
  run(await response.json());
}
