// The levels of a score, in the order in which schedules are compared. The service has their table.

import { duration, number } from "../format.js";

/** Each level that the score has, with its value, its bound, and the gap between them. */
export function levelsOf({ levels, schedule: { score, bound } }) {
  return levels
    .filter(({ name }) => name in score)
    .map((level) => ({
      ...level,
      format: level.unit === "seconds" ? duration : number,
      value: score[level.name],
      bound: bound[level.name],
      gap: Math.abs(bound[level.name] - score[level.name]),
    }));
}
