// What a re-plan changed, from GET /v1/jobs/{id}/difference.

import { clock, duration, toSpan } from "../format.js";

const KINDS = ["dropped", "added", "moved", "shortened", "lengthened"];

/** One list of {task, kind, before, after}, the most serious first. */
export const listChanges = (difference) =>
  KINDS.flatMap((kind) => difference[kind].map((change) => ({ ...change, kind })));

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
