// A form in a modal dialog. The browser keeps the focus inside it, and Esc closes it.

import { html, nothing, render } from "../vendor/lit-html/lit-html.js";
import { problemView } from "./problem.js";
import { fieldsOf } from "./quantity-field.js";

/**
 * Resolves to what `submit(fields)` returns, or to undefined if the user cancels.
 * If `submit` throws, the dialog stays open and shows why, with what was typed intact. It also stays if `submit` returns
 * false. Without `submit`, it only tells something.
 * `others` are further buttons, as functions by their labels. `body` may be a function, and is then called for each draw.
 */
export function formDialog({ title, body, action, submit, others = {} }) {
  const dialog = Object.assign(document.createElement("dialog"), { ariaLabel: title });
  const { promise, resolve } = Promise.withResolvers();
  const close = () => dialog.close();
  let isBusy = false;

  function onSubmit(event) {
    event.preventDefault();
    if (submit) attempt(async () => submit(await fieldsOf(event.target)));
  }

  // The button is not disabled meanwhile, since it would then lose the focus.
  async function attempt(work) {
    if (isBusy) return;
    draw({ busy: true });
    try {
      const result = await work();
      if (result === false) return draw({});
      resolve(result);
      close();
    } catch (problem) {
      draw({ problem });
    }
  }

  const other = ([label, work]) =>
    html`<button type="button" @click=${() => attempt(work)}>${label}</button>`;

  function draw({ busy, problem }) {
    isBusy = Boolean(busy);
    const form = html`<form @submit=${onSubmit}>
      <h2>${title}</h2>
      ${typeof body === "function" ? body() : body} ${problemView(problem)}
      <footer>
        <span class="others">${Object.entries(others).map(other)}</span>
        <span role="status" class="hint">${busy ? "Working…" : nothing}</span>
        <button type="button" @click=${close}>${submit ? "Cancel" : "Close"}</button>
        ${submit ? html`<button class="primary" aria-disabled=${Boolean(busy)}>${action}</button>` : nothing}
      </footer>
    </form>`;
    render(form, dialog);
    if (problem) dialog.querySelector(".problem").scrollIntoView({ block: "nearest" });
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

/** Asks before something that cannot be taken back. */
export const confirmDialog = (title, warning, action, submit) =>
  formDialog({ title, body: html`<p>${warning}</p>`, action, submit });
