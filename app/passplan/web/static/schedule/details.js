// The selected task: where it runs or why it does not, and the controls that edit it.

import { duration, period, toSpan, words } from "../format.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { KIND_NAMES, PRIORITIES, stationsOf } from "./board.js";
import { describeChange } from "./changes.js";
import { openPinDialog } from "./edit-dialogs.js";
import { priorityTag } from "./task-lists.js";

const MOST_BLOCKERS = 40;

export function detailsView(workspace, entry) {
  const facts = factsOf(entry).filter(([, value]) => value);
  return html`<article>
    <header>
      <div>
        <h2>${entry.id}</h2>
        ${entry.task.satellite} · ${KIND_NAMES[entry.windows[0].kind]} ${priorityTag(entry.priority)}
      </div>
      <button
        class="close"
        aria-label="Clear the selection"
        @click=${() => workspace.update({ selected: null })}
      >
        ×
      </button>
    </header>
    ${reasonView(workspace, entry)}
    <dl class="facts">
      ${facts.map(
        ([name, value]) =>
          html`<dt>${name}</dt>
            <dd>${value}</dd>`,
      )}
    </dl>
    ${editView(workspace, entry)}
  </article>`;
}

function reasonView(workspace, { contact, outcome }) {
  if (!outcome.reason) return nothing;
  const { reason, detail, blocked_by: blockers = [], outages = [] } = outcome;
  const blocker = (id) =>
    html`<button class="link" @click=${() => workspace.select(workspace.board.entriesById.get(id))}>
      ${id}
    </button>`;
  const more = blockers.length > MOST_BLOCKERS ? `and ${blockers.length - MOST_BLOCKERS} more` : nothing;
  return html`<div class=${contact ? "notice" : "problem"}>
    <strong
      >${contact ? `Trimmed by ${duration(contact.trimmed_s)}` : `Unscheduled: ${words(reason)}`}</strong
    >
    <p>${withUnbrokenTimes(detail)}</p>
    ${
      blockers.length
        ? html`<div class="blockers">
            <b>In the way:</b>${blockers.slice(0, MOST_BLOCKERS).map(blocker)}${more}
          </div>`
        : nothing
    }
    ${outages.map((outage) => html`<p><b>Outage:</b> ${outage.device}, ${period(toSpan(outage))} UTC</p>`)}
  </div>`;
}

/** A line would otherwise break at the hyphens of a date. */
function withUnbrokenTimes(sentence) {
  return sentence
    .split(/(\d{4}-\d\d-\d\dT[\d:]{8}Z)/)
    .map((part, index) => (index % 2 ? html`<time>${part}</time>` : part));
}

/** Pairs of a name and a value. Those with no value are not shown. */
function factsOf(entry) {
  const { task, contact, span, windows, change } = entry;
  const isWholeWindow = contact && span.end - span.start === windows[0].end - windows[0].start;
  const where = contact
    ? [
        ["Time", `${period(span)} UTC`],
        ["Length", duration(span.end - span.start)],
        ["Antenna", `${contact.antenna} at ${contact.station}`],
        ["Recorder", contact.recorder],
      ]
    : [["Station", stationsOf(entry).join(", ")]];
  return [
    [change && words(change.kind), change && describeChange(change)],
    ...where,
    ["Window", !isWholeWindow && windows.length === 1 && `${period(windows[0])} UTC`],
    [
      "Options",
      task.options &&
        (contact ? `Number ${contact.option + 1} of ${task.options.length}` : task.options.length),
    ],
    ["Asks for", task.duration_s && duration(task.duration_s)],
    ["Accepts", task.min_duration_s && `${duration(task.min_duration_s)} or more`],
    ["Setup", task.setup_s && duration(task.setup_s)],
    ["Teardown", task.teardown_s && duration(task.teardown_s)],
    ["Pinned", task.pin && (Object.keys(task.pin).join(", ") || "anywhere")],
  ];
}

function editView(workspace, entry) {
  const { edits } = workspace;
  const { priority = "normal", pin } = edits.edited(entry);
  const togglePin = () => (pin ? edits.setPin(entry, null) : openPinDialog(workspace, entry));
  return html`<div class="fields">
    <label>
      Priority
      <select @change=${(event) => edits.setPriority(entry, event.target.value)}>
        ${PRIORITIES.map((value) => html`<option value=${value} .selected=${value === priority}>${words(value)}</option>`)}
      </select>
    </label>
    <button @click=${togglePin}>${pin ? "Unpin" : "Pin…"}</button>
  </div>`;
}
