// Pin, warm, purge and delete.

/** @import { Command } from "./api.js" */
/** @import { IconName } from "./icons.js" */
/** @import { Title } from "./types.js" */
import * as api from "./api.js";
import { h } from "./dom.js";
import * as format from "./format.js";
import { icon } from "./icons.js";
import { confirmed, toast } from "./notices.js";

/** @typedef {{name: string, icon: IconName, hint: string, did: string, run: Command}} Action */

/** @satisfies {Record<string, Action>} */
const actions = {
  pin: { name: "Pin", icon: "pin", hint: "fetch it to disk and keep it there", did: "Pinned", run: api.pin },
  unpin: { name: "Unpin", icon: "pin", hint: "let its demand decide again", did: "Unpinned", run: api.unpin },
  warm: { name: "Warm", icon: "warm", hint: "fetch it to disk and keep it for an hour", did: "Warming", run: api.warm },
  purge: { name: "Purge", icon: "purge", hint: "drop it from disk and RAM", did: "Purged", run: api.purge },
  remove: { name: "Delete", icon: "trash", hint: "delete it from the archive", did: "Deleted", run: api.remove },
};

/**
 * Returns the buttons that act on a title.
 * @param {Title} title
 * @param {(deleted: boolean) => void} done Called when one has had its effect.
 */
export function actionButtons(title, done) {
  const { key, state, cache } = title;
  /**
   * @param {Action} action
   * @param {boolean} possible
   */
  const button = (action, possible) =>
    h("button", {
      class: action === actions.unpin ? "on" : action === actions.remove && "risky",
      title: `${action.name}: ${action.hint}`,
      "aria-label": `${action.name} ${key}`,
      disabled: !possible,
      onclick: () => perform(action, title, done),
    }, icon(action.icon), h("span", {}, action.name));

  return h("div", { class: "actions" },
    cache.pinned ? button(actions.unpin, true) : button(actions.pin, state === "ready"),
    button(actions.warm, state === "ready" && !cache.pinned),
    button(actions.purge, state === "ready" || cache.cached_bytes > 0),
    button(actions.remove, true));
}

/**
 * Acts on a title's file, or on each of a ladder's.
 * @param {Action} action
 * @param {Title} title
 * @param {(deleted: boolean) => void} done
 */
async function perform(action, { key, renditions, audio_files: dubs = [] }, done) {
  const deleting = action === actions.remove;
  const videos = renditions ? `its ${format.count(renditions.length, "rendition")}` : "the file";
  const audio = dubs.length > 0 ? ` and its ${format.count(dubs.length, "audio file")}` : "";
  const consequence = `This removes ${videos}${audio} from the archive, ` +
    "and cuts off whoever is watching. It cannot be undone.";
  if (deleting && !(await confirmed(`Delete ${key}?`, consequence, "Delete"))) return;
  try {
    for (const file of [...renditions ?? [key], ...dubs]) await action.run(file);
    toast(`${action.did} ${key}`);
    done(deleting);
  } catch (error) {
    toast(`${action.name} failed: ${/** @type {Error} */ (error).message}`, "bad");
  }
}
