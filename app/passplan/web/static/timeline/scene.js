// Draws one frame of the timeline. Only the rows and bars that are on screen cost anything.

import { toSpan } from "../format.js";
import { overlaps } from "../schedule/board.js";
import { AXIS_PX, drawAxis, ticksOf } from "./axis.js";
import { boxOf, boxOfBar, drawBar, drawBlocking, drawFormer, drawOutage, drawSelected } from "./bars.js";
import { COLOURS, FONTS, PATTERNS, fill, outline, widthOf, write } from "./brushes.js";
import { HEADING_PX, heldFrom, heldUntil } from "./rows.js";

const FADED = 0.35;
const READABLE_PX = 18;
const ROW_COLOURS = { recorder: COLOURS.recorderRow, unscheduled: COLOURS.unscheduledRow };

/**
 * @param {object} scene
 * @param {?import("../schedule/board.js").Entry} scene.selected
 * @param {?Set<string>} scene.matches The ids that a search found, if there is one.
 * @param {object[]} scene.newOutages Added by the planner, and not yet planned around.
 */
export function drawScene(context, scene) {
  const { viewport, rows, scrollTop, height } = scene;
  const yOf = (row) => AXIS_PX + row.top - scrollTop;
  const onScreen = rows.filter((row) => yOf(row) + row.height > AXIS_PX && yOf(row) < height);
  const ticks = ticksOf(viewport);
  const emphasis = emphasisOf(scene);

  for (const row of onScreen) {
    if (row.type === "heading") continue;
    drawBackground(context, scene, row, yOf(row), ticks);
    drawOutages(context, scene, row, yOf(row), emphasis);
    drawBars(context, scene, row, yOf(row), emphasis);
    drawNewOutages(context, scene, row, yOf(row));
    drawLabel(context, viewport, row, yOf(row));
  }

  // The heading of the station at the top stays in view until the next one covers it.
  const current = rows.findLast((row) => row.type === "heading" && row.top <= scrollTop);
  if (current) drawHeading(context, viewport, current, AXIS_PX);
  for (const row of onScreen) {
    if (row.type === "heading" && row !== current) drawHeading(context, viewport, row, yOf(row));
  }
  drawAxis(context, viewport, ticks);
}

/** What is in the selected task's way stands out. Failing that, what a search found does. */
function emphasisOf({ selected, matches }) {
  const blockers = new Set(selected?.outcome.blocked_by);
  const isExplained = blockers.size > 0 || selected?.outcome.outages?.length > 0;
  return { blockers, lit: isExplained ? blockers : matches };
}

function drawBackground(context, { viewport, selected }, row, y, ticks) {
  fill(context, ROW_COLOURS[row.type] ?? COLOURS.paper, 0, y, viewport.right, row.height);
  for (const tick of ticks) fill(context, COLOURS.grid, tick.x, y, 1, row.height);
  for (const window of selected?.windows ?? []) {
    if (row.station && row.station !== window.station) continue;
    const box = boxOf(viewport, window, y, row.height);
    fill(context, COLOURS.window, box.x, y, box.width, row.height);
  }
  fill(context, COLOURS.grid, 0, y + row.height - 1, viewport.right, 1);
}

function drawOutages(context, { viewport, selected }, row, y, { lit }) {
  const blocking = (selected?.outcome.outages ?? []).filter(({ device }) => device === row.label).map(toSpan);
  for (const outage of row.outages ?? []) {
    if (!overlaps(outage, viewport)) continue;
    const box = boxOf(viewport, outage, y + 2, row.height - 5);
    const isBlocking = blocking.some((span) => overlaps(span, outage));
    context.globalAlpha = !lit || isBlocking ? 1 : FADED;
    drawOutage(context, viewport, outage, box);
    if (isBlocking) drawBlocking(context, box);
  }
  context.globalAlpha = 1;
}

function drawBars(context, { viewport, selected }, row, y, { blockers, lit }) {
  const onTop = [];
  for (const bar of row.bars) {
    if (heldFrom(bar) > viewport.end) break;
    if (heldUntil(bar) < viewport.start) continue;
    if (bar.entry === selected || blockers.has(bar.entry.id)) {
      onTop.push(bar);
    } else {
      context.globalAlpha = !lit || lit.has(bar.entry.id) ? 1 : FADED;
      drawBar(context, viewport, bar, boxOfBar(viewport, bar, y));
    }
  }
  context.globalAlpha = 1;
  for (const bar of onTop) {
    // A reason names its blockers by task id, so that is their label.
    const shown = bar.entry === selected ? enlarged(bar) : { ...bar, label: bar.entry.id };
    const box = boxOfBar(viewport, shown, y);
    drawBar(context, viewport, shown, box);
    (bar.entry === selected ? drawSelected : drawBlocking)(context, box);
  }

  const former = selected?.change?.before;
  if (former && row.type === "antenna" && row.label === former.antenna) {
    drawFormer(context, boxOf(viewport, toSpan(former), y + 3, row.height - 6));
  }
}

/** A bar that a crowded row has squeezed, tall enough to read. */
function enlarged(bar) {
  const height = Math.max(bar.height, READABLE_PX);
  return { ...bar, height, top: Math.min(bar.top, bar.row.height - height) };
}

/** See-through, so that the contacts which they will displace still show. */
function drawNewOutages(context, { viewport, newOutages }, row, y) {
  for (const outage of newOutages.filter((outage) => outage[row.type] === row.label)) {
    const box = boxOf(viewport, toSpan(outage), y, row.height - 1);
    fill(context, PATTERNS.outage, box.x, box.y, box.width, box.height);
    outline(context, COLOURS.ink, box, { dashes: [4, 3] });
  }
}

function drawLabel(context, { left }, row, y) {
  const middle = y + row.height / 2;
  fill(context, ROW_COLOURS[row.type] ?? COLOURS.paper, 0, y, left, row.height);
  fill(context, COLOURS.grid, 0, y + row.height - 1, left, 1);
  fill(context, COLOURS.line, left - 1, y, 1, row.height);
  context.textAlign = "right";
  const notePx = write(context, row.note ?? "", left - 8, middle, {
    font: FONTS.small,
    colour: COLOURS.muted,
  });
  context.textAlign = "left";
  const colour = row.type === "unscheduled" ? COLOURS.alarm : COLOURS.ink;
  write(context, row.label, 10, middle, { colour, roomPx: left - notePx - 22 });
}

function drawHeading(context, { right }, row, y) {
  const middle = y + HEADING_PX / 2 + 0.5;
  fill(context, COLOURS.heading, 0, y, right, HEADING_PX);
  const labelPx = write(context, row.label, 10, middle, { font: FONTS.bold, roomPx: right / 2 });
  write(context, row.note, labelPx + 20, middle, { font: FONTS.small, colour: COLOURS.muted });
}

/** The width that the row labels need, within reason. */
export function labelWidthOf(context, rows) {
  const needOf = (row) => widthOf(context, `${row.label} ${row.note ?? ""}`, FONTS.normal) + 24;
  const widest = rows.reduce(
    (most, row) => (row.type === "heading" ? most : Math.max(most, needOf(row))),
    110,
  );
  return Math.ceil(Math.min(widest, 240));
}
