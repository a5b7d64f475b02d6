// Turns a board into rows of bars. Heights are settled here; horizontal positions follow the viewport.

import { compareText, count, number, toSpan } from "../format.js";
import { isAt, overlaps } from "../schedule/board.js";

export const HEADING_PX = 22;
const LANE_PX = 24;
const MOST_LANES = 12; // Past this, bars would be too thin to see, so they are drawn over each other.

const CAPABILITY_NOTES = { downlink: "downlink", ttc: "TT&C" };

/**
 * @typedef {object} Bar
 * @property {import("../schedule/board.js").Entry} entry
 * @property {"contact" | "recording" | "unscheduled"} role
 * @property {number} start
 * @property {number} end
 * @property {object} window The option that it belongs to.
 * @property {string} label
 * @property {number} setupS Seconds for which the device is held before `start`.
 * @property {number} teardownS The same, after `end`.
 * @property {number} switchS The same, after the teardown.
 * @property {object} row
 * @property {number} top Pixels from the top of its row.
 * @property {number} height
 * @property {number} clearUntil When the next bar or outage of its row begins.
 * @property {boolean} stacked It overlaps another bar of its row. On a recorder, that is sharing.
 */

/** @param {"devices" | "antennas" | "satellites"} mode */
export function buildRows(board, mode, station) {
  const rows = mode === "satellites" ? satelliteRows(board, station) : stationRows(board, mode, station);
  let top = 0;
  for (const row of rows) {
    row.top = top;
    top += row.height;
  }
  return rows;
}

function stationRows(board, mode, onlyStation) {
  const scheduled = board.entries.filter((entry) => entry.contact);
  const onAntenna = Map.groupBy(scheduled, (entry) => entry.contact.antenna);
  const onRecorder = Map.groupBy(scheduled, (entry) => entry.contact.recorder);
  const atStation = Map.groupBy(scheduled, (entry) => entry.contact.station);
  const leftOut = Map.groupBy(unscheduledBars(board.entries), (bar) => bar.window.station);

  const antennaRow = (antenna) => {
    const bars = (onAntenna.get(antenna.id) ?? []).map((entry) => contactBar(entry, board));
    return deviceRow("antenna", antenna, CAPABILITY_NOTES[antenna.capability], bars);
  };
  const recorderRow = (recorder) => {
    const bars = (onRecorder.get(recorder.id) ?? []).map((entry) => recordingBar(entry, board));
    return deviceRow("recorder", recorder, "recorder", bars);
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

function satelliteRows(board, station) {
  const entries = board.entries.filter((entry) => isAt(entry, station));
  const leftOut = unscheduledBars(entries).filter((bar) => !station || bar.window.station === station);
  const contacts = entries
    .filter((entry) => entry.contact)
    .map((entry) => ({ ...contactBar(entry, board), label: entry.contact.antenna }));
  const bySatellite = Map.groupBy(contacts, (bar) => bar.entry.task.satellite);
  const satellites = [...new Set(entries.map((entry) => entry.task.satellite))].sort(compareText);
  return [
    headingRow(station || "All stations", count(satellites.length, "satellite")),
    ...unscheduledRows(leftOut),
    ...satellites.map((label) =>
      stack({ type: "satellite", label, bars: bySatellite.get(label) ?? [] }, 1.5),
    ),
  ];
}

const headingRow = (label, note) => ({ type: "heading", label, note, bars: [], height: HEADING_PX });

function deviceRow(type, device, note, bars) {
  const outages = (device.outages ?? []).map((outage) => ({ ...outage, ...toSpan(outage) }));
  return stack({ type, label: device.id, note, outages, bars }, 1.5);
}

function unscheduledRows(bars) {
  const note = number(new Set(bars.map((bar) => bar.entry)).size);
  return bars.length ? [stack({ type: "unscheduled", label: "Unscheduled", note, bars }, 2)] : [];
}

function newBar(entry, role, { start, end }, window = entry.windows[0]) {
  const label = entry.task.satellite;
  return { entry, role, start, end, window, label, setupS: 0, teardownS: 0, switchS: 0 };
}

function contactBar(entry, board) {
  return {
    ...newBar(entry, "contact", entry.span),
    setupS: entry.task.setup_s ?? 0,
    teardownS: entry.task.teardown_s ?? 0,
    switchS: board.devicesById.antenna.get(entry.contact.antenna).switch_s,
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

export const heldFrom = (bar) => bar.start - bar.setupS;
export const heldUntil = (bar) => bar.end + bar.teardownS + bar.switchS;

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
    const outages = (row.outages ?? []).filter(({ end }) => end > bar.end).map(({ start }) => start);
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
