// The dialogs that add an outage, and change or end one.

import { period, toRfc3339, toSpan } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { textField } from "../parts/fields.js";
import { readSpan, timeField } from "../parts/time-field.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const HOUR_S = 3600;

const reasonField = (reason) => textField("Reason", "reason", reason, { placeholder: "Optional" });
const outageOf = ({ type, id }, { start, end, reason }) => ({
  [type]: id,
  ...readSpan(start, end, "outage"),
  reason,
});

/** Without a `device`, it suggests the selected contact's antenna. */
export function openNewOutageDialog(workspace, device) {
  const { board, edits, state } = workspace;
  const devices = Object.values(board.devicesById).flatMap((byId) => [...byId.values()]);
  const suggested =
    device ??
    board.devicesById.antenna.get(state.selected?.contact?.antenna) ??
    devices.find(({ station }) => station === state.station);
  const from = workspace.suggestedTime();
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
      ${reasonField()}
    `,
    action: "Add",
    submit(fields) {
      const [device, outage] = [devices[fields.device], outageOf(devices[fields.device], fields)];
      edits.add({
        text: `Outage of ${device.id}, ${period(toSpan(outage))} UTC`,
        changes: { add_outages: [outage] },
      });
    },
  });
}

/** `old` is as the plan has it. A station may only end an outage, and add another. */
export function openOutageDialog(workspace, device, old) {
  const { edits, source } = workspace;
  const [span, now] = [toSpan(old), source.now()];
  const which = { [device.type]: device.id, start: old.start };
  const endAt = (end) => ({ end_outages: [{ ...which, end }] });
  const hasBegun = now !== null && span.start < now;

  // An outage has one pending edit at most, since the later could not find what the earlier has changed.
  function edit(verb, changes) {
    const about = JSON.stringify(which);
    edits.remove(...edits.all.filter((earlier) => earlier.about === about));
    edits.add({ text: `${verb} the outage of ${device.id}`, about, changes });
  }

  return formDialog({
    title: `Outage of ${device.id}`,
    body: html`
      <div class="fields">${timeField("From", "start", span.start)} ${timeField("To", "end", span.end)}</div>
      ${reasonField(old.reason)}
      ${hasBegun && now < span.end ? html`<p class="hint">It is under way.</p>` : nothing}
    `,
    others: hasBegun
      ? { "End it now": () => edit("End", endAt(toRfc3339(source.now()))) }
      : { "Remove it": () => edit("Remove", endAt(old.start)) },
    action: "Change",
    submit: (fields) => edit("Change", { ...endAt(old.start), add_outages: [outageOf(device, fields)] }),
  });
}
