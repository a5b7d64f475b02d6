// The API key. It is asked for when the service answers 401, and forgotten when the tab closes.

import { html } from "../vendor/lit-html/lit-html.js";
import { formDialog } from "./dialog.js";

const STORAGE_NAME = "passplan.key";

let question = null; // Requests that are refused together share one dialog.

export const storedKey = () => sessionStorage.getItem(STORAGE_NAME);

/** The edits that were made with it go too. */
export function forgetKey() {
  sessionStorage.clear();
  location.reload();
}

/** Resolves to whether there is a key to try in place of `refusedKey`. */
export async function askForKey(refusedKey) {
  if (storedKey() !== refusedKey) return true;
  question ??= formDialog({
    title: "This service needs a key",
    body: html`
      ${refusedKey ? html`<p class="problem" role="alert">That key was not accepted.</p>` : ""}
      <label>
        API key
        <input
          name="key"
          type="password"
          required
          pattern="[ -~]+"
          title="Plain ASCII only"
          autocomplete="off"
        />
      </label>
      <p class="hint">Ask whoever runs the service. The key is kept until you close this tab.</p>
    `,
    action: "Continue",
    submit({ key }) {
      sessionStorage.setItem(STORAGE_NAME, key.trim());
      return true;
    },
  }).finally(() => (question = null));
  return Boolean(await question);
}
