// What satellites need, in a planner's units, and the goals that say so.

import { compareText } from "../format.js";
import { choiceField, numberField, rowsOf } from "../parts/fields.js";
import { html } from "../vendor/lit-html/lit-html.js";

const DAY_S = 86400;

export function needFields(plan, count, onMore) {
  const satellites = [["", "Each satellite"], ...plan.satellites.map(({ id }) => id).sort(compareText)];
  const need = (_, row) =>
    html`<div class="fields" role="group" aria-label="Need ${row + 1}">
      ${choiceField("Who", `${row}.satellite`, satellites)}
      ${numberField("Minutes a day", `${row}.minutes`, "", { min: 1 })}
      ${numberField("Contacts a day", `${row}.contacts`, "", { min: 1 })}
      ${numberField("Longest gap (hours)", `${row}.gap_h`, "", { min: 0.1, step: "any" })}
    </div>`;
  return html`<h2>
      What do the satellites need? <small>Optional. Needs come first, and other passes fill the rest.</small>
    </h2>
    ${Array.from({ length: count }, need)}
    <div><button type="button" class="link" @click=${onMore}>Add another need</button></div>`;
}

export function readGoals(fields) {
  const goals = rowsOf(fields)
    .filter(({ minutes, contacts, gap_h }) => minutes || contacts || gap_h)
    .map(({ satellite, minutes, contacts, gap_h }) => ({
      id: satellite ? `daily for ${satellite}` : "daily",
      satellites: satellite && [satellite],
      every_s: DAY_S,
      wants: {
        contact_s: minutes && 60 * minutes,
        contacts: contacts && Number(contacts),
        max_gap_s: gap_h && Math.round(3600 * gap_h),
      },
    }));
  if (new Set(goals.map(({ id }) => id)).size < goals.length)
    throw new Error("Give each satellite's needs in one row.");
  return goals;
}
