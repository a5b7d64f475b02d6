// Joins a plan to its schedule. A schedule says where each task went; its kind, priority, windows
// and setup times are in the plan. Ids are any text, so they are keys of Maps, never of objects.

import { toSpan } from "../format.js";

export const PRIORITIES = ["urgent", "important", "normal"];
const CHOICES = ["not_needed", "limit"]; // The reasons that are the plan's own choice, and no failure.
export const KIND_NAMES = { downlink: "Downlink", ttc: "TT&C", combined: "Combined" };

/**
 * @typedef {{start: number, end: number}} Span
 *
 * @typedef {object} Entry A task and what became of it.
 * @property {string} id
 * @property {object} task As the plan has it.
 * @property {string} priority
 * @property {"scheduled" | "trimmed" | "unscheduled" | "unbooked" | "flown"} status
 *   "flown" is a contact of the log that has left the plan. Of its task, only the id and the satellite are known.
 * @property {?object} contact As the schedule has it, or null if the task is unscheduled.
 * @property {object} outcome The contact, or the item of `unscheduled`. Both can give a reason.
 * @property {(Span & {station: string, kind?: string, downlink: ?Span, peakDeg?: number})[]} windows
 *   The option that it used, or every option if it is unscheduled.
 * @property {object[]} options The windows of all its options.
 * @property {Entry[]} rows The entries of its task: one for each antenna of each part.
 * @property {Span} span The contact's time, or else the first window.
 * @property {object} [logged] Its row of the log, once it has begun.
 * @property {object} [change] How it differs from the baseline.
 */

export function buildBoard(plan, schedule, levels, changes, log = []) {
  const rows = Map.groupBy(schedule.contacts, (row) => row.task);
  const unscheduled = byTask(schedule.unscheduled);
  const changed = byTask(changes ?? []);
  const byStart = (a, b) => a.span.start - b.span.start;
  const inPlan = plan.tasks
    .flatMap((task) =>
      entriesOf(plan, task, rows.get(task.id), unscheduled.get(task.id), changed.get(task.id)),
    )
    .sort(byStart);
  const flown = joinLog(inPlan, log);
  const satellites = [
    ...flown.map(({ contact }) => ({ id: contact.satellite, mission: contact.mission })),
    ...plan.satellites,
  ];
  const horizon = horizonOf(plan);
  return {
    plan,
    schedule,
    levels,
    changes,
    entries: [...flown, ...inPlan].sort(byStart),
    entriesById: new Map(inPlan.toReversed().map((entry) => [entry.id, entry])), // Only those of the plan.
    devicesById: { antenna: indexDevices(plan, "antenna"), recorder: indexDevices(plan, "recorder") },
    stationsById: new Map(
      plan.stations.map((each) => [each.id, { ...each, type: "station", station: each.id }]),
    ),
    satellitesById: new Map(satellites.map((each) => [each.id, { ...each, type: "satellite" }])),
    horizon: flown.length ? cover([horizon ?? flown[0].span, ...flown.map(({ span }) => span)]) : horizon,
  };
}

/** Gives each entry its row of the log, and returns entries for the rows that are left. */
function joinLog(entries, log) {
  const left = new Map(log.map((row) => [contactKey(row), row]));
  for (const entry of log.length ? entries.filter(({ contact }) => contact) : []) {
    entry.logged = left.get(contactKey(entry.contact));
    left.delete(contactKey(entry.contact));
  }
  return [...left.values()].map(flownEntry);
}

export const contactKey = ({ task, antenna, start }) => JSON.stringify([task, antenna, start]);

function flownEntry(row) {
  const { task: id, satellite, station, antenna, outcome } = row;
  const windows = [{ ...toSpan(row), station }];
  const entry = {
    ...{ id, task: { id, satellite }, priority: "normal", status: "flown" },
    ...{ contact: row, outcome: row, logged: row, windows, options: windows, span: toSpan(row) },
    searchText: [id, satellite, station, antenna, "flown", outcome].join(" ").toLowerCase(),
  };
  return Object.assign(entry, { rows: [entry] });
}

/** The entry of a later board that stands for the same contact, or else for the same task. */
export function sameEntryIn({ entries, entriesById }, { id, contact }) {
  const isSame = (entry) =>
    entry.id === id && entry.contact && contactKey(entry.contact) === contactKey(contact);
  return (contact && entries.find(isSame)) ?? entriesById.get(id) ?? null;
}

/** From the first window's start to the last one's end, or null for a plan with no tasks. */
export function horizonOf(plan) {
  return plan.tasks.length ? cover(plan.tasks.flatMap(windowsOf)) : null;
}

