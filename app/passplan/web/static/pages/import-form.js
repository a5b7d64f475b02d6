// The settings for reading files. The fields have the names that the two import routes take.

import * as api from "../api.js";
import { dayAndClock, toSeconds } from "../format.js";
import { fieldsOf } from "../parts/dialog.js";
import { planName } from "../parts/frame.js";
import { readTime, timeField } from "../parts/time-field.js";
import { html } from "../vendor/lit-html/lit-html.js";

const HOUR_S = 3600;

export function importFields({ fromOrbits, onSourceChange, plans }) {
  return html`
    <div class="fields">
      <label>
        The files hold
        <select name="source" @change=${(event) => onSourceChange(event.target.value === "orbits")}>
          <option value="tasks">A plan, tasks or passes</option>
          <option value="orbits">Orbits (TLE or OMM)</option>
        </select>
      </label>
      <label>Stations from a file <input type="file" name="resources" /></label>
      <label>
        or from a stored plan
        <select name="resources_plan">
          <option value="">None</option>
          ${plans.map(planOption)}
        </select>
      </label>
    </div>
    <div class="fields">${fromOrbits ? orbitFields() : tableFields()}</div>
    <div class="fields">
      <label>
        Kind of task, if not stated
        <select name="kind">
          <option value="">Downlink</option>
          <option value="ttc">TT&amp;C</option>
          <option value="combined">Combined</option>
        </select>
      </label>
      <label
        >Channel rates of new satellites (Mbit/s) <input name="channel_rates_mbps" placeholder="450;450"
      /></label>
    </div>
  `;
}

const planOption = (plan) =>
  html`<option value=${plan.id}>${planName(plan)} (${dayAndClock(toSeconds(plan.created_at))})</option>`;

const tableFields = () => html`
  <label>Time zone, if not stated <input name="timezone" placeholder="UTC, Europe/Oslo" /></label>
  <label>
    Dates such as 03/04
    <select name="date_order">
      <option value="">Refuse if unclear</option>
      <option value="dmy">Day first</option>
      <option value="mdy">Month first</option>
      <option value="ymd">Year first</option>
    </select>
  </label>
  <label>Encoding <input name="encoding" placeholder="Detected" /></label>
  <label>Satellite, if not named <input name="satellite" /></label>
  <label>Station, if not named <input name="station" /></label>
`;

function orbitFields() {
  const thisHour = Math.floor(Date.now() / 1000 / HOUR_S) * HOUR_S;
  return html`
    ${timeField("From", "start", thisHour)} ${timeField("To", "end", thisHour + 24 * HOUR_S)}
    <label
      >One contact of (seconds) <input name="contact_s" type="number" min="1" placeholder="Every pass"
    /></label>
    <label>every (hours) <input name="every_h" type="number" min="0" step="any" /></label>
  `;
}

/** Stores the files as a plan, and resolves to its summary with any `warnings`. */
export async function submitImport(form, files) {
  const { source, resources, ...fields } = fieldsOf(form);
  const fromOrbits = source === "orbits";
  if (fromOrbits) Object.assign(fields, { start: readTime(fields.start), end: readTime(fields.end) });

  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  for (const file of files) body.append(fromOrbits ? "orbits" : "files", await stillReadable(file));
  if (resources.name) body.append("resources", await stillReadable(resources));
  return fromOrbits ? api.predictPasses(body) : api.importFiles(body);
}

/** Browsers will not send a file that was saved again after it was chosen, and blame the network. */
async function stillReadable(file) {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw new Error(`${file.name} has changed since you chose it, or is not a file. Choose it again.`);
  }
  return file;
}
