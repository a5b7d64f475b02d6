// Outages of devices, stations and satellites, and when those that repeat occur.

import { duration, period, toSeconds, toSpan } from "../format.js";

const MOST_OCCURRENCES = 2000; // More in one view could not be told apart.

/**
 * @typedef {{type: "antenna" | "recorder" | "station" | "satellite", id: string}} Owner
 *
 * @typedef {object} Outage Its `start` and `end` are those of one occurrence.
 * @property {number} start
 * @property {number} end
 * @property {number} [everyS]
 * @property {number} until No occurrence lasts beyond this.
 * @property {string} [reason]
 * @property {Owner} owner
 */

/** From an outage as the plan or a change has it. */
export const toOutage = (owner, given) => ({
  ...toSpan(given),
  everyS: given.every_s,
  until: given.until ? toSeconds(given.until) : Infinity,
  reason: given.reason,
  owner,
});

/** All that can be out. */
export const ownersOf = (board) =>
  [...Object.values(board.devicesById), board.stationsById, board.satellitesById].flatMap((byId) => [
    ...byId.values(),
  ]);

export const outagesOf = (owner) => (owner.outages ?? []).map((given) => toOutage(owner, given));

/** The outages of `owners` that are not yet in the plan. */
export const pendingOutages = (edits, owners) =>
  (edits?.listed("add_outages") ?? []).flatMap((given) =>
    owners.filter(({ type, id }) => given[type] === id).map((owner) => toOutage(owner, given)),
  );

/** A device is also out when its station is. */
export const withStation = (board, device) => [device, board.stationsById.get(device.station)];

/** The first occurrence that is not over at `time`, or undefined. */
export function nextOccurrence(outage, time) {
  const skipped = outage.everyS ? Math.max(0, Math.floor((time - outage.end) / outage.everyS) + 1) : 0;
  const shiftS = skipped * (outage.everyS ?? 0);
  const [start, end] = [outage.start + shiftS, Math.min(outage.end + shiftS, outage.until)];
  return start < end && time < end ? { ...outage, start, end } : undefined;
}

/** Those that overlap `span`. A great many are given as one, from the first to the last. */
export function occurrencesIn(outage, span) {
  const first = nextOccurrence(outage, span.start);
  const last = Math.min(span.end, outage.until);
  if (first && (last - first.start) / outage.everyS > MOST_OCCURRENCES) return [{ ...first, end: last }];
  const found = [];
  for (let next = first; next && next.start < span.end; next = nextOccurrence(outage, next.end)) {
    found.push(next);
  }
  return found;
}

export function firstIn(outages, span) {
  return outages.map((outage) => nextOccurrence(outage, span.start)).find((next) => next?.start < span.end);
}

export const describeTimes = (outage) =>
  `${period(outage)} UTC${outage.everyS ? `, every ${duration(outage.everyS)}` : ""}`;
