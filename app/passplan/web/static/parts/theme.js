// Light or dark. The style sheets have both, and follow the system unless the user has chosen.

import { html } from "../vendor/lit-html/lit-html.js";

const STORAGE_NAME = "passplan.theme";
const THEMES = { "": "As the system", light: "Light", dark: "Dark" };
const root = document.documentElement;

/** Canvases do not follow a style sheet, so they listen for this. */
const announce = () => dispatchEvent(new Event("themechange"));

export function startTheme() {
  root.dataset.theme = localStorage.getItem(STORAGE_NAME) ?? "";
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", announce);
}

export function themeField() {
  function onChange({ target }) {
    root.dataset.theme = target.value;
    localStorage.setItem(STORAGE_NAME, target.value);
    announce();
  }
  const option = ([value, text]) =>
    html`<option value=${value} ?selected=${value === root.dataset.theme}>${text}</option>`;
  return html`<label
    >Theme
    <select @change=${onChange}>
      ${Object.entries(THEMES).map(option)}
    </select></label
  >`;
}
