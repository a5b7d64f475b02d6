// The levels of a score, in the order in which schedules are compared. The service has their table.

import { duration, fine, gbit, number } from "../format.js";

const formatOf = ({ unit, decimals }) =>
  ({ seconds: duration, gbit })[unit] ?? (decimals > 2 ? fine : number);

/** Each level that the score has, with its value, its bound, and the gap between them. */
export function levelsOf({ levels, schedule: { score, bound } }) {
  return (levels ?? [])
    .filter(({ name }) => name in score && name in bound)
    .map((level) => ({
      ...level,
      format: formatOf(level),
      value: score[level.name],
      bound: bound[level.name],
      gap: Math.abs(bound[level.name] - score[level.name]),
    }));
}
