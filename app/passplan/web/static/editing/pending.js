// The list of edits that are not yet in the schedule.

import { count } from "../format.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

export function pendingEditsView(workspace) {
  const { edits, source } = workspace;
  if (!edits.all.length || !source.isEditable) return nothing;
  const item = (edit) =>
    html`<li>
      ${edit.text}<button
        class="close"
        aria-label="Undo: ${edit.text}"
        title="Undo"
        @click=${() => edits.remove(edit)}
      >
        ×
      </button>
    </li>`;
  return html`<section class="pending" aria-label="Edits">
    <h2>${count(edits.all.length, "edit")}, not in this schedule <small>Ctrl+Z undoes</small></h2>
    <ul>
      ${edits.all.map(item)}
    </ul>
    <button class="primary" @click=${() => source.commit(workspace)}>${source.commitLabel}</button>
  </section>`;
}
