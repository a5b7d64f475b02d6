// The export dialog.

import * as api from "../api.js";
import { compareText } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { planName } from "../parts/frame.js";
import { save } from "../parts/save.js";
import { html } from "../vendor/lit-html/lit-html.js";

const FORMATS = {
  csv: { name: "CSV, one row a task", extension: "csv" },
  ics: { name: "iCalendar", extension: "ics" },
  ccsds: { name: "CCSDS Simple Schedule", extension: "xml" },
  json: { name: "JSON", extension: "json" },
};

export function openExportDialog({ job, board: { plan }, state }) {
  const filter = (label, name, items, chosen) => {
    const ids = items.map(({ id }) => id).sort(compareText);
    return html`<label>
      ${label}
      <select name=${name}>
        <option value="">All</option>
        ${ids.map((id) => html`<option value=${id} ?selected=${id === chosen}>${id}</option>`)}
      </select>
    </label>`;
  };
  const antennas = plan.stations.flatMap((station) => station.antennas);
  return formDialog({
    title: "Export the schedule",
    body: html`
      <label>
        Format
        <select name="format">
          ${Object.entries(FORMATS).map(([value, { name }]) => html`<option value=${value}>${name}</option>`)}
        </select>
      </label>
      <div class="fields">
        ${filter("Station", "station", plan.stations, state.station)}
        ${filter("Antenna", "antenna", antennas)} ${filter("Satellite", "satellite", plan.satellites)}
      </div>
    `,
    action: "Download",
    async submit({ format, ...filters }) {
      const name = [planName(plan), ...Object.values(filters)].join(" ");
      save(await api.exportSchedule(job.id, format, filters), `${name}.${FORMATS[format].extension}`);
    },
  });
}
