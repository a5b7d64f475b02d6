// A form in a modal dialog. The browser keeps the focus inside it, and Esc closes it.

import { html, render } from "../vendor/lit-html/lit-html.js";
import { problemView } from "./problem.js";

/**
 * Resolves to what `submit(fields)` returns, or to undefined if the user cancels.
 * If `submit` throws, the dialog stays open and shows why, with what was typed intact.
 */
export function formDialog({ title, body, action, submit }) {
  const dialog = Object.assign(document.createElement("dialog"), { ariaLabel: title });
  const { promise, resolve } = Promise.withResolvers();
  const close = () => dialog.close();

  async function onSubmit(event) {
    event.preventDefault();
    draw({ busy: true });
    try {
      resolve(await submit(fieldsOf(event.target)));
      close();
    } catch (problem) {
      draw({ problem });
    }
  }

  function draw({ busy, problem }) {
    const form = html`<form @submit=${onSubmit}>
      <h2>${title}</h2>
      ${body} ${problemView(problem)}
      <footer>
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

/** A form's values by name, without those that were left empty. */
export const fieldsOf = (form) =>
  Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));
