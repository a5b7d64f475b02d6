// The time axis along the top of the timeline.

import { clock, day } from "../format.js";
import { COLOURS, FONTS, fill, write } from "./brushes.js";

export const AXIS_PX = 36;
const TICK_GAP_PX = 76;
const [TIME_PX, DATE_PX] = [36, 76];
const DAY_S = 86400;
const STEPS_S = [5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];

/** Round times, far enough apart to be labelled. */
export function ticksOf(viewport) {
  const leastS = TICK_GAP_PX / viewport.pxPerS;
  const stepS = STEPS_S.find((step) => step >= leastS) ?? Math.ceil(leastS / DAY_S) * DAY_S;
  const ticks = [];
  for (let time = Math.ceil(viewport.start / stepS) * stepS; time < viewport.end; time += stepS) {
    const label = stepS < 60 ? clock(time) : clock(time).slice(0, 5);
    ticks.push({ time, label, x: Math.round(viewport.xOf(time)) });
  }
  return ticks;
}

export function drawAxis(context, viewport, ticks) {
  fill(context, COLOURS.paper, 0, 0, viewport.right, AXIS_PX);
  fill(context, COLOURS.line, 0, AXIS_PX - 1, viewport.right, 1);
  write(context, "Times are UTC", 10, 26, { colour: COLOURS.muted });
  for (const tick of ticks) {
    fill(context, COLOURS.setup, tick.x, 19, 1, AXIS_PX - 19);
    if (tick.x + TIME_PX < viewport.right)
      write(context, tick.label, tick.x + 4, 26, { colour: COLOURS.muted });
  }

  const midnights = ticks.filter((tick) => tick.time % DAY_S === 0);
  const leftEdgeHasRoom = !midnights.length || midnights[0].x - viewport.left > DATE_PX;
  const dated = leftEdgeHasRoom ? [{ time: viewport.start, x: viewport.left }, ...midnights] : midnights;
  for (const { time, x } of dated) {
    if (x + DATE_PX < viewport.right) write(context, day(time), x + 4, 10, { font: FONTS.bold });
  }
}
