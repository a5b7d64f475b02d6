// The dialogs that pin a task and add an outage.

import { toSeconds } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { readTime, timeField } from "../parts/time-field.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const HOUR_S = 3600;
const ROUND_S = 600;

export function openPinDialog({ board, edits }, entry) {
  const { contact, span, windows } = entry;
  const stations = board.plan.stations.filter(({ id }) => windows.some(({ station }) => station === id));
  const deviceField = (label, type) => {
    const devices = stations.flatMap((station) => station[`${type}s`] ?? []);
    if (!devices.length) return nothing;
    return html`<label>
      ${label}
      <select name=${type}>
        <option value="">Any</option>
        ${devices.map(({ id }) => html`<option value=${id} ?selected=${id === contact?.[type]}>${id}</option>`)}
      </select>
    </label>`;
  };
  const optionalTime = (label, name) =>
    timeField(label, name, contact ? span[name] : undefined, { required: false });
  const hasDownlink = windows.some((window) => window.downlink);

  return formDialog({
    title: `Pin ${entry.id}`,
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
      edits.setPin(entry, { ...devices, start: start && readTime(start), end: end && readTime(end) });
    },
  });
}

/** It suggests an hour on the selected contact's antenna, or else an hour in the middle of the view. */
export function openOutageDialog({ board, edits, state: { selected, station }, timeline }) {
  const devices = board.plan.stations.flatMap(({ id, antennas, recorders = [] }) => [
    ...antennas.map((antenna) => ({ station: id, type: "antenna", id: antenna.id })),
    ...recorders.map((recorder) => ({ station: id, type: "recorder", id: recorder.id })),
  ]);
  const suggested =
    devices.find(({ type, id }) => type === "antenna" && id === selected?.contact?.antenna) ??
    devices.find((device) => device.station === station);
  const from = Math.floor((selected?.span.start ?? timeline.viewport.middle) / ROUND_S) * ROUND_S;
  const option = (device) =>
    html`<option value=${devices.indexOf(device)} ?selected=${device === suggested}>
      ${device.id} (${device.type})
    </option>`;
  const group = ([name, members]) => html`<optgroup label=${name}>${members.map(option)}</optgroup>`;

  return formDialog({
    title: "Add an outage",
    body: html`
      <label>
        Device
        <select name="device" required>
          ${[...Map.groupBy(devices, (device) => device.station)].map(group)}
        </select>
      </label>
      <div class="fields">${timeField("From", "start", from)} ${timeField("To", "end", from + HOUR_S)}</div>
      <label>Reason <input name="reason" placeholder="Optional" /></label>
    `,
    action: "Add",
    submit(fields) {
      const [start, end] = [readTime(fields.start), readTime(fields.end)];
      if (toSeconds(end) <= toSeconds(start)) throw new Error("The outage must end after it starts.");
      const { type, id } = devices[fields.device];
      edits.addOutage({ [type]: id, start, end, reason: fields.reason });
    },
  });
}
