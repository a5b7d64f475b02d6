// The selected task: where it runs or why it does not, and the controls that edit it.

import { openPinDialog, openTaskDialog } from "../editing/task-dialogs.js";
import { clock, degrees, duration, gbit, period, toSpan, words } from "../format.js";
import { answerButtons, openFailureDialog, outcomeButtons } from "../network/reports.js";
import { prioritiesOf } from "../parts/roles.js";
import { periodView, withPlainTimes } from "../parts/times.js";
import { passOf, skyView } from "../sky/sky.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { KIND_NAMES, describePart, stationsOf } from "./board.js";
import { describeChange } from "./changes.js";
import { priorityTag, standingTags } from "./tags.js";

const MOST_BLOCKERS = 40;

export function detailsView(workspace, entry) {
  const facts = factsOf(workspace, entry).filter(([, value]) => value);
  return html`<article>
    <header>
      <div>
        <h2>${entry.id}</h2>
        ${workspace.palette.nameView(entry.task.satellite)} · ${KIND_NAMES[entry.windows[0].kind] ?? "Flown"}
        ${priorityTag(entry.priority)} ${workspace.source.isNetwork ? standingTags(entry) : nothing}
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
    ${skyView(workspace, entry)} ${editView(workspace, entry)}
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

/** Pairs of a name and a value. Those with no value are not shown. */
function factsOf(workspace, entry) {
  const { task, contact, span, windows, change, rows } = entry;
  const rowLink = (row) =>
    html`<div>${linkTo(workspace, row, `${row.contact.antenna} at ${clock(row.span.start)}`)}</div>`;
  const isWholeWindow = contact && span.end - span.start === windows[0].end - windows[0].start;
  const pass = passOf(workspace, entry);
  const isPass = pass?.start === windows[0].start && pass.end === windows[0].end;
  const where = contact
    ? [
        ["Time", periodView(span)],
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
    ["Pass", pass && describePass(pass, contact)],
    ["Window", !isWholeWindow && !isPass && windows.length === 1 && periodView(windows[0])],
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

/** Beside a contact's own time, the date and the local time go without saying. */
function describePass(pass, contact) {
  const times = `Rise ${clock(pass.start)}, set ${clock(pass.end)}, peak ${degrees(pass.peakDeg)}`;
  return contact ? times : html`${times}<br /><small>${periodView(pass)}</small>`;
}

function editView(workspace, entry) {
  const { edits, source } = workspace;
  const { id, contact } = entry;
  const { priority = "normal", pin } = edits.edited(entry.task);
  if (source.isEditable && edits.isDropped(id))
    return html`<p class="fields hint">An edit takes it out of the plan.</p>`;
  const isPast = ({ span }) => Boolean(contact) && source.now() !== null && span.start < source.now();
  const mayChange = workspace.may("task") && !isPast(entry.rows[0]) && (!pin || workspace.may("pin"));
  // A station that knows beforehand that it cannot fly a contact has no other way to say so.
  const mayGiveUp =
    workspace.may("failure") && !workspace.may("task") && contact && !contact.status && !isPast(entry);
  const button = (isOffered, label, action) =>
    isOffered ? html`<button @click=${action}>${label}</button>` : nothing;

  const setPriority = ({ target: { value } }) =>
    edits.changeTask(`Make ${id} ${value}`, id, { priority: value });
  const togglePin = () =>
    pin ? edits.changeTask(`Unpin ${id}`, id, { pin: null }) : openPinDialog(workspace, entry);
  const cancel = () => edits.add({ text: `Cancel ${id}`, changes: { remove_tasks: [id] } });
  const request = () =>
    source.propose(workspace, { text: `Ask for ${id}`, task: { id, fields: { requested: true } } });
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
    ${button(mayChange && entry.status === "unbooked", "Ask for this pass", () => workspace.attempt(request))}
    ${button(mayChange && workspace.may("pin"), pin ? "Unpin" : "Pin…", togglePin)}
    ${button(mayChange, "Change…", () => openTaskDialog(workspace, entry))}
    ${button(mayChange, "Cancel the task", cancel)}
    ${isPast(entry) ? outcomeButtons(workspace, contact, entry.logged?.outcome) : answerButtons(workspace, entry)}
    ${button(mayGiveUp, "Report as failed…", () => openFailureDialog(workspace, contact))}
  </div>`;
}
