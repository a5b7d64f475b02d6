// The Devices tab: every antenna and recorder, and every outage. It is how the keyboard reaches them.

import { openDeviceDialog } from "../editing/device-dialog.js";
import { openOutageDialog } from "../editing/outage-dialogs.js";
import { compareText, duration, number, period } from "../format.js";
import { table } from "../parts/table.js";
import { html } from "../vendor/lit-html/lit-html.js";
import { KIND_NAMES } from "./board.js";
import { nextOccurrence, outagesOf } from "./outages.js";

const MOST_OUTAGES = 20; // Of one owner.

export function devicesView(workspace) {
  const { board, source, state } = workspace;
  const link = (owner, text, open) =>
    workspace.mayPutOut(owner) ? html`<button class="link" @click=${open}>${text}</button>` : text;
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
  const rows = [...stationRows, ...deviceRows]
    .filter(([station]) => !state.station || station === state.station)
    .sort(([a], [b]) => compareText(a, b));
  return html`<div class="tasks devices">
    ${table(["Station", "Device", "What it is", "Outages (UTC)"], [...rows, ...satelliteRows], Infinity)}
  </div>`;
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
