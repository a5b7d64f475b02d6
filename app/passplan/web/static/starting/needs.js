// What satellites need, in a planner's units, and the goals that say so.

import { compareText } from "../format.js";
import { choiceField, numberField, rowsOf } from "../parts/fields.js";
import { quantityField } from "../parts/quantity-field.js";
import { html } from "../vendor/lit-html/lit-html.js";

const DAY_S = 86400;

export function needFields(plan, count, onMore) {
  const satellites = [["", "Each satellite"], ...plan.satellites.map(({ id }) => id).sort(compareText)];
  const need = (_, row) =>
    html`<div class="fields" role="group" aria-label="Need ${row + 1}">
      ${choiceField("Who", `${row}.satellite`, satellites)}
      ${quantityField("Minutes a day", `${row}.contact_s`, "", { kind: "duration", unit: "min", min: 1 })}
      ${numberField("Contacts a day", `${row}.contacts`, "", { min: 1 })}
      ${quantityField("Longest gap (hours)", `${row}.gap_s`, "", { kind: "duration", unit: "h", min: 360 })}
    </div>`;
  return html`<h2>
      What do the satellites need? <small>Optional. Needs come first, and other passes fill the rest.</small>
    </h2>
    ${Array.from({ length: count }, need)}
    <div><button type="button" class="link" @click=${onMore}>Add another need</button></div>`;
}

export function readGoals(fields) {
  const goals = rowsOf(fields)
    .filter(({ contact_s, contacts, gap_s }) => contact_s || contacts || gap_s)
    .map(({ satellite, contact_s, contacts, gap_s }) => ({
      id: satellite ? `daily for ${satellite}` : "daily",
      satellites: satellite && [satellite],
      every_s: DAY_S,
      wants: {
        contact_s: contact_s && Math.round(contact_s),
        contacts: contacts && Number(contacts),
        max_gap_s: gap_s && Math.round(gap_s),
      },
    }));
  if (new Set(goals.map(({ id }) => id)).size < goals.length)
    throw new Error("Give each satellite's needs in one row.");
  return goals;
}
