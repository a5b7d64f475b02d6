// What differs between two schedules.

import { clock, duration, toSpan } from "../format.js";

const KINDS = ["dropped", "added", "moved", "shortened", "lengthened"];

/** One list of {task, kind, before, after}, the most serious first. */
export const listChanges = (difference) =>
  KINDS.flatMap((kind) => difference[kind].map((change) => ({ ...change, kind })));

/** The same list for two revisions' contacts. What was simply over by `now` is no change. */
export function compareContacts(olds, news, now) {
  const placeOf = ({ task, antenna, recorder, start, end }) =>
    JSON.stringify([task, antenna, recorder, start, end]);
  const onlyIn = (rows, others) => {
    const places = new Set(others.map(placeOf));
    const own = rows.filter((row) => !places.has(placeOf(row)) && toSpan(row).end > now);
    return new Map(own.toReversed().map((row) => [row.task, row]));
  };
  const [gone, come] = [onlyIn(olds, news), onlyIn(news, olds)];
  return [...new Set([...gone.keys(), ...come.keys()])].map((task) => {
    const [before, after] = [gone.get(task), come.get(task)];
    return { task, before, after, kind: !before ? "added" : !after ? "dropped" : "moved" };
  });
}

export function describeChange({ before, after }) {
  if (!before) return `now on ${after.antenna}`;
  if (!after) return `was on ${before.antenna}`;
  const [was, now] = [toSpan(before), toSpan(after)];
  const differences = [
    [before.antenna, after.antenna],
    [before.recorder, after.recorder].map((recorder) => recorder ?? "no recorder"),
    [was, now].map(({ start }) => clock(start)),
    [was, now].map(({ start, end }) => duration(end - start)),
  ];
  return differences
    .filter(([old, current]) => old !== current)
    .map((pair) => pair.join(" → "))
    .join(", ");
}
