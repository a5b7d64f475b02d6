// Turns a board into rows of bars. Heights are settled here; horizontal positions follow the viewport.

import { compareText, count, number } from "../format.js";
import { isAt, overlaps } from "../schedule/board.js";
import { nextOccurrence, outagesOf, withStation } from "../schedule/outages.js";
import { COLOURS } from "./brushes.js";
import { heldFrom, heldUntil } from "./holds.js";
import { storageRow } from "./storage.js";
import { clamp } from "./viewport.js";

export const HEADING_PX = 22;
const LANE_PX = 24;
const OVERVIEW_PX = 440; // What the rows of all stations try to fit in.
const TROUBLE_PX = 7;
const MOST_LANES = 12; // Past this, bars would be too thin to see, so they are drawn over each other.

const CAPABILITY_NOTES = { downlink: "downlink", ttc: "TT&C" };

/**
 * @typedef {object} Bar
 * @property {import("../schedule/board.js").Entry} entry
 * @property {"contact" | "recording" | "unscheduled"} role
 * @property {string} status That of its entry.
 * @property {number} start
 * @property {number} end
 * @property {object} window The option that it belongs to.
 * @property {string} label
 * @property {object} [colours] Without them, it has those of its kind.
 * @property {number} setupS Seconds for which the device is held before `start`.
 * @property {number} teardownS The same, after `end`.
 * @property {number} switchS The same, after the teardown.
 * @property {object} row
 * @property {number} top Pixels from the top of its row.
 * @property {number} height
 * @property {number} clearUntil When the next bar or outage of its row begins.
 * @property {boolean} stacked It overlaps another bar of its row. On a recorder, that is sharing.
 */

/** `rowMode` is "devices", "antennas", "satellites" or "stations". */
export function buildRows(board, { rowMode, station, showsUnbooked }, palette) {
  const entries = board.entries.filter((entry) => showsUnbooked || entry.status !== "unbooked");
  const build = { satellites: satelliteRows, stations: stationRows }[rowMode] ?? deviceRows;
  const rows = build({ ...board, entries }, station, rowMode);
  let top = 0;
  for (const row of rows) {
    row.top = top;
    top += row.height;
    if (palette.colourBy !== "kind")
      for (const bar of row.bars) bar.colours = COLOURS.hues[palette.hueOf(bar.entry.task.satellite)];
  }
  return rows;
}

function deviceRows(board, onlyStation, mode) {
  const scheduled = board.entries.filter((entry) => entry.contact);
  const onAntenna = Map.groupBy(scheduled, (entry) => entry.contact.antenna);
  const onRecorder = Map.groupBy(scheduled, (entry) => entry.contact.recorder);
  const atStation = Map.groupBy(scheduled, (entry) => entry.contact.station);
  const leftOut = Map.groupBy(unscheduledBars(board.entries), (bar) => bar.window.station);

  const antennaRow = ({ id, capability }) => {
    const bars = (onAntenna.get(id) ?? []).map((entry) => contactBar(entry, board));
    return deviceRow(board, board.devicesById.antenna.get(id), CAPABILITY_NOTES[capability], bars);
  };
  const recorderRow = ({ id }) => {
    const bars = (onRecorder.get(id) ?? []).map((entry) => recordingBar(entry, board));
    return deviceRow(board, board.devicesById.recorder.get(id), "recorder", bars);
  };
  return board.plan.stations
    .filter((station) => !onlyStation || station.id === onlyStation)
    .flatMap((station) => {
      const rows = [
        headingRow(station.id, count(atStation.get(station.id)?.length ?? 0, "contact")),
        ...unscheduledRows(leftOut.get(station.id) ?? []),
        ...station.antennas.map(antennaRow),
        ...(mode === "devices" ? (station.recorders ?? []).map(recorderRow) : []),
      ];
      return rows.map((row) => Object.assign(row, { station: station.id }));
    });
}

/** One row for each station: a strip of what it left out, over a thin lane for each antenna. */
function stationRows(board, onlyStation) {
  const byStation = Map.groupBy(deviceRows(board, onlyStation, "antennas"), (row) => row.station);
  const height = Math.floor(clamp(OVERVIEW_PX / byStation.size, LANE_PX, 3 * LANE_PX));
  const rows = [...byStation].map(([station, own]) => {
    const antennas = own.filter(({ type }) => type === "antenna");
    const leftOut = own.find(({ type }) => type === "unscheduled");
    const lanePx = (height - TROUBLE_PX - 3) / antennas.length;
    const row = { type: "station", label: station, station, height, isTroubled: Boolean(leftOut) };
    const placed = (top, height) => (each) =>
      Object.assign(each, { row, top, height, stacked: true, clearUntil: each.end });
    const inLanes = (key) =>
      antennas.flatMap((antenna, lane) =>
        antenna[key].map(placed(TROUBLE_PX + 1 + lane * lanePx, Math.max(1, lanePx))),
      );
    const bars = [...(leftOut?.bars ?? []).map(placed(1, TROUBLE_PX - 1)), ...inLanes("bars")];
    return Object.assign(row, {
      note: leftOut && `${leftOut.note} left out`,
      bars: bars.sort((a, b) => heldFrom(a) - heldFrom(b)),
      outages: inLanes("outages"),
    });
  });
  return [headingRow("Every station", "Red is what was left out. Click a row for its antennas."), ...rows];
}

