// What a change did to the plan and the settings, in words. Contacts are told by its events.

import { count, duration, gbit, listed, words } from "../format.js";
import { describeGoal } from "../schedule/describing.js";
import { describeTimes, toOutage } from "../schedule/outages.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const MOST_LINES = 20; // Of one kind.

export const SETTING_NAMES = {
  lead_s: "Notice that stations need",
  firm_s: "Bookings are firm for",
  days: "Days of passes kept ahead",
  tolerance_s: "Passes stay if they move by up to",
  sources: "Sources of orbits",
};

const ofIds = (verb, noun) => (ids) => [`${verb} ${count(ids.length, noun)}: ${listed(ids)}`];
const ofContacts = (verb) => (rows) => [`${verb}: ${listed(rows.map(({ task }) => task))}`];
const ofSatellites = (verb) => (rows) => [
  `${verb}: ${listed([...new Set(rows.map(({ satellite }) => satellite))])}`,
];
const ofOutages = (verb) => (outages) =>
  outages.map((outage) => {
    const owner = outage.antenna ?? outage.recorder ?? outage.station ?? outage.satellite;
    const reason = outage.reason ? ` (${outage.reason})` : "";
    return `${verb} outage of ${owner}, ${describeTimes(toOutage(null, outage))}${reason}`;
  });
const ofValues = (values) =>
  Object.entries(values).map(
    ([name, value]) =>
      `${SETTING_NAMES[name] ?? words(name.replace(/_s$/, ""))}: ${describeValue(name, value)}`,
  );

function describeValue(name, value) {
  if (value === null) return "not set";
  if (Array.isArray(value)) return listed(value.map(({ url }) => url)) || "none";
  return name.endsWith("_s") ? duration(value) : value;
}

// What takes something away comes first, and is marked.
const LOSSES = {
  remove_outages: ofOutages("Removes the"),
  end_outages: ofOutages("Shortens the"),
  remove_stations: ofIds("Removes", "station"),
  remove_satellites: ofIds("Removes", "satellite"),
  remove_goals: ofIds("Removes", "goal"),
  remove_tasks: ofIds("Removes", "task"),
  remove_acquisitions: ofSatellites("Removes acquisitions of"),
  failed_contacts: ofContacts("Reports as failed"),
  reject_contacts: ofContacts("Rejects"),
};
const OTHERS = {
  revert_to: (revision) => [`Goes back to the plan of revision ${revision}`],
  add_outages: ofOutages("Adds an"),
  add_tasks: ofIds("Adds", "task"),
  replace_tasks: ofIds("Changes", "task"),
  succeeded_contacts: ofContacts("Reports as succeeded"),
  confirm_contacts: ofContacts("Confirms"),
  set_stations: ofIds("Sets", "station"),
  set_satellites: ofIds("Sets", "satellite"),
  set_goals: (goals) => goals.map((goal) => `Sets the goal ${goal.id}: ${describeGoal(goal)}`),
  add_acquisitions: ofSatellites("Adds acquisitions of"),
  set_on_board: (rows) => rows.map((row) => `Sets what ${row.satellite} has on board to ${gbit(row.gbit)}`),
  settings: ofValues,
  set_rules: ofValues,
  has_more: () => ["Some of these lists are longer than shown"],
};
const KINDS = {
  plan: "Gives a whole new plan",
  orbits: "Predicts passes from orbits",
  time: "Time passed",
  provider: "Follows a provider",
};
const UNSAID = ["kind", "stability"];

export function askedView(asked) {
  if (!asked) return nothing;
  const linesOf = (tellers) =>
    Object.entries(tellers).flatMap(([name, tell]) => (asked[name] ? abridged(tell(asked[name])) : []));
  // A later service may have fields that this page has no words for.
  const unknown = Object.keys(asked).filter(
    (name) => !(name in LOSSES || name in OTHERS || UNSAID.includes(name)),
  );
  const others = [KINDS[asked.kind] ?? [], linesOf(OTHERS), unknown.map(words)].flat();
  const losses = linesOf(LOSSES);
  if (!losses.length && !others.length) return nothing;
  return html`<ul class="asked" aria-label="What it does" tabindex="0">
    ${losses.map((line) => html`<li class="loss">${line}</li>`)}
    ${others.map((line) => html`<li>${line}</li>`)}
  </ul>`;
}

const abridged = (lines) =>
  lines.length > MOST_LINES
    ? [...lines.slice(0, MOST_LINES), `And ${lines.length - MOST_LINES} more like these`]
    : lines;
