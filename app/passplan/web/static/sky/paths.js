// Parts of a satellite's path, which is a list of points in order of `time`.

/** The place at `time`, on the straight line between two points. `placeOf` gives a point's [x, y]. */
export function placeAt(points, time, placeOf, between = straight) {
  const index = points.findIndex((point) => point.time >= time);
  if (index < 0 || (index === 0 && points[0].time > time)) return undefined;
  const [before, after] = [points[Math.max(0, index - 1)], points[index]];
  return between(placeOf(before), placeOf(after))((time - before.time) / (after.time - before.time || 1));
}

/** The places from the start of `span` to its end. */
export function placesIn(points, { start, end }, placeOf, between = straight) {
  const inside = points.filter(({ time }) => start < time && time < end).map(placeOf);
  const [first, last] = [start, end].map((time) => placeAt(points, time, placeOf, between));
  return [first, ...inside, last].filter(Boolean);
}

const straight = (from, to) => (share) => from.map((value, axis) => value + share * (to[axis] - value));
