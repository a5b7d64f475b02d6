// The selected task: where it runs or why it does not, and the controls that edit it.

import { openPinDialog, openTaskDialog } from "../editing/task-dialogs.js";
import { clock, dayAndClock, duration, gbit, period, toSeconds, toSpan, words } from "../format.js";
import { prioritiesOf } from "../parts/roles.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { KIND_NAMES, describePart, stationsOf } from "./board.js";
import { describeChange } from "./changes.js";
import { priorityTag } from "./task-lists.js";

const MOST_BLOCKERS = 40;

export function detailsView(workspace, entry) {
  const facts = factsOf(workspace, entry).filter(([, value]) => value);
  return html`<article>
    <header>
      <div>
        <h2>${entry.id}</h2>
        ${entry.task.satellite} · ${KIND_NAMES[entry.windows[0].kind]} ${priorityTag(entry.priority)}
      </div>
      ${closeButton(workspace)}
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

export const closeButton = (workspace) =>
  html`<button
    class="close"
    aria-label="Clear the selection"
    @click=${() => workspace.update({ selected: null })}
  >
    ×
  </button>`;

const linkTo = (workspace, entry, text) =>
  html`<button class="link" @click=${() => workspace.select(entry)}>${text}</button>`;

export function blockersView(workspace, ids = []) {
  const entries = ids.map((id) => workspace.board.entriesById.get(id)).filter(Boolean);
  if (!entries.length) return nothing;
  const more = entries.length > MOST_BLOCKERS ? `and ${entries.length - MOST_BLOCKERS} more` : nothing;
  return html`<div class="blockers">
    <b>In the way:</b
    >${entries.slice(0, MOST_BLOCKERS).map((entry) => linkTo(workspace, entry, entry.id))}${more}
  </div>`;
}

function reasonView(workspace, entry) {
  const { contact, outcome } = entry;
  if (!outcome.reason) return nothing;
  const { reason, detail, blocked_by, outages = [] } = outcome;
  const status = entry.status;
  const title = contact ? `Trimmed by ${duration(contact.trimmed_s)}` : `${words(status)}: ${words(reason)}`;
  return html`<div class=${{ unscheduled: "problem", trimmed: "notice" }[status] ?? "notice calm"}>
    <strong>${title}</strong>
    <p>${withPlainTimes(detail)}</p>
    ${blockersView(workspace, blocked_by)}
    ${outages.map((outage) => html`<p><b>Outage:</b> ${outage.device}, ${period(toSpan(outage))} UTC</p>`)}
  </div>`;
}

/** Times as the rest of the page writes them, with no line break inside one. */
export function withPlainTimes(sentence) {
  return sentence
    .split(/(\d{4}-\d\d-\d\dT[\d:]{8}Z)/)
    .map((part, index) => (index % 2 ? html`<time>${dayAndClock(toSeconds(part)).slice(5)}</time>` : part));
}

/** Pairs of a name and a value. Those with no value are not shown. */
function factsOf(workspace, entry) {
  const { task, contact, span, windows, change, rows } = entry;
  const rowLink = (row) =>
    html`<div>${linkTo(workspace, row, `${row.contact.antenna} at ${clock(row.span.start)}`)}</div>`;
  const isWholeWindow = contact && span.end - span.start === windows[0].end - windows[0].start;
  const where = contact
    ? [
        ["Time", `${period(span)} UTC`],
        ["Length", duration(span.end - span.start)],
        ["Antenna", `${contact.antenna} at ${contact.station}`],
        ["Recorder", contact.recorder],
        ["Brings down", contact.volume_gbit !== undefined && gbit(contact.volume_gbit)],
        ["This is", describePart(entry)],
        ["Goes with", rows.length > 1 && rows.filter((row) => row !== entry).map(rowLink)],
      ]
    : [["Station", stationsOf(entry).join(", ")]];
  return [
    [change && words(change.kind), change && describeChange(change)],
    ...where,
    ["Window", !isWholeWindow && windows.length === 1 && `${period(windows[0])} UTC`],
    [
      "Options",
      task.options?.length > 1 &&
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
  const { edits, source } = workspace;
  const { id, contact } = entry;
  const { priority = "normal", pin } = edits.edited(entry.task);
  if (source.isEditable && edits.isDropped(id))
    return html`<p class="fields hint">An edit takes it out of the plan.</p>`;
  const hasBegun = Boolean(contact) && source.now() !== null && entry.rows[0].span.start < source.now();
  const mayChange = workspace.may("task") && !hasBegun && (!pin || workspace.may("pin"));
  const button = (isOffered, label, action) =>
    isOffered ? html`<button @click=${action}>${label}</button>` : nothing;

  const setPriority = ({ target: { value } }) =>
    edits.changeTask(`Make ${id} ${value}`, id, { priority: value });
  const togglePin = () =>
    pin ? edits.changeTask(`Unpin ${id}`, id, { pin: null }) : openPinDialog(workspace, entry);
  const cancel = () => edits.add({ text: `Cancel ${id}`, changes: { remove_tasks: [id] } });
  const reportFailure = () =>
    edits.add({
      text: `Report ${id} as failed`,
      changes: { failed_contacts: [{ task: id, part: contact.part, option: contact.option }] },
    });
  const priorities = [...new Set([...prioritiesOf(workspace.caller), priority])];
  const option = (value) =>
    html`<option value=${value} .selected=${value === priority}>${words(value)}</option>`;
  return html`<div class="fields">
    ${
      mayChange
        ? html`<select aria-label="Priority" @change=${setPriority}>
            ${priorities.map(option)}
          </select>`
        : nothing
    }
    ${button(mayChange && workspace.may("pin"), pin ? "Unpin" : "Pin…", togglePin)}
    ${button(mayChange, "Change…", () => openTaskDialog(workspace, entry))}
    ${button(workspace.may("task") && !hasBegun, "Cancel the task", cancel)}
    ${button(workspace.may("failure") && contact && (hasBegun || !workspace.may("task")), "Report as failed", reportFailure)}
  </div>`;
}