function satelliteRows(board, station) {
  const entries = board.entries.filter((entry) => isAt(entry, station));
  const leftOut = unscheduledBars(entries).filter((bar) => !station || bar.window.station === station);
  const contacts = entries.filter((entry) => entry.contact).map((entry) => contactBar(entry, board));
  for (const bar of [...leftOut, ...contacts]) bar.label = bar.entry.contact?.antenna ?? bar.window.station;
  const bySatellite = Map.groupBy([...contacts, ...leftOut], (bar) => bar.entry.task.satellite);
  const stores = new Map(board.schedule.storage?.map((store) => [store.satellite, store]));
  const satellites = [...(station ? bySatellite : board.satellitesById).keys()].sort(compareText);
  return [
    headingRow(station || "All stations", count(satellites.length, "satellite")),
    ...satellites.flatMap((label) => [
      satelliteRow(board.satellitesById.get(label), bySatellite.get(label) ?? []),
      ...(stores.has(label) ? [storageRow(stores.get(label))] : []),
    ]),
  ];
}

const satelliteRow = (satellite, bars) =>
  stack({ type: "satellite", label: satellite.id, ...outagesOn([satellite]), bars }, 1.5);

const headingRow = (label, note) => ({ type: "heading", label, note, bars: [], height: HEADING_PX });

function deviceRow(board, device, note, bars) {
  const owners = withStation(board, device);
  return stack({ type: device.type, label: device.id, device, note, ...outagesOn(owners), bars }, 1.5);
}

const outagesOn = (owners) => ({ owners, outages: owners.flatMap(outagesOf) });

function unscheduledRows(bars) {
  const note = number(new Set(bars.map((bar) => bar.entry)).size);
  return bars.length ? [stack({ type: "unscheduled", label: "Unscheduled", note, bars }, 2)] : [];
}

function newBar(entry, role, { start, end }, window = entry.windows[0]) {
  const label = entry.task.satellite;
  return {
    entry,
    role,
    start,
    end,
    window,
    label,
    status: entry.status,
    setupS: 0,
    teardownS: 0,
    switchS: 0,
  };
}

function contactBar(entry, board) {
  return {
    ...newBar(entry, "contact", entry.span),
    setupS: entry.task.setup_s ?? 0,
    teardownS: entry.task.teardown_s ?? 0,
    switchS: board.devicesById.antenna.get(entry.contact.antenna)?.switch_s ?? 0, // A flown one's may be gone.
  };
}

function recordingBar(entry, board) {
  const [window] = entry.windows;
  // A combined task holds its recorder for the downlink only.
  const span = window.kind === "combined" ? window.downlink : entry.span;
  const switchS = board.devicesById.recorder.get(entry.contact.recorder).switch_s;
  return { ...newBar(entry, "recording", span), switchS };
}

function unscheduledBars(entries) {
  return entries
    .filter((entry) => !entry.contact)
    .flatMap((entry) => merged(entry.windows).map((window) => newBar(entry, "unscheduled", window, window)));
}

/** Options that overlap at one station, often one for each antenna, are shown as one. */
function merged(windows) {
  const kept = [];
  for (const window of windows.toSorted((a, b) => a.start - b.start)) {
    const earlier = kept.findLast(({ station }) => station === window.station);
    if (earlier && overlaps(earlier, window)) earlier.end = Math.max(earlier.end, window.end);
    else kept.push({ ...window });
  }
  return kept;
}

/** Bars that overlap split the row's height, like meetings in a calendar. The row grows a little for them. */
function stack(row, tallestInLanes) {
  row.bars.sort((a, b) => heldFrom(a) - heldFrom(b));
  const clusters = clustersOf(row.bars);
  const mostLanes = clusters.reduce((most, cluster) => Math.max(most, cluster.length), 1);
  row.height = LANE_PX * Math.min(mostLanes, tallestInLanes);
  for (const lanes of clusters) {
    const height = Math.min(LANE_PX, row.height / lanes.length);
    const margin = (row.height - height * lanes.length) / 2;
    lanes.forEach((bars, lane) => {
      const place = { row, top: margin + lane * height, height, stacked: lanes.length > 1 };
      for (const bar of bars) Object.assign(bar, place);
    });
  }
  row.bars.forEach((bar, index) => {
    const next = row.bars[index + 1];
    const outages = (row.outages ?? []).map((outage) => nextOccurrence(outage, bar.end)?.start ?? Infinity);
    bar.clearUntil = bar.stacked ? bar.end : Math.min(next ? heldFrom(next) : Infinity, ...outages);
  });
  return row;
}

/** Each run of overlapping bars, as a list of lanes within which nothing overlaps. */
function clustersOf(sortedBars) {
  const clusters = [];
  let busyUntil = -Infinity;
  sortedBars.forEach((bar, index) => {
    if (heldFrom(bar) >= busyUntil) clusters.push([]);
    const lanes = clusters.at(-1);
    const free = lanes.find((lane) => heldUntil(lane.at(-1)) <= heldFrom(bar));
    if (free) free.push(bar);
    else if (lanes.length < MOST_LANES) lanes.push([bar]);
    else lanes[index % MOST_LANES].push(bar);
    busyUntil = Math.max(busyUntil, heldUntil(bar));
  });
  return clusters;
}
