// Judges a place that a contact is dragged to, at once and without the service.
// It knows the rules for one task and one antenna. The preview or the re-plan applies all the others.

import { clock, period, toRfc3339 } from "../format.js";
import { KIND_NAMES, overlaps } from "../schedule/board.js";
import { firstIn, outagesOf, pendingOutages, withStation } from "../schedule/outages.js";
import { clamp } from "../timeline/viewport.js";

const MOST_NAMED = 3;

/**
 * `wanted` is where the pointer has it. It snaps to its old time, or into a window, from `snapS` away.
 * Returns the `span` to draw, and either a `refusal`, or the `pin` that would put it there with a `note`.
 */
export function judgePlace(workspace, entry, antenna, wanted, snapS) {
  const task = workspace.edits.edited(entry.task);
  const refused = (refusal, span = wanted) => ({ span, refusal });
  if (workspace.isFrozen(entry)) return refused("It has begun, or is too near for its station to be told.");
  if (task.max_parts || entry.contact?.array)
    return refused("The solver places tasks in parts and on arrays.");

  const windows = entry.options.filter(({ station, array }) => station === antenna.station && !array);
  if (!windows.length) return refused(`${task.id} has no window at ${antenna.station}.`);
  const distanceOf = (window) => Math.max(0, window.start - wanted.start, wanted.end - window.end);
  const objectionTo = (window) => objection(workspace.board, task, window, antenna);
  const [window] = windows.sort(
    (a, b) => distanceOf(a) - distanceOf(b) || !!objectionTo(a) - !!objectionTo(b),
  );

  const staysInTime =
    entry.contact && Math.abs(wanted.start - entry.span.start) <= snapS && holds(window, entry.span);
  const span = staysInTime ? entry.span : within(window, task, entry, wanted.start);
  const isNear = overlaps(span, { start: wanted.start - snapS, end: wanted.end + snapS });
  if (objectionTo(window)) return refused(objectionTo(window), isNear ? span : wanted);
  if (!isNear) return refused(`That is outside its window, ${period(window)} UTC.`);
  if (span.start < workspace.source.frozenUntil()) return refused("That time is frozen.", span);

  const held = heldBy(task, span);
  const outages = (owners) => [...owners.flatMap(outagesOf), ...pendingOutages(workspace.edits, owners)];
  const outage =
    firstIn(outages(withStation(workspace.board, antenna)), held) ??
    firstIn(outages([workspace.board.satellitesById.get(task.satellite)]), span);
  if (outage) return refused(`${outage.owner.id} is out from ${period(outage)} UTC.`, span);

  const others = inTheWay(workspace.board, entry, antenna, span, held);
  const immovable = others.find((other) => workspace.isFrozen(other) || isPinnedThere(workspace, other));
  if (immovable)
    return refused(
      `${immovable.id} is in the way, and is ${workspace.isFrozen(immovable) ? "frozen" : "pinned"}.`,
      span,
    );

  const names = others.slice(0, MOST_NAMED).map(({ id }) => id);
  const namesTimes =
    task.duration_s || entry.options.length > 1 || (entry.contact && span.start !== entry.span.start);
  const times = namesTimes && { start: toRfc3339(span.start), end: toRfc3339(span.end) };
  return {
    span,
    pin: { antenna: antenna.id, ...times },
    note: `${antenna.id}, ${clock(span.start)} to ${clock(span.end)}${names.length ? `\n${names.join(", ")} must make way` : ""}`,
  };
}

const holds = (window, span) => window.start <= span.start && span.end <= window.end;
const heldBy = (task, span) => ({
  start: span.start - (task.setup_s ?? 0),
  end: span.end + (task.teardown_s ?? 0),
});

/** A contact keeps its length if it may slide, and otherwise takes the whole window. */
function within(window, task, entry, wantedStart) {
  const ownS =
    entry.contact && (task.duration_s || holds(window, entry.span)) && entry.span.end - entry.span.start;
  const lengthS = Math.min(ownS || task.duration_s || Infinity, window.end - window.start);
  const start = Math.round(clamp(wantedStart, window.start, window.end - lengthS));
  return { start, end: start + lengthS };
}

/** Why this antenna could never serve the task in this window, if it could not. */
function objection({ satellitesById }, task, window, { id, capability = "both", bands }) {
  const satellite = satellitesById.get(task.satellite);
  if (window.antennas && !window.antennas.includes(id))
    return `${task.id} may use only ${window.antennas.slice(0, 6).join(", ")}.`;
  if (capability !== "both" && capability !== window.kind)
    return `${id} does ${KIND_NAMES[capability]} only.`;
  const kinds = window.kind === "combined" ? ["downlink", "ttc"] : [window.kind];
  const has = (band) => !band || !bands || bands.some((own) => own.toUpperCase() === band.toUpperCase());
  const lacking = kinds
    .map((kind) => task[`${kind}_band`] ?? satellite[`${kind}_band`])
    .find((band) => !has(band));
  if (lacking) return `${id} does not have the band ${lacking}.`;
  if (satellite.antenna_ranks && !(satellite.antenna_ranks[id] > 0))
    return `${satellite.id} may not use ${id}.`;
  if (window.end - window.start < (task.min_duration_s ?? task.duration_s ?? 1))
    return "That window is too short.";
  return null;
}

function inTheWay({ entries, satellitesById }, entry, antenna, span, held) {
  const withSwitch = ({ start, end }) => ({ start, end: end + antenna.switch_s });
  const { satellite } = entry.task;
  const clashes = (other) =>
    (other.contact.antenna === antenna.id &&
      overlaps(withSwitch(held), withSwitch(heldBy(other.task, other.span)))) ||
    (other.task.satellite === satellite &&
      satellitesById.get(satellite).exclusive &&
      overlaps(span, other.span));
  return entries.filter(
    (other) => other.contact && other.status !== "flown" && other.id !== entry.id && clashes(other),
  );
}

function isPinnedThere({ edits }, { task, contact }) {
  return edits.edited(task).pin?.antenna === contact.antenna && !edits.isDropped(task.id);
}
