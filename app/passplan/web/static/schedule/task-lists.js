// The lists beside the timeline: what a search found, what a re-plan changed, and what was left out.

import { dayAndClock, duration, number, words } from "../format.js";
import { onArrowKeys, tabStopIn } from "../parts/arrow-keys.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { firstRows, priorityRank } from "./board.js";
import { describeChange } from "./changes.js";
import { priorityTag } from "./tags.js";

export const MOST_ITEMS = 200;

const UNBOOKED_NOTE = html`<p class="hint">Nobody asked for these passes, and they are not booked.</p>`;

const reasonOf = ({ outcome }) => words(outcome.reason);
const describe = {
  Found: (entry) => (entry.contact ? `On ${entry.contact.antenna}` : words(entry.status)),
  Changes: ({ change }) => `${words(change.kind)}: ${describeChange(change)}`,
  Unscheduled: reasonOf,
  "Declined requests": reasonOf,
  "Unbooked passes": reasonOf,
  Unconfirmed: ({ contact }) => `On ${contact.antenna}`,
  Trimmed: ({ contact }) => `Trimmed by ${duration(contact.trimmed_s)}`,
};

export function taskListsView(workspace) {
  const { board, state, source } = workspace;
  const found = firstRows(workspace.found);
  if (state.query.trim()) return html`<div class="lists">${listView(workspace, "Found", found)}</div>`;

  const changed = found.filter((entry) => entry.change);
  const withStatus = (status) =>
    found.filter((entry) => entry.status === status).sort((a, b) => priorityRank(a) - priorityRank(b));
  const [trimmed, unbooked] = ["trimmed", "unbooked"].map(withStatus);
  return html`<div class="lists">
    ${board.changes ? listView(workspace, "Changes", changed, baselineNote(workspace)) : nothing}
    ${source.isNetwork ? source.attentionView(workspace) : listView(workspace, "Unscheduled", withStatus("unscheduled"))}
    ${trimmed.length ? listView(workspace, "Trimmed", trimmed, nothing, !source.isNetwork) : nothing}
    ${unbooked.length ? listView(workspace, "Unbooked passes", unbooked, UNBOOKED_NOTE, state.showsUnbooked) : nothing}
  </div>`;
}

export function listView(workspace, title, entries, note = nothing, isOpen = true) {
  const selected =
    entries.find((entry) => entry === workspace.state.selected) ??
    entries.find(({ id }) => id === workspace.state.selected?.id);
  const shown = entries.slice(0, MOST_ITEMS);
  const tabIndexOf = tabStopIn(shown, selected);
  const item = (entry) =>
    html`<li>
      <button
        tabindex=${tabIndexOf(entry)}
        aria-current=${entry === selected}
        @click=${() => workspace.select(entry)}
      >
        <span
          ><b>${entry.id}</b>
          ${entry.id.includes(entry.task.satellite) ? nothing : entry.task.satellite}</span
        >
        <span>${priorityTag(entry.priority)}</span>
        <small>${describe[title](entry)}</small>
        <small>${dayAndClock(entry.span.start).slice(5, 16)} UTC</small>
      </button>
    </li>`;
  return html`<details ?open=${isOpen}>
    <summary>${title} (${number(entries.length)})</summary>
    ${note}
    <ul aria-label=${title} @keydown=${onArrowKeys}>
      ${shown.map(item)}
    </ul>
    ${entries.length > shown.length ? html`<p class="hint">The Table tab has the rest.</p>` : nothing}
  </details>`;
}

function baselineNote({ source, state, board: { changes, entriesById } }) {
  // A task that was taken out of the plan has no entry to list.
  const removed = changes.map(({ task }) => task).filter((id) => !entriesById.has(id));
  return html`<p class="hint">
    Compared with ${source.comparedWith(state.selected?.id)}.
    ${removed.length ? `No longer in the plan: ${removed.slice(0, MOST_ITEMS).join(", ")}.` : nothing}
  </p>`;
}
