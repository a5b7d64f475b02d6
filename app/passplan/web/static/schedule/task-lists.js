// The lists beside the timeline: what a search found, what a re-plan changed, and what was left out.

import { dayAndClock, duration, number, words } from "../format.js";
import { onArrowKeys, tabStopIn } from "../parts/arrow-keys.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { firstRows, priorityRank } from "./board.js";
import { describeChange } from "./changes.js";

const MOST_ITEMS = 200;
const PRIORITY_SIGNS = { urgent: "▲", important: "◆" };

const PASSED_OVER_NOTE = html`<p class="hint">
  These passes were not needed, a limit rules them out, or others bring down more.
</p>`;

const describe = {
  Found: (entry) => (entry.contact ? `On ${entry.contact.antenna}` : words(entry.status)),
  Changes: ({ change }) => `${words(change.kind)}: ${describeChange(change)}`,
  Unscheduled: ({ outcome }) => words(outcome.reason),
  "Passed over": ({ outcome }) => words(outcome.reason),
  Trimmed: ({ contact }) => `Trimmed by ${duration(contact.trimmed_s)}`,
};

export function priorityTag(priority) {
  const sign = PRIORITY_SIGNS[priority];
  return sign ? html`<span class="tag ${priority}">${sign} ${priority}</span>` : nothing;
}

export function taskListsView(workspace) {
  const { board, state } = workspace;
  const found = firstRows(workspace.found);
  if (state.query.trim()) return html`<div class="lists">${listView(workspace, "Found", found)}</div>`;

  const changed = found.filter((entry) => entry.change);
  const withStatus = (status) =>
    found.filter((entry) => entry.status === status).sort((a, b) => priorityRank(a) - priorityRank(b));
  const passedOver = withStatus("passed_over");
  return html`<div class="lists">
    ${board.changes ? listView(workspace, "Changes", changed, baselineNote(workspace)) : nothing}
    ${listView(workspace, "Unscheduled", withStatus("unscheduled"))}
    ${listView(workspace, "Trimmed", withStatus("trimmed"))}
    ${passedOver.length ? listView(workspace, "Passed over", passedOver, PASSED_OVER_NOTE, state.showsPassedOver) : nothing}
  </div>`;
}

function listView(workspace, title, entries, note = nothing, isOpen = true) {
  const selected = entries.find(({ id }) => id === workspace.state.selected?.id);
  const shown = entries.slice(0, MOST_ITEMS);
  const tabIndexOf = tabStopIn(shown, selected);
  const item = (entry) =>
    html`<li>
      <button
        tabindex=${tabIndexOf(entry)}
        aria-current=${entry === selected}
        @click=${() => workspace.select(entry)}
      >
        <span><b>${entry.id}</b> ${entry.task.satellite}</span>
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
