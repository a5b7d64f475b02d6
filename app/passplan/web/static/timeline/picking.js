// Finds bars: under the pointer, or next to the selection.

import { overlaps } from "../schedule/board.js";
import { firstIn } from "../schedule/outages.js";

const REACH_PX = 3; // So that a bar one pixel wide can be clicked.

/** The row, and its bar or outage, at `time` and `top` pixels below the top of the first row. */
export function pick(rows, viewport, time, top) {
  const row = rows.find((row) => row.top <= top && top < row.top + row.height);
  if (!row) return {};
  const reachS = REACH_PX / viewport.pxPerS;
  const near = { start: time - reachS, end: time + reachS };
  const inLane = (bar) => !bar.stacked || (bar.top <= top - row.top && top - row.top < bar.top + bar.height);
  const bar = nearest(
    row.bars.filter((bar) => overlaps(bar, near) && inLane(bar)),
    time,
  );
  return { row, bar, outage: firstIn(row.outages ?? [], near) };
}

/** The next bar along the row (`dx`), or the nearest in time on the next row that has any (`dy`). */
export function neighbourOf(rows, bar, dx, dy) {
  if (dx) return bar.row.bars[bar.row.bars.indexOf(bar) + dx];
  const filled = rows.filter((row) => row.bars.length);
  return nearest(filled[filled.indexOf(bar.row) + dy]?.bars ?? [], (bar.start + bar.end) / 2);
}

export function nearest(bars, time) {
  const distanceOf = (bar) => Math.max(bar.start - time, time - bar.end);
  return bars.reduce((best, bar) => (distanceOf(bar) < distanceOf(best) ? bar : best), bars[0]);
}
