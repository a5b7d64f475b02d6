// The export dialog.

import { compareText, count } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { planName } from "../parts/frame.js";
import { save } from "../parts/save.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const FORMATS = {
  csv: { name: "CSV", extension: "csv" },
  ics: { name: "iCalendar", extension: "ics" },
  ccsds: { name: "CCSDS Simple Schedule", extension: "xml" },
  json: { name: "JSON", extension: "json" },
};

export function openExportDialog({ source, board: { plan }, state, edits }) {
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
  const editCount = source.isEditable ? edits.all.length : 0;
  return formDialog({
    title: "Export the schedule",
    body: html`
      ${editCount ? html`<p class="notice" role="alert">The file will not have your ${count(editCount, "edit")}. Cancel, and choose “${source.commitLabel}” first.</p>` : nothing}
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
    action: editCount ? "Download without the edits" : "Download",
    async submit({ format, ...filters }) {
      const name = [source.id ?? planName(plan), ...Object.values(filters)].join(" ");
      save(await source.export(format, filters), `${name}.${FORMATS[format].extension}`);
    },
  });
}
