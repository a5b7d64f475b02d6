// A map with stations and ground tracks: around one station, or of the whole world.

import { html, nothing, svg } from "../vendor/lit-html/lit-html.js";
import { placeAt, placesIn } from "./paths.js";

const [WIDTH, HEIGHT] = [300, 220];
const EARTH_KM = 6371;
const RAD = Math.PI / 180;
const LEAST_SHOWN_DEG = 30; // From the middle of the map to its top.
const [LETTER_PX, LINE_PX] = [6.5, 12];

/** The libraries are plain scripts, which leave themselves in `globalThis`. They are loaded for the first map. */
export async function loadAtlas() {
  const outlines = fetch(new URL("../vendor/world-atlas/land-110m.json", import.meta.url));
  await import("../vendor/d3-array/d3-array.min.js");
  await Promise.all([
    import("../vendor/d3-geo/d3-geo.min.js"),
    import("../vendor/topojson-client/topojson-client.min.js"),
  ]);
  const world = await (await outlines).json();
  return { d3: globalThis.d3, land: globalThis.topojson.feature(world, world.objects.land) };
}

const siteOf = ({ longitude_deg, latitude_deg }) => [longitude_deg, latitude_deg];

export function mapView(atlas, { sight, others, stations, now }, showsWorld) {
  const { d3 } = atlas;
  const reachDeg = reachOf(sight);
  const { projection, path, ground } = baseOf(atlas, showsWorld ? null : siteOf(sight.station), reachDeg);
  const lineOf = (coordinates) => path({ type: "LineString", coordinates });

  const trackView = ({ points, contact, hue }) =>
    svg`<g class="hue-${hue}">
      <path class="pass" d=${lineOf(points.map(siteOf))} />
      ${contact ? svg`<path class="contact" d=${lineOf(placesIn(points, contact, siteOf, d3.geoInterpolate))} />` : nothing}
    </g>`;
  const satellites = [sight, ...others].flatMap(({ satellite, points, hue }) => {
    const site = placeAt(points, now, siteOf, d3.geoInterpolate);
    return site ? [{ name: satellite, place: projection(site), style: `here hue-${hue}`, size: 4 }] : [];
  });
  const sites = [sight.station, ...stations.filter(({ id }) => id !== sight.station.id)].map((station) => ({
    name: station.id,
    place: projection(siteOf(station)),
    style: "site",
    size: 3,
  }));
  const marks = [sites[0], ...satellites, ...sites.slice(1)].filter(
    ({ place: [x, y] }) => x > 0 && x < WIDTH && y > 0 && y < HEIGHT,
  );
  return html`<svg
    viewBox="0 0 ${WIDTH} ${HEIGHT}"
    role="img"
    aria-label="Map of the stations, and the ground track of ${sight.satellite}"
  >
    ${ground}
    <path class="reach" d=${path(d3.geoCircle().center(siteOf(sight.station)).radius(reachDeg)())} />
    ${[...others, sight].map(trackView)}
    ${marks.map(({ place: [x, y], style, size }) => svg`<circle class=${style} cx=${x} cy=${y} r=${size} />`)}
    ${labelsOf(marks).map(({ name, x, y }) => svg`<text x=${x} y=${y}>${name}</text>`)}
  </svg>`;
}

/** How far from the station, in degrees of the ground, the satellite is above its lowest elevation. */
function reachOf({ station, points, pass }) {
  const altitudeKm = points.find(({ time }) => time >= pass.start)?.altitude_km ?? 0;
  const lowest = (station.min_elevation_deg ?? 5) * RAD;
  return (Math.acos((EARTH_KM * Math.cos(lowest)) / (EARTH_KM + altitudeKm)) - lowest) / RAD;
}

let lastBase = {}; // The map is drawn each second, and only its marks move.

function baseOf({ d3, land }, centre, reachDeg) {
  const shownDeg = Math.max(LEAST_SHOWN_DEG, Math.ceil(reachDeg / 10) * 12);
  const key = JSON.stringify(centre && [centre, shownDeg]);
  if (lastBase.key === key) return lastBase;
  const frame = [
    [0, 0],
    [WIDTH, HEIGHT],
  ];
  const projection = centre
    ? d3
        .geoAzimuthalEquidistant()
        .rotate([-centre[0], -centre[1]])
        .scale(HEIGHT / 2 / (shownDeg * RAD))
        .translate([WIDTH / 2, HEIGHT / 2])
        .clipAngle(170)
        .clipExtent(frame)
    : d3.geoEqualEarth().fitExtent(frame, { type: "Sphere" });
  const path = d3.geoPath(projection).digits(1);
  const ground = svg`<path class="sea" d=${path({ type: "Sphere" })} /><path class="land" d=${path(land)} />
    <path class="grid" d=${path(d3.geoGraticule().step([30, 30])())} />`;
  lastBase = { key, projection, path, ground };
  return lastBase;
}

/** A label goes to the right of its mark, or else to the left. One that would cover an earlier one is left out. */
function labelsOf(marks) {
  const labels = [];
  for (const { name, place } of marks) {
    const [width, y] = [name.length * LETTER_PX, Math.min(Math.max(place[1] + 4, LINE_PX), HEIGHT - 2)];
    const isClear = (x) =>
      x > 0 &&
      x + width < WIDTH &&
      labels.every(
        (other) => Math.abs(other.y - y) > LINE_PX || x > other.x + other.width || other.x > x + width,
      );
    const x = [place[0] + 7, place[0] - 7 - width].find(isClear);
    if (x !== undefined) labels.push({ name, x, y, width });
  }
  return labels;
}
