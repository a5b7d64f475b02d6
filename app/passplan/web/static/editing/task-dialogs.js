// The dialogs that add a task, change one, and pin one.

import { dayAndClock, toSeconds, toSpan, words } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { choiceField, numberOrNull, textField } from "../parts/fields.js";
import { quantityField } from "../parts/quantity-field.js";
import { prioritiesOf } from "../parts/roles.js";
import { readSpan, readTime, timeField } from "../parts/time-field.js";
import { overlaps } from "../schedule/board.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const OPTIONAL = { required: false };
const LENGTHS = {
  duration_s: "Length (s)",
  min_duration_s: "At least (s)",
  setup_s: "Setup (s)",
  teardown_s: "Teardown (s)",
};

export function openNewTaskDialog(workspace) {
  const { board, edits, caller, state } = workspace;
  // No time is suggested, since only a pass would be a good one.
  const task = { station: state.station };
  const satellites = board.plan.satellites.map(({ id }) => id);
  return formDialog({
    title: "Add a task",
    body: html`
      <div class="fields">
        ${textField("Name", "id", "", { required: true })}
        ${choiceField("Satellite", "satellite", satellites, state.satellite ?? state.selected?.task.satellite)}
        ${choiceField(
          "Priority",
          "priority",
          prioritiesOf(caller).map((value) => [value, words(value)]),
          "normal",
        )}
      </div>
      <p class="hint">Give a time in which the station can see the satellite.</p>
      ${windowFields(board, task)} ${lengthFields(task)}
    `,
    action: "Add",
    submit({ id, satellite, priority, ...fields }) {
      if (board.entriesById.has(id) || edits.listed("add_tasks").some((task) => task.id === id)) {
        throw new Error(`There is already a task named ${id}.`);
      }
      const task = {
        id,
        satellite,
        priority,
        requested: true,
        ...readWindows(fields),
        ...readLengths(fields),
      };
      const start = dayAndClock(toSeconds((task.downlink ?? task.ttc).start));
      edits.add({
        text: `Add ${id}: ${satellite} at ${task.station}, ${start} UTC`,
        changes: { add_tasks: [task] },
      });
    },
  });
}

export function openTaskDialog({ board, edits }, entry) {
  const task = edits.edited(entry.task);
  const hasOneWindow = !task.options && !task.array;
  return formDialog({
    title: `Change ${task.id}`,
    body: html`
      ${hasOneWindow ? windowFields(board, task) : html`<p class="hint">Its options stay as they are.</p>`}
      ${lengthFields(task)}
    `,
    action: "Change",
    submit(fields) {
      const wanted = { ...(hasOneWindow && readWindows(fields)), ...readLengths(fields) };
      if (hasOneWindow && wanted.station !== task.station) wanted.antennas = null;
      // The old pass's peak says nothing of another time or place.
      const staysInPass =
        !hasOneWindow ||
        entry.options.some(
          (old) => old.station === wanted.station && overlaps(old, toSpan(wanted.downlink ?? wanted.ttc)),
        );
      if (!staysInPass) Object.assign(wanted, { peak_elevation_deg: null, peak_at: null });
      const differs = ([name, value]) => JSON.stringify(value) !== JSON.stringify(task[name] ?? null);
      const changed = Object.entries(wanted).filter(differs);
      if (changed.length) edits.changeTask(`Change ${task.id}`, task.id, Object.fromEntries(changed));
    },
  });
}

function windowFields({ plan }, task) {
  const pair = (kind, title) => {
    const field = (label, edge) =>
      timeField(
        `${title} ${label}`,
        `${kind}_${edge}`,
        task[kind] ? toSeconds(task[kind][edge]) : undefined,
        OPTIONAL,
      );
    return html`<div class="fields">${field("from", "start")} ${field("until", "end")}</div>`;
  };
  const stations = plan.stations.map(({ id }) => id);
  return [
    choiceField("Station", "station", stations, task.station),
    pair("downlink", "Downlink"),
    pair("ttc", "TT&C"),
  ];
}

function readWindows(fields) {
  const windowOf = (kind, what) => {
    const [start, end] = [fields[`${kind}_start`], fields[`${kind}_end`]];
    return start || end ? readSpan(start, end, what) : null;
  };
  const [downlink, ttc] = [windowOf("downlink", "downlink window"), windowOf("ttc", "TT&C window")];
  if (!downlink && !ttc) throw new Error("Give a downlink window, a TT&C window or both.");
  return { station: fields.station, downlink, ttc };
}

const lengthFields = (task) =>
  html`<div class="fields tight">
      ${Object.entries(LENGTHS).map(([name, label]) => quantityField(label, name, task[name], { kind: "duration" }))}
    </div>
    <p class="hint">
      With a length, it may run anywhere in its window. Without one, it asks for all of it.
    </p>`;

const readLengths = (fields) =>
  Object.fromEntries(Object.keys(LENGTHS).map((name) => [name, numberOrNull(fields[name])]));

/** This is also how a contact is moved by keyboard. */
export function openPinDialog({ board, edits }, entry) {
  const { id, contact, span, options, task } = entry;
  if (task.max_parts) return edits.changeTask(`Pin ${id}`, id, { pin: {} }); // It takes no other pin.
  const stations = board.plan.stations.filter(({ id }) => options.some(({ station }) => station === id));
  const deviceField = (label, type) => {
    const ids = stations.flatMap((station) => station[`${type}s`] ?? []).map(({ id }) => id);
    return ids.length ? choiceField(label, type, [["", "Any"], ...ids], contact?.[type]) : nothing;
  };
  const optionalTime = (label, name) => timeField(label, name, contact ? span[name] : undefined, OPTIONAL);
  const hasDownlink = options.some((window) => window.downlink);

  return formDialog({
    title: `Pin ${id}`,
    body: html`
      <p class="hint">
        A pinned task must be scheduled, with whatever you give here. The solver chooses the rest.
      </p>
      <div class="fields">
        ${deviceField("Antenna", "antenna")} ${hasDownlink ? deviceField("Recorder", "recorder") : nothing}
      </div>
      <div class="fields">${optionalTime("Start", "start")} ${optionalTime("End", "end")}</div>
    `,
    action: "Pin",
    submit({ start, end, ...devices }) {
      const pin = { ...devices, start: start && readTime(start), end: end && readTime(end) };
      edits.changeTask(`Pin ${id}`, id, { pin });
    },
  });
}
