// The Summary tab: the score against its bounds, how the search converged, and the load.

import { compareText, count, duration, gbit, number, percent, period, toSpan } from "../format.js";
import { card, table } from "../parts/table.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { convergenceView } from "./convergence.js";
import { levelsOf } from "./levels.js";

export function summaryView(workspace) {
  const { board } = workspace;
  const { load, convergence, storage = [] } = board.schedule;
  return html`<div class="page summary" tabindex="0">
    ${board.levels ? card("Score", boundsView(board)) : nothing}
    ${board.levels && convergence.history.length ? card("Convergence", convergenceView(workspace)) : nothing}
    ${storage.length ? card("Data on board, the greatest loss first", storageView(storage)) : nothing}
    ${card("Antenna load", devicesView("Antenna", load.antennas))}
    ${load.recorders.length ? card("Recorder load", devicesView("Recorder", load.recorders)) : nothing}
    ${card("Satellites, the worst served first", satellitesView(load.satellites))}
    ${card("Most oversubscribed periods", periodsView(workspace, load.stations))}
  </div>`;
}

const shareView = (share) => html`${percent(share)}<progress aria-hidden="true" value=${share}></progress>`;

function boundsView(board) {
  const { proof } = board.schedule;
  const rows = levelsOf(board).map(({ title, meaning, better, format, value, bound, gap }) => [
    html`${title}<br /><small>${meaning}; ${better === "more" ? "more" : "less"} is better</small>`,
    format(value),
    format(bound),
    gap ? format(gap) : "✓ none",
  ]);
  const { optimal, solver } = board.schedule;
  return html`<p>
      <b>${optimal ? "✓ Proved optimal" : distanceFromBound(levelsOf(board))}.</b> Solved in
      ${number(solver.seconds)} s.
    </p>
    ${table(["Level", "Score", "Bound", "Gap"], rows)}
    <p class="hint">
      No schedule that ties this one on the levels above can beat a level's bound. Proved optimal:
      ${number(proof.groups_proved)} of ${count(proof.groups, "conflict group")}, with
      ${number(proof.tasks_proved)} of ${count(proof.tasks, "task")}.
    </p>`;
}

/** Only the first level with a gap counts: each later bound assumes that the earlier levels stay as they are. */
function distanceFromBound(levels) {
  const level = levels.find(({ gap }) => gap > 0);
  if (!level) return "Not proved optimal";
  const share =
    level.better === "more" && level.gap / level.bound >= 0.0005
      ? ` (${percent(level.gap / level.bound)})`
      : "";
  return `${level.title}: within ${level.format(level.gap)}${share} of the best possible`;
}

function storageView(storage) {
  const rows = storage
    .toSorted((a, b) => b.lost_gbit - a.lost_gbit)
    .map((each) => [
      each.satellite,
      gbit(each.brought_down_gbit),
      gbit(each.lost_gbit),
      each.worst_latency_s === null ? "" : duration(each.worst_latency_s),
    ]);
  return table(["Satellite", "Brought down", "Lost", "Longest wait"], rows);
}

function devicesView(type, devices) {
  const rows = devices
    .toSorted((a, b) => compareText(a.station, b.station) || compareText(a.id, b.id))
    .map(({ id, contacts, busy_s, utilisation }) => [
      id,
      number(contacts),
      duration(busy_s),
      shareView(utilisation),
    ]);
  return table([type, "Contacts", "Busy", "Share of the plan's time"], rows);
}

function satellitesView(satellites) {
  const grantedShare = ({ granted_s, asked_s }) => granted_s / asked_s;
  const rows = satellites
    .filter(({ asked_s }) => asked_s > 0)
    .sort((a, b) => grantedShare(a) - grantedShare(b))
    .map((satellite) => [
      satellite.id,
      `${satellite.scheduled} of ${satellite.tasks}`,
      satellite.longest_gap_s === null ? "" : duration(satellite.longest_gap_s),
      shareView(grantedShare(satellite)),
    ]);
  return table(["Satellite", "Tasks", "Longest gap", "Time granted of asked"], rows);
}

function periodsView(workspace, stations) {
  const link = (station, span) =>
    html`<button class="link" @click=${() => workspace.showPeriod(station, span)}>
      ${station}, ${period(span)}
    </button>`;
  const rows = stations
    .flatMap(({ id, oversubscribed }) => oversubscribed.map((crowded) => ({ ...crowded, station: id })))
    .sort((a, b) => b.tasks - b.antennas - (a.tasks - a.antennas))
    .map((crowded) => [link(crowded.station, toSpan(crowded)), crowded.tasks, crowded.antennas]);
  if (!rows.length) return html`<p>No station ever has more tasks at once than antennas.</p>`;
  return table(["Station and period (UTC)", "Tasks", "Antennas"], rows);
}
