// The dialogs that add an outage, and change or end one.

import { toRfc3339 } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { numberOrNull, textField } from "../parts/fields.js";
import { quantityField } from "../parts/quantity-field.js";
import { readSpan, timeField } from "../parts/time-field.js";
import { describeTimes, ownersOf, toOutage } from "../schedule/outages.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const HOUR_S = 3600;
const REPEAT = { kind: "duration", unit: "h", min: 1, placeholder: "Optional, such as 24 h or 7 days" };

const reasonField = (reason) => textField("Reason", "reason", reason, { placeholder: "Optional" });
const outageOf = ({ type, id }, { start, end, reason, every_s }) => ({
  [type]: id,
  ...readSpan(start, end, "outage"),
  reason,
  every_s: numberOrNull(every_s),
});

/** A station has no other edits to collect, and its outage must not lie unpublished in a list. */
export const isReport = ({ caller }) => caller.role === "station";
const keep = (workspace, edit) =>
  isReport(workspace) ? workspace.source.propose(workspace, edit) : workspace.edits.add(edit);

/** Without a `device`, it suggests the selected contact's antenna. */
export function openNewOutageDialog(workspace, device) {
  const { board, state } = workspace;
  const owners = ownersOf(board).filter(workspace.mayPutOut);
  const suggested =
    device ??
    board.devicesById.antenna.get(state.selected?.contact?.antenna) ??
    owners.find(({ station }) => station === state.station);
  const from = workspace.suggestedTime();
  const option = (owner) =>
    html`<option value=${owners.indexOf(owner)} ?selected=${owner === suggested}>
      ${owner.id} (${owner.type})
    </option>`;
  const group = ([name, members]) => html`<optgroup label=${name}>${members.map(option)}</optgroup>`;

  return formDialog({
    title: isReport(workspace) ? "Report an outage" : "Add an outage",
    body: html`
      <label>
        ${isReport(workspace) ? "Device or station" : "Device, station or satellite"}
        <select name="owner" required>
          ${[...Map.groupBy(owners, (owner) => owner.station ?? "Satellites")].map(group)}
        </select>
      </label>
      <div class="fields">${timeField("From", "start", from)} ${timeField("To", "end", from + HOUR_S)}</div>
      ${quantityField("Repeats every", "every_s", "", REPEAT)} ${reasonField()}
    `,
    action: isReport(workspace) ? workspace.source.proposeLabel : "Add",
    submit(fields) {
      const owner = owners[fields.owner];
      const outage = outageOf(owner, fields);
      return keep(workspace, {
        text: `Outage of ${owner.id}, ${describeTimes(toOutage(owner, outage))}`,
        changes: { add_outages: [outage] },
      });
    },
  });
}

/** `old` is one occurrence. A station or a mission may only end an outage, and add another. */
export function openOutageDialog(workspace, old) {
  const { edits, source } = workspace;
  const { owner } = old;
  const now = source.now();
  const which = { [owner.type]: owner.id, start: toRfc3339(old.start) };
  const endAt = (end, more) => ({ end_outages: [{ ...which, end: toRfc3339(end), ...more }] });
  const hasBegun = now !== null && old.start < now;

  // An outage has one pending edit at most, since the later could not find what the earlier has changed.
  function edit(verb, changes) {
    const about = JSON.stringify(which);
    edits.remove(...edits.all.filter((earlier) => earlier.about === about));
    return keep(workspace, { text: `${verb} the outage of ${owner.id}`, about, changes });
  }

  const others = hasBegun
    ? { "End it now": () => edit("End", endAt(source.now())) }
    : { "Remove it": () => edit("Remove", endAt(old.start)) };
  if (old.everyS) {
    const lastEnd = hasBegun ? old.end : old.start;
    others["Stop repeating"] = () => edit("Stop repeating", endAt(lastEnd, { every_s: old.everyS }));
  }
  return formDialog({
    title: `Outage of ${owner.id}`,
    body: html`
      <div class="fields">${timeField("From", "start", old.start)} ${timeField("To", "end", old.end)}</div>
      ${reasonField(old.reason)}
      ${hasBegun && now < old.end ? html`<p class="hint">It is under way.</p>` : nothing}
      ${old.everyS ? html`<p class="hint">It repeats. Only “Stop repeating” affects the later ones.</p>` : nothing}
    `,
    others,
    action: "Change",
    submit: (fields) => edit("Change", { ...endAt(old.start), add_outages: [outageOf(owner, fields)] }),
  });
}
