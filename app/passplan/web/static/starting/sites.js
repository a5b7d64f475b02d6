// What orbits need besides: where the stations are, and the days to look at.

import { clockS, toRfc3339, toSeconds } from "../format.js";
import { numberField, rowsOf, textField } from "../parts/fields.js";
import { quantityField } from "../parts/quantity-field.js";
import { readTime, timeField } from "../parts/time-field.js";
import { html } from "../vendor/lit-html/lit-html.js";

const MOST_ANTENNAS = 64;

export function siteFields(count, onMore) {
  const site = (_, row) =>
    html`<div class="fields" role="group" aria-label="Station ${row + 1}">
      ${textField("Station name", `${row}.id`)}
      ${quantityField("Latitude (° north)", `${row}.latitude_deg`, "", { kind: "latitude", min: -90, max: 90 })}
      ${quantityField("Longitude (° east)", `${row}.longitude_deg`, "", { kind: "longitude", min: -180, max: 360 })}
      ${numberField("Antennas", `${row}.antennas`, "", { min: 1, max: MOST_ANTENNAS, placeholder: "1" })}
    </div>`;
  return html`${Array.from({ length: count }, site)}
    <div><button type="button" class="link" @click=${onMore}>Add another station</button></div>`;
}

export const periodFields = () =>
  html`<div class="fields">
    ${timeField("From", "start", Math.floor(clockS() / 3600) * 3600)}
    ${quantityField("Days", "length_s", 2, { kind: "duration", unit: "days", min: 864, max: 366 * 86400, required: true })}
  </div>`;

export function readPeriod({ start, length_s }) {
  const from = readTime(start);
  return { start: from, end: toRfc3339(toSeconds(from) + Math.round(length_s)) };
}

/** The typed stations, as a plan has them. */
export function readSites(fields) {
  const stations = rowsOf(fields).map(({ id, latitude_deg, longitude_deg, antennas = 1 }) => {
    if (!id || !latitude_deg || !longitude_deg)
      throw new Error("Each station needs a name, a latitude and a longitude.");
    const site = { latitude_deg: Number(latitude_deg), longitude_deg: Number(longitude_deg) };
    return {
      id,
      ...site,
      antennas: Array.from({ length: antennas }, (_, index) => ({ id: `${id}-${index + 1}` })),
    };
  });
  if (!stations.length) throw new Error("Type a station, with its latitude and longitude.");
  if (new Set(stations.map(({ id }) => id)).size < stations.length)
    throw new Error("Two stations have the same name.");
  return stations;
}
