// Draws one bar or outage. `scale` is anything with `xOf(time)`, `left` and `right`, so that the legend
// is drawn by the same code as the timeline.

import { COLOURS, FONTS, PATTERNS, fill, outline, polygon, widthOf, write } from "./brushes.js";
import { heldUntil } from "./holds.js";
import { clamp } from "./viewport.js";

const OVERDRAW_PX = 20; // Boxes are cut this far outside the plot: a dashed line a mile long is slow.
const DETAILED_PX = 8; // A narrower or thinner bar is one plain rectangle.
const MARK_PX = 11;
const LEAST_LABEL_PX = 22;

// prettier-ignore
const MARKS = {
  urgent: { colour: "alarm", corners: [[0, -5], [5, 4.5], [-5, 4.5]] },
  important: { colour: "caution", corners: [[0, -5], [4, 0], [0, 5], [-4, 0]] },
  linked: {
    colour: "link",
    corners: [[-5, -3], [-1.5, -3], [-1.5, -1], [1.5, -1], [1.5, -3], [5, -3], [5, 3], [1.5, 3], [1.5, 1], [-1.5, 1], [-1.5, 3], [-5, 3]],
  },
  proposed: { colour: "caution", corners: [[-4, -5], [4, -5], [0.5, 0], [4, 5], [-4, 5], [-0.5, 0]] },
  confirmed: { colour: "good", corners: [[-5, 0.5], [-3.5, -1], [-1.5, 1], [3.5, -4.5], [5, -3], [-1.5, 4.5]] },
  failed: {
    colour: "alarm",
    corners: [[-4.5, -3], [-3, -4.5], [0, -1.5], [3, -4.5], [4.5, -3], [1.5, 0], [4.5, 3], [3, 4.5], [0, 1.5], [-3, 4.5], [-4.5, 3], [-1.5, 0]],
  },
  pinned: {
    colour: "ink",
    corners: [[-3, -6], [3, -6], [2, -2], [4.5, 1], [1, 1], [0, 7], [-1, 1], [-4.5, 1], [-2, -2]],
  },
};
const COMMON_MARKS = [MARKS.important, MARKS.linked, MARKS.proposed, MARKS.confirmed];

/** The pixels of a span of time, between `y` and `y + height`. */
export function boxOf(scale, { start, end }, y, height) {
  const xOf = (time) => clamp(scale.xOf(time), scale.left - OVERDRAW_PX, scale.right + OVERDRAW_PX);
  // The width is rounded on its own, so that it does not flicker during a pan.
  return { x: Math.round(xOf(start)), y, width: Math.max(1, Math.round(xOf(end) - xOf(start))), height };
}

export function boxOfBar(scale, bar, rowY) {
  const gap = bar.height >= 20 ? 3 : bar.height >= 8 ? 1 : 0;
  return boxOf(scale, bar, Math.round(rowY + bar.top + gap), Math.floor(bar.height - 2 * gap));
}

export function drawBar(context, scale, bar, box) {
  drawHolds(context, scale, bar, box);
  drawBody(context, scale, bar, box);
  if (bar.role === "recording" && bar.stacked) fillBox(context, PATTERNS.shared, box);
  if (bar.role === "contact" && bar.status === "trimmed" && box.height >= DETAILED_PX)
    drawTrim(context, scale, bar, box);
  if (bar.entry.change) drawChangeFlag(context, box);
  if (bar.row?.type === "station" && box.width < LEAST_LABEL_PX) return; // There, red must mean trouble.
  const x = drawMarks(context, scale, bar, box);
  if (box.height >= MARK_PX) drawLabel(context, scale, bar, box, x);
}

export function drawOutage(context, scale, outage, box) {
  fillBox(context, COLOURS.heading, box);
  fillBox(context, PATTERNS.outage, box);
  outline(context, COLOURS.muted, box);
  const x = Math.max(box.x, scale.left) + 4;
  const text = { font: FONTS.small, roomPx: box.x + box.width - x - 10 };
  if (text.roomPx < 40) return;
  const [label, y] = [outage.reason || "Outage", box.y + box.height / 2];
  fill(context, COLOURS.paper, x, y - 7, Math.min(widthOf(context, label, text.font), text.roomPx) + 6, 14);
  write(context, label, x + 3, y + 0.5, text);
}

/** Where a changed contact was in the baseline. */
export function drawFormer(context, box) {
  outline(context, COLOURS.change, box, { lineWidth: 2, dashes: [2, 2], grow: 1 });
}

export const drawSelected = (context, box) => outline(context, COLOURS.ink, box, { lineWidth: 2, grow: 2 });

/** A double line, so that it differs from the selection by more than its colour. */
export function drawBlocking(context, box) {
  outline(context, COLOURS.alarm, box);
  outline(context, COLOURS.alarm, box, { grow: 2 });
}

export const fillBox = (context, colour, box) => fill(context, colour, box.x, box.y, box.width, box.height);

