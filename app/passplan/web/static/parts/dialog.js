// A form in a modal dialog. The browser keeps the focus inside it, and Esc closes it.

import { html, render } from "../vendor/lit-html/lit-html.js";
import { problemView } from "./problem.js";
import { fieldsOf } from "./quantity-field.js";

/**
 * Resolves to what `submit(fields)` returns, or to undefined if the user cancels.
 * If `submit` throws, the dialog stays open and shows why, with what was typed intact.
 * `others` are further buttons, as functions by their labels. `body` may be a function, and is then called for each draw.
 */
export function formDialog({ title, body, action, submit, others = {} }) {
  const dialog = Object.assign(document.createElement("dialog"), { ariaLabel: title });
  const { promise, resolve } = Promise.withResolvers();
  const close = () => dialog.close();

  function onSubmit(event) {
    event.preventDefault();
    attempt(async () => submit(await fieldsOf(event.target)));
  }

  async function attempt(work) {
    draw({ busy: true });
    try {
      resolve(await work());
      close();
    } catch (problem) {
      draw({ problem });
    }
  }

  const other = ([label, work]) =>
    html`<button type="button" @click=${() => attempt(work)}>${label}</button>`;

  function draw({ busy, problem }) {
    const form = html`<form @submit=${onSubmit}>
      <h2>${title}</h2>
      ${typeof body === "function" ? body() : body} ${problemView(problem)}
      <footer>
        <span class="others">${Object.entries(others).map(other)}</span>
        <button type="button" @click=${close}>Cancel</button>
        <button class="primary" ?disabled=${busy}>${action}</button>
      </footer>
    </form>`;
    render(form, dialog);
  }

  addEventListener("hashchange", close);
  dialog.addEventListener("close", () => {
    removeEventListener("hashchange", close);
    dialog.remove();
    resolve(undefined);
  });
  draw({});
  document.body.append(dialog);
  dialog.showModal();
  return promise;
}
