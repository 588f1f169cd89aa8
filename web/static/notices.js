// Word of what has happened, and questions about what cannot be undone.

import { byId, h } from "./dom.js";

const showMs = { good: 4000, bad: 12_000 };

/**
 * @param {string} text
 * @param {"good" | "bad"} [tone]
 */
export function toast(text, tone = "good") {
  const shown = h("p", { class: `toast ${tone}` }, text);
  byId("toasts").append(shown);
  setTimeout(() => shown.remove(), showMs[tone]);
}

/**
 * Asks, and resolves to whether the answer was yes.
 * @param {string} question
 * @param {string} consequence
 * @param {string} verb
 * @returns {Promise<boolean>}
 */
export function confirmed(question, consequence, verb) {
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { class: "card", "aria-labelledby": "question" },
    h("h2", { id: "question" }, question),
    h("p", { class: "quiet" }, consequence),
    h("div", { class: "buttons" },
      h("button", { autofocus: true, onclick: () => dialog.close() }, "Cancel"),
      h("button", { class: "danger", onclick: () => dialog.close("yes") }, verb)));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}
