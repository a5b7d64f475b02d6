// Draws one frame of the timeline. Only the rows and bars that are on screen cost anything.

import { toSpan } from "../format.js";
import { overlaps } from "../schedule/board.js";
import { occurrencesIn } from "../schedule/outages.js";
import { AXIS_PX, drawAxis, ticksOf } from "./axis.js";
import { boxOf, boxOfBar, drawBar, drawBlocking, drawFormer, drawOutage, drawSelected } from "./bars.js";
import { COLOURS, FONTS, fill, widthOf, write } from "./brushes.js";
import { heldFrom, heldUntil } from "./holds.js";
import { drawEdits, drawFrozen, drawLinks, drawMiss, drawNow } from "./overlays.js";
import { HEADING_PX } from "./rows.js";
import { drawStorage } from "./storage.js";

const FADED = 0.35;
const READABLE_PX = 18;
const rowColour = ({ type }) =>
  ({ recorder: COLOURS.recorderRow, unscheduled: COLOURS.unscheduledRow })[type] ?? COLOURS.paper;

/**
 * @param {object} scene
 * @param {?import("../schedule/board.js").Entry} scene.selected
 * @param {?Set<string>} scene.matches The ids that a search found, if there is one.
 * @param {?import("../editing/edits.js").Edits} scene.edits
 * @param {?object} scene.miss A missed goal's `spans`, and its `satellites`.
 * @param {?object} scene.dragged The `row` and `span` that a drag has reached, and any `refusal`.
 * @param {?number} scene.now
 * @param {number} scene.frozenUntil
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
    drawMiss(context, scene, row, yOf(row));
    if (row.type === "storage") drawStorage(context, viewport, row, yOf(row));
    drawOutages(context, scene, row, yOf(row), emphasis);
    drawBars(context, scene, row, yOf(row), emphasis);
    drawEdits(context, scene, row, yOf(row));
    drawLabel(context, viewport, row, yOf(row));
  }

  drawLinks(context, scene, yOf);
  drawFrozen(context, scene);

  // The heading of the station at the top stays in view until the next one covers it.
  const current = rows.findLast((row) => row.type === "heading" && row.top <= scrollTop);
  if (current) drawHeading(context, viewport, current, AXIS_PX);
  for (const row of onScreen) {
    if (row.type === "heading" && row !== current) drawHeading(context, viewport, row, yOf(row));
  }
  drawAxis(context, scene, ticks);
  drawNow(context, scene);
}

/** What is in the selected task's way stands out. Failing that, what a search found does. */
function emphasisOf({ selected, matches, miss }) {
  const blockers = new Set((selected?.outcome ?? miss?.result)?.blocked_by);
  const isExplained = (selected && blockers.size > 0) || selected?.outcome.outages?.length > 0;
  return { blockers, lit: isExplained ? blockers : matches };
}

const ruleOf = ({ type }) => (type === "station" || type === "storage" ? COLOURS.setup : COLOURS.grid);

function drawBackground(context, { viewport, selected, dragged }, row, y, ticks) {
  fill(context, rowColour(row), 0, y, viewport.right, row.height);
  for (const tick of ticks) fill(context, COLOURS.grid, tick.x, y, 1, row.height);
  for (const window of dragged?.entry.options ?? selected?.windows ?? []) {
    if (row.station ? row.station !== window.station : row.label !== selected?.task.satellite) continue;
    const box = boxOf(viewport, window, y, row.height);
    fill(context, COLOURS.window, box.x, y, box.width, row.height);
  }
  fill(context, ruleOf(row), 0, y + row.height - 1, viewport.right, 1);
}

function drawOutages(context, { viewport, selected }, row, y, { lit }) {
  const blocking = selected?.outcome.outages ?? [];
  for (const outage of (row.outages ?? []).flatMap((each) => occurrencesIn(each, viewport))) {
    const box = boxOf(viewport, outage, y + (outage.top ?? 2), outage.height ?? row.height - 5);
    const isBlocking = blocking.some(
      (each) => each.device === outage.owner.id && overlaps(toSpan(each), outage),
    );
    context.globalAlpha = !lit || isBlocking ? 1 : FADED;
    drawOutage(context, viewport, outage, box);
    if (isBlocking) drawBlocking(context, box);
  }
  context.globalAlpha = 1;
}

function drawBars(context, { viewport, selected, edits }, row, y, { blockers, lit }) {
  const [onTop, dropped] = [[], new Set(edits?.listed("remove_tasks"))];
  for (const bar of row.bars) {
    if (heldFrom(bar) > viewport.end) break;
    if (heldUntil(bar) < viewport.start) continue;
    if (bar.entry.id === selected?.id || blockers.has(bar.entry.id)) {
      onTop.push(bar);
    } else {
      context.globalAlpha = (!lit || lit.has(bar.entry.id)) && !dropped.has(bar.entry.id) ? 1 : FADED;
      drawBar(context, viewport, bar, boxOfBar(viewport, bar, y));
    }
  }
  context.globalAlpha = 1;
  for (const bar of onTop) {
    // A reason names its blockers by task id, so that is their label.
    const isSelected = bar.entry.id === selected?.id;
    const shown = isSelected ? enlarged(bar) : { ...bar, label: bar.entry.id };
    const box = boxOfBar(viewport, shown, y);
    drawBar(context, viewport, shown, box);
    (isSelected ? drawSelected : drawBlocking)(context, box);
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

function drawLabel(context, { left }, row, y) {
  const middle = y + row.height / 2;
  fill(context, rowColour(row), 0, y, left, row.height);
  fill(context, ruleOf(row), 0, y + row.height - 1, left, 1);
  fill(context, COLOURS.line, left - 1, y, 1, row.height);
  context.textAlign = "right";
  const notePx = write(context, row.note ?? "", left - 8, middle, {
    font: FONTS.small,
    colour: row.isTroubled ? COLOURS.alarm : COLOURS.muted,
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
