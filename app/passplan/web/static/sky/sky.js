// A task's pass, its sky plot and its map, from the network's orbits.

import * as api from "../api.js";
import { toRfc3339, toSeconds, toSpan } from "../format.js";
import { seesAll } from "../parts/roles.js";
import { cover, overlaps } from "../schedule/board.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { loadAtlas, mapView } from "./map.js";
import { plotView } from "./plot.js";

const AROUND_S = 1200; // A ground track goes on for this long before and after its pass.
const POINTS = 400;
const MOST_OTHERS = 5;
const NO_ORBIT = 409;

export const isSited = (station) => station?.latitude_deg !== undefined;

const stationOf = ({ board }, { contact, windows }) =>
  board.stationsById.get(contact?.station ?? windows[0].station);

/** A station or a mission is not told which orbits there are, so it has to ask. */
export const mayHaveOrbits = ({ source, caller, board: { plan } }) =>
  source.isNetwork && plan.stations.some(isSited) && (!seesAll(caller) || Boolean(plan.predicted?.length));

/**
 * The `start`, `end` and `peakDeg` of the pass that a task is in, if that is known. A predicted task has them as its
 * window. For any other, they are looked up if it `mayAsk`.
 */
export function passOf(workspace, entry, mayAsk = true) {
  const [window] = entry.windows;
  const peakDeg = window.peakDeg ?? entry.contact?.peak_elevation_deg;
  if (peakDeg !== undefined) return { start: window.start, end: window.end, peakDeg };
  const station = stationOf(workspace, entry);
  if (!mayAsk || !mayHaveOrbits(workspace) || !isSited(station)) return undefined;
  const query = { satellite: entry.task.satellite, station: station.id, ...inRfc3339(entry.span) };
  const { value } = workspace.answers.get(["pass", query], () => api.listPasses(workspace.source.id, query));
  const found = value?.items.find((pass) => overlaps(toSpan(pass), entry.span));
  return found && { ...toSpan(found), peakDeg: found.peak_elevation_deg };
}

const inRfc3339 = ({ start, end }) => ({ start: toRfc3339(start), end: toRfc3339(end) });

/** Nothing where there are no orbits. The map also has the ground tracks of `others`. */
export function skyView(workspace, entry, others = []) {
  const { answers, board, source, state } = workspace;
  const station = stationOf(workspace, entry);
  if (!mayHaveOrbits(workspace) || !isSited(station)) return nothing;
  const atlas = answers.get("atlas", loadAtlas);
  const answer = trackOf(workspace, entry);
  if (answer.problem?.status === NO_ORBIT)
    return html`<p class="hint sky">The network has no orbit of ${entry.task.satellite} for this time.</p>`;

  const sightOf = (each, points) => ({
    satellite: each.task.satellite,
    hue: workspace.palette.hueOf(each.task.satellite),
    contact: each.contact && each.span,
    points,
  });
  const besides = others
    .filter((other) => other.task.satellite !== entry.task.satellite && isSited(stationOf(workspace, other)))
    .slice(0, MOST_OTHERS)
    .map((other) => sightOf(other, trackOf(workspace, other).value ?? []));
  const toggle = () => workspace.update({ showsWorld: !state.showsWorld });
  const figures = (points) => {
    const sight = { ...sightOf(entry, points), station, pass: passOf(workspace, entry) ?? entry.span };
    const scene = {
      sight,
      others: besides,
      stations: board.plan.stations.filter(isSited),
      now: source.now(),
    };
    return html`${plotView(sight, source.now())}
      <div class="map">
        ${answers.show(atlas, (loaded) => mapView(loaded, scene, state.showsWorld))}
        <button aria-pressed=${state.showsWorld} @click=${toggle}>Whole world</button>
      </div>`;
  };
  return html`<div class="sky">${answers.show(answer, figures)}</div>`;
}

function trackOf(workspace, entry) {
  const { start, end } = cover([passOf(workspace, entry, false) ?? entry.span, entry.span]);
  const query = {
    satellite: entry.task.satellite,
    station: stationOf(workspace, entry).id,
    ...inRfc3339({ start: start - AROUND_S, end: end + AROUND_S }),
    step_s: Math.min(Math.ceil((end - start + 2 * AROUND_S) / POINTS), 86400),
  };
  return workspace.answers.get(["track", query], async () => {
    const { items } = await api.getGroundTrack(workspace.source.id, query);
    return items.map((point) => ({ ...point, time: toSeconds(point.at) }));
  });
}
