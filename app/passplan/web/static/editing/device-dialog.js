// The dialog that changes an antenna or a recorder.

import { formDialog } from "../parts/dialog.js";
import { choiceField, numberField, numberOrNull, textField } from "../parts/fields.js";
import { quantityField } from "../parts/quantity-field.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { openNewOutageDialog } from "./outage-dialogs.js";

const CAPABILITIES = [
  ["both", "Downlink and TT&C"],
  ["downlink", "Downlink only"],
  ["ttc", "TT&C only"],
];
const RATE = { kind: "rate", min: 0.001, required: true };
const SWITCH = ["Switch time (s)", { kind: "duration", placeholder: "The plan's" }];
const NUMBERS = {
  antenna: {
    switch_s: SWITCH,
    cost_per_contact: ["Price of a contact", { kind: "money" }],
    cost_per_minute: ["Price of a minute", { kind: "minute_price" }],
    billing_step_s: ["Billing step (s)", { kind: "duration", min: 1, placeholder: "By the second" }],
  },
  recorder: {
    channels: ["Channels", { min: 1, required: true }],
    channel_rate_mbps: ["Mbit/s a channel", RATE],
    total_rate_mbps: ["Mbit/s in all", RATE],
    switch_s: SWITCH,
  },
};

export function openDeviceDialog(workspace, indexed) {
  if (!workspace.may("device")) return openNewOutageDialog(workspace, indexed);
  const { board, edits } = workspace;
  const { type, id } = indexed;
  const inPlan = board.plan.stations
    .flatMap((station) => station[`${type}s`] ?? [])
    .find((each) => each.id === id);
  const device = edits.editedDevice(type, inPlan);
  const antennaFields = () =>
    html`<div class="fields">
      ${choiceField("Serves", "capability", CAPABILITIES, device.capability)}
      ${textField("Bands", "bands", device.bands?.join(", "), { placeholder: "Any" })}
    </div>`;
  const field = ([name, [label, limits]]) =>
    (limits.kind ? quantityField : numberField)(label, name, device[name], limits);

  return formDialog({
    title: `${id} at ${indexed.station}`,
    body: html`${type === "antenna" ? antennaFields() : nothing}
      <div class="fields tight">${Object.entries(NUMBERS[type]).map(field)}</div>`,
    others: { "Add an outage…": () => void openNewOutageDialog(workspace, indexed) },
    action: "Change",
    submit({ capability, bands, ...typed }) {
      const fields = Object.fromEntries(
        Object.keys(NUMBERS[type]).map((name) => [name, numberOrNull(typed[name])]),
      );
      if (type === "antenna")
        Object.assign(fields, {
          capability,
          bands: bands?.match(/[^,;\s][^,;]*/g)?.map((band) => band.trim()) ?? null,
        });
      edits.add({ text: `Change ${id}`, device: { type, id, fields } });
    },
  });
}
