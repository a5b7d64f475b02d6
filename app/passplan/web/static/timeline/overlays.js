// What is drawn over the rows: now and the frozen time, a goal's gaps, pending edits, and a task's other rows.

import { minute } from "../format.js";
import { occurrencesIn, pendingOutages } from "../schedule/outages.js";
import { AXIS_PX } from "./axis.js";
import { boxOf, boxOfBar, fillBox } from "./bars.js";
import { COLOURS, FONTS, PATTERNS, fill, outline, widthOf, write } from "./brushes.js";

export function drawFrozen(context, { viewport, frozenUntil, height }) {
  const x = Math.min(viewport.xOf(frozenUntil), viewport.right);
  if (x <= viewport.left) return;
  fill(context, COLOURS.frozen, viewport.left, AXIS_PX, x - viewport.left, height);
  if (x - viewport.left > 50)
    write(context, "Frozen", x - 42, height - 10, { font: FONTS.small, colour: COLOURS.faintInk });
}

export function drawNow(context, { viewport, now, height }) {
  if (now === null || now < viewport.start || now > viewport.end) return;
  const [x, label] = [Math.round(viewport.xOf(now)), `Now ${minute(now)}`];
  fill(context, COLOURS.now, x - 1, 18, 2, height);
  fill(context, COLOURS.now, x, 18, widthOf(context, label, FONTS.bold) + 8, 16);
  write(context, label, x + 4, 26.5, { font: FONTS.bold, colour: COLOURS.paper });
}

export function drawMiss(context, { viewport, miss }, row, y) {
  if (row.type !== "satellite" || !miss?.satellites.has(row.label)) return;
  for (const span of miss.spans) {
    const box = boxOf(viewport, span, y, row.height - 1);
    fillBox(context, COLOURS.gap, box);
    outline(context, COLOURS.alarm, box, { lineWidth: 2 });
  }
}

/** See-through, so that the contacts which they will displace still show. */
export function drawEdits(context, { viewport, edits, dragged }, row, y) {
  const boxFor = (span) => boxOf(viewport, span, y + 1, row.height - 3);
  for (const outage of pendingOutages(edits, row.owners ?? []).flatMap((each) =>
    occurrencesIn(each, viewport),
  )) {
    fillBox(context, PATTERNS.outage, boxFor(outage));
    outline(context, COLOURS.ink, boxFor(outage), { dashes: [4, 3] });
  }
  const moves = new Map(
    edits?.all.filter(({ task }) => task && "pin" in task.fields).map((edit) => [edit.task.id, edit]),
  );
  for (const { span, task } of moves.values()) {
    if (span && row.type === "antenna" && task.fields.pin.antenna === row.label)
      drawPlace(context, COLOURS.accent, boxFor(span));
  }
  if (dragged?.row === row)
    drawPlace(context, dragged.refusal ? COLOURS.alarm : COLOURS.accent, boxFor(dragged.span));
}

function drawPlace(context, colour, box) {
  fillBox(context, `${colour}40`, box);
  outline(context, colour, box, { lineWidth: 2, dashes: [5, 2] });
}

/** A line through the parts and antennas of the selected task. */
export function drawLinks(context, { viewport, selected, rows }, yOf) {
  if (!(selected?.rows.length > 1)) return;
  const bars = rows.flatMap((row) =>
    row.bars.filter((bar) => bar.entry.id === selected.id && bar.role === "contact"),
  );
  context.save();
  context.beginPath();
  context.rect(viewport.left, 0, viewport.right, 1e5);
  context.clip();
  context.beginPath();
  for (const bar of bars.sort((a, b) => a.start - b.start)) {
    const box = boxOfBar(viewport, bar, yOf(bar.row));
    context.lineTo(viewport.xOf((bar.start + bar.end) / 2), box.y + box.height);
  }
  Object.assign(context, { strokeStyle: COLOURS.link, lineWidth: 2 });
  context.setLineDash([3, 3]);
  context.stroke();
  context.restore();
}
