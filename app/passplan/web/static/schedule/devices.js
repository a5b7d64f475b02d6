// The Devices tab: every antenna and recorder with its outages. It is how the keyboard reaches them.

import { openDeviceDialog } from "../editing/device-dialog.js";
import { openOutageDialog } from "../editing/outage-dialogs.js";
import { compareText, duration, number, period, toSpan } from "../format.js";
import { table } from "../parts/table.js";
import { html } from "../vendor/lit-html/lit-html.js";
import { KIND_NAMES } from "./board.js";

const MOST_OUTAGES = 20; // Of one device.

export function devicesView(workspace) {
  const { board, state } = workspace;
  const link = (text, open) =>
    workspace.may("outage") ? html`<button class="link" @click=${open}>${text}</button>` : text;
  const outageView = (device, outage) =>
    html`<div>
      ${link(period(toSpan(outage)), () => openOutageDialog(workspace, device, outage))} ${outage.reason}
    </div>`;
  const rows = Object.values(board.devicesById)
    .flatMap((byId) => [...byId.values()])
    .filter(({ station }) => !state.station || station === state.station)
    .sort((a, b) => compareText(a.station, b.station))
    .map((device) => [
      device.station,
      link(device.id, () => openDeviceDialog(workspace, device)),
      describe(device),
      (device.outages ?? []).slice(0, MOST_OUTAGES).map((outage) => outageView(device, outage)),
    ]);
  return html`<div class="tasks devices">
    ${table(["Station", "Device", "What it is", "Outages (UTC)"], rows, Infinity)}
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
        ];
  return [...facts, device.switch_s && `switch ${duration(device.switch_s)}`].filter(Boolean).join(", ");
}