/** The shortest span that holds all of `spans`. */
export function cover(spans) {
  return spans.reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }));
}

export const overlaps = (a, b) => a.start < b.end && b.start < a.end;

export const priorityRank = (entry) => PRIORITIES.indexOf(entry.priority);

export const stationsOf = (entry) => [...new Set(entry.windows.map(({ station }) => station))];

export const isAt = (entry, station) =>
  !station ||
  entry.contact?.station === station ||
  entry.windows.some((window) => window.station === station);

/** The entries that have every word of `query` in their id, satellite, devices, kind or state. */
export function search(entries, query) {
  const wanted = query.toLowerCase().split(/\s+/);
  const found = entries.filter((entry) => wanted.every((word) => entry.searchText.includes(word)));
  // Whoever types "T1" wants that task before T10.
  const isNamed = (entry) => entry.id.toLowerCase() === query.trim().toLowerCase();
  return [...found.filter(isNamed), ...found.filter((entry) => !isNamed(entry))];
}

/** One entry for each task. */
export const firstRows = (entries) =>
  [...Map.groupBy(entries, ({ id }) => id).values()].map(([first]) => first);

/** "part 1 of 2, array of 3", or as much of that as applies. */
export function describePart({ contact, rows }) {
  const parts = rows.at(-1).contact?.part + 1;
  const notes = [
    parts > 1 && `part ${contact.part + 1} of ${parts}`,
    contact?.array && `array of ${contact.array.length}`,
  ];
  return notes.filter(Boolean).join(", ");
}

function entriesOf(plan, task, contacts = [null], unscheduled, change) {
  const options = windowsOf(task);
  const rows = contacts.map((contact) => buildEntry(plan, task, options, contact, unscheduled, change));
  return rows.map((entry) => Object.assign(entry, { rows }));
}

function buildEntry(plan, task, options, contact, unscheduled, change) {
  // A station's plan has only the options that it serves, so there the numbers may not match.
  const fits = (window) => window && overlaps(window, toSpan(contact));
  const windows = contact ? [[options[contact.option], ...options].find(fits)] : options;
  const entry = {
    id: task.id,
    task,
    priority: task.priority ?? "normal",
    contact,
    outcome: contact ?? unscheduled,
    windows,
    options,
    span: contact ? toSpan(contact) : windows[0],
    change,
  };
  entry.status = statusOf(entry, plan);
  const terms = [
    [task.id, task.satellite, entry.priority, entry.status, task.pin && "pinned"],
    [
      contact?.antenna,
      contact?.recorder,
      contact?.status,
      contact?.tentative && "tentative",
      change && `changed ${change.kind}`,
    ],
    windows.flatMap((window) => [window.station, KIND_NAMES[window.kind]]),
  ];
  return { ...entry, searchText: terms.flat().join(" ").toLowerCase() };
}

/**
 * What nobody asked for is only unbooked, and no failure: a predicted pass, one that no goal needs, or a mere means to
 * bring data down.
 */
function statusOf({ task, contact, outcome, priority, options }, plan) {
  const isChoice = CHOICES.includes(outcome.reason);
  if (contact) return contact.trimmed_s && !isChoice ? "trimmed" : "scheduled";
  if (priority !== "normal" || task.requested || task.pin) return "unscheduled";
  const isPredictedPass = options.length === 1 && options[0].peakDeg !== undefined;
  return isChoice || isPredictedPass || plan.rules?.objective === "data" ? "unbooked" : "unscheduled";
}

/** A task that lists no options is its own single option. */
function windowsOf(task) {
  return (task.options ?? [task]).map(({ station, downlink, ttc, antennas, array, peak_elevation_deg }) => ({
    ...cover([downlink, ttc].filter(Boolean).map(toSpan)),
    station,
    antennas,
    array,
    peakDeg: peak_elevation_deg,
    kind: downlink && ttc ? "combined" : downlink ? "downlink" : "ttc",
    downlink: downlink ? toSpan(downlink) : null,
  }));
}

/** Each antenna or each recorder, with the switch time that applies to it. */
function indexDevices(plan, type) {
  const defaultSwitchS = plan.rules?.[`${type}_switch_s`] ?? 0;
  const devices = plan.stations.flatMap((station) =>
    (station[`${type}s`] ?? []).map((device) => ({ ...device, type, station: station.id })),
  );
  return new Map(
    devices.map((device) => [device.id, { ...device, switch_s: device.switch_s ?? defaultSwitchS }]),
  );
}

const byTask = (items) => new Map(items.map((item) => [item.task, item]));
