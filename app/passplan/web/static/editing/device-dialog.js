// The dialogs that add an antenna or a recorder, and change or remove one.

import { formDialog } from "../parts/dialog.js";
import { openNewOutageDialog } from "./outage-dialogs.js";
import { changedFields, choice, formView, list, number, quantity, text } from "./records.js";

const CAPABILITIES = [
  ["both", "Downlink and TT&C"],
  ["downlink", "Downlink only"],
  ["ttc", "TT&C only"],
];
const RATE = { min: 0.001, required: true };
const SWITCH = quantity("Switch time (s)", "switch_s", "duration", { placeholder: "The plan's" });
const FORMS = {
  antenna: [
    [choice("Serves", "capability", CAPABILITIES), list("Bands", "bands", { placeholder: "Any" }), SWITCH],
    [
      quantity("Price of a contact", "cost_per_contact", "money"),
      quantity("Price of a minute", "cost_per_minute", "minute_price"),
      quantity("Billing step (s)", "billing_step_s", "duration", { min: 1, placeholder: "By the second" }),
    ],
  ],
  recorder: [
    [
      number("Channels", "channels", { min: 1, required: true }),
      quantity("Mbit/s a channel", "channel_rate_mbps", "rate", RATE),
      quantity("Mbit/s in all", "total_rate_mbps", "rate", RATE),
      SWITCH,
    ],
  ],
};

export function openDeviceDialog(workspace, indexed) {
  if (!workspace.may("device")) return openNewOutageDialog(workspace, indexed);
  const { board, edits } = workspace;
  const { type, id, station } = indexed;
  const inPlan = board.stationsById.get(station)[`${type}s`].find((each) => each.id === id);
  const device = edits.editedDevice(type, inPlan);
  return formDialog({
    title: `${id} at ${station}`,
    body: formView(FORMS[type], device),
    others: {
      "Add an outage…": () => void openNewOutageDialog(workspace, indexed),
      Remove: () =>
        edits.add({ text: `Remove ${id}`, device: { type, id, station, fields: {}, isRemoved: true } }),
    },
    action: "Change",
    submit(typed) {
      const fields = changedFields(FORMS[type], device, typed);
      if (Object.keys(fields).length)
        edits.add({ text: `Change ${id}`, device: { type, id, station, fields } });
    },
  });
}

export function openNewDeviceDialog({ board, edits }, type) {
  const stations = [...board.stationsById.keys()];
  const naming = [text("Name", "id", { required: true }), choice("Station", "station", stations)];
  return formDialog({
    title: `Add ${type === "antenna" ? "an antenna" : "a recorder"}`,
    body: formView([naming, ...FORMS[type]], {}),
    action: "Add",
    submit(typed) {
      const { id, station } = typed;
      if (board.devicesById[type].has(id)) throw new Error(`The plan already has ${id}.`);
      const fields = changedFields(FORMS[type], {}, typed);
      edits.add({ text: `Add ${id} at ${station}`, device: { type, id, station, fields, isNew: true } });
    },
  });
}
