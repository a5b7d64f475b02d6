// The time axis along the top of the timeline.

import { HAS_LOCAL_TIME, clock, day, minute, toLocal } from "../format.js";
import { COLOURS, FONTS, fill, write } from "./brushes.js";

export const AXIS_PX = HAS_LOCAL_TIME ? 50 : 36;
const [UTC_Y, LOCAL_Y] = [26, 41];
const TICK_GAP_PX = 76;
const [TIME_PX, DATE_PX, NOW_PX] = [36, 76, 68];
const DAY_S = 86400;
const STEPS_S = [5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];

/** Round times, far enough apart to be labelled. */
export function ticksOf(viewport) {
  const leastS = TICK_GAP_PX / viewport.pxPerS;
  const stepS = STEPS_S.find((step) => step >= leastS) ?? Math.ceil(leastS / DAY_S) * DAY_S;
  const ticks = [];
  for (let time = Math.ceil(viewport.start / stepS) * stepS; time < viewport.end; time += stepS) {
    const format = stepS < 60 ? clock : minute;
    ticks.push({
      time,
      label: format(time),
      localLabel: format(toLocal(time)),
      x: Math.round(viewport.xOf(time)),
    });
  }
  return ticks;
}

export function drawAxis(context, { viewport, now }, ticks) {
  fill(context, COLOURS.paper, 0, 0, viewport.right, AXIS_PX);
  fill(context, COLOURS.line, 0, AXIS_PX - 1, viewport.right, 1);
  const local = { font: FONTS.small, colour: COLOURS.muted };
  write(context, "UTC", 10, UTC_Y);
  if (HAS_LOCAL_TIME) write(context, "Local", 10, LOCAL_Y, local);
  for (const tick of ticks) {
    fill(context, COLOURS.setup, tick.x, 19, 1, AXIS_PX - 19);
    if (tick.x + TIME_PX >= viewport.right) continue;
    const afterNowPx = now === null ? Infinity : tick.x - viewport.xOf(now);
    if (-TIME_PX < afterNowPx && afterNowPx < NOW_PX) continue;
    write(context, tick.label, tick.x + 4, UTC_Y);
    if (HAS_LOCAL_TIME) write(context, tick.localLabel, tick.x + 4, LOCAL_Y, local);
  }

  const midnights = ticks.filter((tick) => tick.time % DAY_S === 0);
  const leftEdgeHasRoom = !midnights.length || midnights[0].x - viewport.left > DATE_PX;
  const dated = leftEdgeHasRoom ? [{ time: viewport.start, x: viewport.left }, ...midnights] : midnights;
  for (const { time, x } of dated) {
    if (x + DATE_PX < viewport.right) write(context, day(time), x + 4, 10, { font: FONTS.bold });
  }
}