/** Setup and teardown are low grey blocks, and switch time is a whisker after them. */
function drawHolds(context, scale, bar, box) {
  const middle = box.y + Math.floor(box.height / 2);
  const released = bar.end + bar.teardownS;
  if (bar.setupS || bar.teardownS) {
    const held = { start: bar.start - bar.setupS, end: released };
    fillBox(context, COLOURS.setup, boxOf(scale, held, middle - box.height / 4, box.height / 2));
  }
  const whisker = boxOf(scale, { start: released, end: released + bar.switchS }, middle, 1);
  if (whisker.width < 3) return;
  fillBox(context, COLOURS.setup, whisker);
  fill(context, COLOURS.setup, whisker.x + whisker.width - 1, middle - 2, 1, 5);
}

/** A downlink is square and TT&C is rounded. A combined task has a stripe where its downlink is. */
function drawBody(context, scale, bar, box) {
  const { kind, downlink } = bar.window;
  const isUnscheduled = bar.role === "unscheduled";
  const colours = isUnscheduled ? COLOURS[bar.status] : (bar.colours ?? COLOURS[kind ?? "grey"]);
  const isTentative = bar.entry.contact?.tentative;
  const { x, y, width, height } = box;
  if (Math.min(width, height) < DETAILED_PX) {
    if (isUnscheduled && bar.row?.type === "station") fillBox(context, colours.edge, box);
    else if (isUnscheduled) outline(context, colours.edge, box);
    else fill(context, `${colours.edge}${isTentative ? "78" : "d0"}`, x, y, Math.max(1, width - 1), height);
    return;
  }
  context.beginPath();
  context.roundRect(x + 0.5, y + 0.5, width - 1, height - 1, kind === "ttc" ? height / 2 : 0);
  Object.assign(context, {
    fillStyle: isTentative ? colours.paleFill : colours.fill,
    strokeStyle: colours.edge,
    lineWidth: 1,
  });
  context.setLineDash(isUnscheduled ? [4, 2] : []);
  context.fill();
  context.stroke();
  if (kind === "combined") fillBox(context, colours.edge, boxOf(scale, downlink, y + height - 3, 3));
}

/** A thick cut edge, and under the row a dotted line for the time that was given up. */
function drawTrim(context, scale, bar, box) {
  const lostS = bar.entry.contact.trimmed_s;
  // A contact that may slide has lost no particular part of its window, so its loss is shown at its end.
  const wanted = bar.entry.task.duration_s ? { start: bar.start, end: bar.end + lostS } : bar.window;
  const edgePx = box.width < DETAILED_PX ? 1 : 3;
  const drawCut = (start, end, edgeX) => {
    if (start >= end) return;
    const lost = boxOf(scale, { start, end }, box.y + box.height + 1, 2);
    for (let dx = 0; dx < lost.width; dx += 4) fill(context, COLOURS.trim, lost.x + dx, lost.y, 2, 2);
    fill(context, COLOURS.trim, edgeX, box.y, edgePx, box.height + 3);
  };
  drawCut(wanted.start, bar.start, box.x);
  drawCut(bar.end, wanted.end, box.x + box.width - edgePx);
}

function drawChangeFlag(context, box) {
  // prettier-ignore
  polygon(context, COLOURS.change, box.x + box.width, box.y, [[-9, -1], [1, -1], [1, 9]]);
}

/** Returns the x at which the marks end. */
function drawMarks(context, scale, { entry }, box) {
  let x = Math.max(box.x, scale.left) + 3;
  for (const mark of [
    entry.rows?.length > 1 && MARKS.linked,
    entry.task.pin && MARKS.pinned,
    MARKS[entry.priority],
    entry.logged?.outcome === "failed" ? MARKS.failed : MARKS[entry.contact?.status],
  ]) {
    // Seen from far away, only the rare marks are worth the clutter.
    if (!mark || (Math.min(box.width, box.height) < DETAILED_PX && COMMON_MARKS.includes(mark))) continue;
    const centre = Math.min(x + MARK_PX / 2, box.x + box.width / 2);
    polygon(context, COLOURS[mark.colour], centre, box.y + box.height / 2, mark.corners);
    x += MARK_PX + 1;
  }
  return x;
}

/** Inside the bar from `x` if it fits, or else in the gap after the bar, or else inside and cut short. */
function drawLabel(context, scale, bar, box, x) {
  const right = Math.min(box.x + box.width, scale.right) - 2;
  const afterX = scale.xOf(heldUntil(bar)) + 5;
  const insidePx = right - x;
  const afterPx = box.x < scale.left ? 0 : Math.min(scale.xOf(bar.clearUntil) - 8, scale.right) - afterX;
  if (Math.max(insidePx, afterPx) < LEAST_LABEL_PX) return;

  const [font, y] = [FONTS.small, box.y + box.height / 2 + 0.5];
  const labelPx = widthOf(context, bar.label, font);
  if (labelPx > insidePx && labelPx <= afterPx) {
    write(context, bar.label, afterX, y, { font, colour: COLOURS.muted });
    return;
  }
  write(context, bar.label, x + 1, y, { font, roomPx: insidePx });
  const idX = x + labelPx + 8;
  if (right - idX >= 2 * LEAST_LABEL_PX && bar.label !== bar.entry.id) {
    write(context, bar.entry.id, idX, y, { font, roomPx: right - idX, colour: COLOURS.faintInk });
  }
}
