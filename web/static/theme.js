// Light or dark: as the system has it, until the operator chooses the other.

import { byId, patch } from "./dom.js";
import { icon } from "./icons.js";

const storageKey = "origin.theme";
const systemDark = matchMedia("(prefers-color-scheme: dark)");

const system = () => (systemDark.matches ? "dark" : "light");
const other = () => ((localStorage.getItem(storageKey) ?? system()) === "dark" ? "light" : "dark");

function show() {
  const button = byId("theme");
  document.documentElement.style.colorScheme = localStorage.getItem(storageKey) ?? "";
  button.title = button.ariaLabel = `Use the ${other()} theme`;
  patch(button, icon(other() === "dark" ? "moon" : "sun"));
}

byId("theme").onclick = () => {
  if (other() === system()) localStorage.removeItem(storageKey);
  else localStorage.setItem(storageKey, other());
  show();
};
systemDark.onchange = show;
show();
