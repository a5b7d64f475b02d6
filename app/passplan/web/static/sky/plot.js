// A sky plot: the zenith in the middle, the horizon at the rim, north at the top and east to the right.

import { degrees, minute } from "../format.js";
import { html, nothing, svg } from "../vendor/lit-html/lit-html.js";
import { placeAt, placesIn } from "./paths.js";

const RADIUS = 100;
const MASK_STEP_DEG = 2;
const USUAL_LOWEST_DEG = 5; // Of a station that gives none.
const COMPASS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

const radiusOf = (elevationDeg) => (RADIUS * (90 - Math.max(0, elevationDeg))) / 90;

function placeOf({ azimuth_deg, elevation_deg }) {
  const [angle, radius] = [(azimuth_deg * Math.PI) / 180, radiusOf(elevation_deg)];
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

const line = (places) =>
  places.map(([x, y], index) => `${index ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

const directionOf = ([x, y]) => COMPASS.at(Math.round(Math.atan2(x, -y) / (Math.PI / 4)));

export function plotView({ satellite, station, hue, points, pass, contact }, now) {
  const isUp = ({ elevation_deg }) => elevation_deg >= 0;
  const inView = points.filter((point) => isUp(point) && pass.start <= point.time && point.time <= pass.end);
  const during = (span) => {
    const visible = {
      start: Math.max(span.start, points.find(isUp).time),
      end: Math.min(span.end, points.findLast(isUp).time),
    };
    return placesIn(points, visible, placeOf);
  };
  const path = inView.length ? during(pass) : [];
  const here = inView.length && pass.start <= now && now <= pass.end && placeAt(points, now, placeOf);
  const peakDeg = pass.peakDeg ?? Math.max(...inView.map((point) => point.elevation_deg));
  const caption = path.length
    ? `From ${directionOf(path[0])} to ${directionOf(path.at(-1))}, peak ${degrees(peakDeg)}.`
    : `${satellite} is below the horizon at this time.`;
  return html`<figure class="plot hue-${hue}">
    <svg viewBox="-165 -116 330 232" role="img" aria-label="Sky plot of ${satellite} at ${station.id}">
      <circle class="dome" r=${RADIUS} />
      <path class="mask" d="${line(ring(0))}Z${line(maskOf(station))}Z" />
      ${station.max_elevation_deg ? svg`<circle class="mask" r=${radiusOf(station.max_elevation_deg)} />` : nothing}
      ${gridView()}
      <path class="pass" d=${line(path)} />
      ${contact && path.length ? svg`<path class="contact" d=${line(during(contact))} />` : nothing}
      ${path.length ? [endView(path[0], "rise", `Rise ${minute(pass.start)}`), endView(path.at(-1), "set", `Set ${minute(pass.end)}`)] : nothing}
      ${here ? svg`<circle class="here" cx=${here[0]} cy=${here[1]} r="5" />` : nothing}
    </svg>
    <figcaption>${caption} The mask is shaded.</figcaption>
  </figure>`;
}

const ring = (elevation_deg) =>
  Array.from({ length: 360 / MASK_STEP_DEG }, (_, step) =>
    placeOf({ azimuth_deg: step * MASK_STEP_DEG, elevation_deg }),
  );

function gridView() {
  const letter = (name, x, y) => svg`<text class="compass" x=${x} y=${y}>${name}</text>`;
  const circle = (elevationDeg) =>
    svg`<circle class="grid" r=${radiusOf(elevationDeg)} /><text class="height" x="3" y=${11 - radiusOf(elevationDeg)}>${elevationDeg}°</text>`;
  return svg`<path class="grid" d="M-100 0H100M0 -100V100" />${[30, 60].map(circle)}
    ${letter("N", 0, -104)}${letter("E", 108, 4)}${letter("S", 0, 113)}${letter("W", -109, 4)}`;
}

/** The label is outside its dot, and clear of the letters E and W. */
function endView([x, y], kind, text) {
  const anchor = x > 0 ? "start" : "end";
  const [labelX, labelY] = [
    x + (x > 0 ? 7 : -7),
    Math.abs(y) < 12 ? (y < 0 ? -12 : 20) : y + (y < 0 ? -2 : 10),
  ];
  return svg`<circle class=${kind} cx=${x} cy=${y} r="3.5" /><text class="end" x=${labelX} y=${labelY} text-anchor=${anchor}>${text}</text>`;
}

/** The lowest that the station sees, all the way round. */
function maskOf({ horizon_mask: mask = [], min_elevation_deg: lowestDeg = USUAL_LOWEST_DEG }) {
  if (!mask.length) return ring(lowestDeg);
  const corners = clockwise(mask.map((point) => ({ ...point, azimuth_deg: point.azimuth_deg % 360 })));
  return corners.flatMap((from, index) => {
    const to = corners[index + 1] ?? { ...corners[0], azimuth_deg: corners[0].azimuth_deg + 360 };
    const steps = Math.max(1, Math.ceil((to.azimuth_deg - from.azimuth_deg) / MASK_STEP_DEG));
    return Array.from({ length: steps }, (_, step) => {
      const at = (name) => from[name] + ((to[name] - from[name]) * step) / steps;
      return placeOf({
        azimuth_deg: at("azimuth_deg"),
        elevation_deg: Math.max(lowestDeg, at("elevation_deg")),
      });
    });
  });
}

/** Two points at one azimuth are a wall, so their order matters. A list may go round either way. */
function clockwise(points) {
  const turns = points
    .slice(1)
    .map((point, index) => Math.sign(point.azimuth_deg - points[index].azimuth_deg));
  const goesBack = turns.reduce((sum, turn) => sum + turn, 0) < 0;
  return (goesBack ? points.toReversed() : points).toSorted((a, b) => a.azimuth_deg - b.azimuth_deg);
}
