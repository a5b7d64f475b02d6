// The row under a satellite's contacts that plots what it has on board.

import { dayAndClock, gbit, number, toSeconds, toSpan } from "../format.js";
import { overlaps } from "../schedule/board.js";
import { boxOf, fillBox } from "./bars.js";
import { COLOURS } from "./brushes.js";
import { clamp } from "./viewport.js";

const HEIGHT_PX = 30;

export function storageRow({ capacity_gbit, on_board, full, lost_gbit }) {
  return {
    type: "storage",
    label: "",
    note: lost_gbit ? `on board, ${number(Math.round(lost_gbit))} Gbit lost` : "on board",
    isTroubled: lost_gbit > 0,
    height: HEIGHT_PX,
    bars: [],
    capacityGbit: capacity_gbit,
    points: on_board.map(({ at, gbit }) => ({ time: toSeconds(at), gbit })),
    full: full.map(toSpan),
  };
}

export function drawStorage(context, viewport, { points, capacityGbit, full, height }, y) {
  if (!points.length) return;
  const floor = y + height - 2;
  const times = [
    viewport.start,
    ...points.map(({ time }) => time).filter((time) => viewport.start < time && time < viewport.end),
    viewport.end,
  ];
  context.beginPath();
  context.moveTo(viewport.left, floor);
  for (const time of times)
    context.lineTo(viewport.xOf(time), floor - (gbitAt(points, time) / (capacityGbit || 1)) * (height - 5));
  context.lineTo(viewport.right, floor);
  context.fillStyle = COLOURS.storage;
  context.fill();
  for (const spell of full.filter((spell) => overlaps(spell, viewport))) {
    fillBox(context, COLOURS.alarm, boxOf(viewport, spell, y + 1, 4));
  }
}

export function describeStorage({ points, capacityGbit, full }, time) {
  const isFull = full.some((spell) => spell.start <= time && time < spell.end);
  const amount = `${gbit(points.length ? gbitAt(points, time) : 0)} of ${gbit(capacityGbit)} on board`;
  return `${amount}${isFull ? ": full, and losing data" : ""}\n${dayAndClock(time)} UTC`;
}

/** Straight lines join the points. */
function gbitAt(points, time) {
  let [low, high] = [0, points.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = points[middle].time <= time ? [middle, high] : [low, middle];
  }
  const [before, after] = [points[low], points[high]];
  const share = clamp((time - before.time) / (after.time - before.time || 1), 0, 1);
  return before.gbit + share * (after.gbit - before.gbit);
}
