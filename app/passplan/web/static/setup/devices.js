// Every antenna and recorder, and every outage. It is how the keyboard reaches them.

import { openDeviceDialog, openNewDeviceDialog } from "../editing/device-dialog.js";
import { openOutageDialog } from "../editing/outage-dialogs.js";
import { compareText, duration, number, period } from "../format.js";
import { html } from "../vendor/lit-html/lit-html.js";
import { KIND_NAMES } from "../schedule/board.js";
import { nextOccurrence, outagesOf } from "../schedule/outages.js";
import { linkView, listView, partView } from "./parts.js";

const MOST_OUTAGES = 20; // Of one owner.

export function devicesView(workspace) {
  const { board, source } = workspace;
  const link = (owner, text, action) => linkView(text, workspace.mayPutOut(owner) && action);
  function outageView(outage) {
    const shown = nextOccurrence(outage, source.now() ?? board.horizon?.start ?? -Infinity) ?? outage;
    const open = () => openOutageDialog(workspace, shown);
    const repeats = shown.everyS ? `every ${duration(shown.everyS)}` : "";
    return html`<div>${link(outage.owner, period(shown), open)} ${repeats} ${outage.reason}</div>`;
  }
  const outagesView = (owner) => outagesOf(owner).slice(0, MOST_OUTAGES).map(outageView);
  const deviceRows = Object.values(board.devicesById)
    .flatMap((byId) => [...byId.values()])
    .map((device) => [
      device.station,
      link(device, device.id, () => openDeviceDialog(workspace, device)),
      describe(device),
      outagesView(device),
    ]);
  const withOutages = (byId) => [...byId.values()].filter(({ outages }) => outages?.length);
  const stationRows = withOutages(board.stationsById).map((each) => [
    each.id,
    "",
    "The whole station",
    outagesView(each),
  ]);
  const satelliteRows = withOutages(board.satellitesById).map((each) => [
    "",
    each.id,
    "Satellite",
    outagesView(each),
  ]);
  const rows = [...stationRows, ...deviceRows].sort(([a], [b]) => compareText(a, b));
  const add = (type) => workspace.may("device") && (() => openNewDeviceDialog(workspace, type));
  return partView(
    "Devices and outages",
    "No contact touches an outage. A station's outage holds for all its devices.",
    { "Add an antenna…": add("antenna"), "Add a recorder…": add("recorder") },
    listView(["Station", "Device", "What it is", "Outages (UTC)"], [...rows, ...satelliteRows]),
  );
}

function describe(device) {
  const facts =
    device.type === "recorder"
      ? [
          `Recorder, ${device.channels} × ${number(device.channel_rate_mbps)} Mbit/s`,
          `${number(device.total_rate_mbps)} in all`,
        ]
      : [
          "Antenna",
          KIND_NAMES[device.capability] && `${KIND_NAMES[device.capability]} only`,
          device.bands && `bands ${device.bands.join(" ")}`,
          device.cost_per_contact && `${number(device.cost_per_contact)} a contact`,
          device.cost_per_minute && `${number(device.cost_per_minute)} a minute`,
          device.billing_step_s && `billed in steps of ${duration(device.billing_step_s)}`,
        ];
  return [...facts, device.switch_s && `switch ${duration(device.switch_s)}`].filter(Boolean).join(", ");
}
