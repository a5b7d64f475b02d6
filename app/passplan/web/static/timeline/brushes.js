// The timeline's colours and its small drawing routines. Every colour comes with a shape or a pattern.

import { HUES } from "../schedule/colours.js";

// Each is a property of styles/colours.css, where `faintInk` is --faint-ink.
// prettier-ignore
const PLAIN = [
  "ink", "faintInk", "muted", "line", "grid", "paper", "heading", "recorderRow", "unscheduledRow", "setup", "alarm",
  "caution", "good", "trim", "change", "window", "accent", "now", "gap", "link", "storage",
];
const KIND_HUES = { downlink: 0, ttc: 2, combined: 3 };
const [FILL_SHARE, TENTATIVE_SHARE] = [0.36, 0.1];

/** As "#rrggbb". `readColours` fills these two. */
export const COLOURS = {};
export const PATTERNS = {};

/** Takes the colours of the theme from the style sheet. */
export function readColours() {
  const probe = document.body.appendChild(document.createElement("span"));
  const channelsOf = (name) => {
    probe.style.color = `var(--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)})`;
    return getComputedStyle(probe).color.match(/\d+/g).slice(0, 3).map(Number);
  };
  const paper = channelsOf("paper");
  const shadesOf = (name) => {
    const edge = channelsOf(name);
    const onPaper = (share) =>
      toHex(edge.map((channel, index) => share * channel + (1 - share) * paper[index]));
    return { edge: toHex(edge), fill: onPaper(FILL_SHARE), paleFill: onPaper(TENTATIVE_SHARE) };
  };
  for (const name of PLAIN) COLOURS[name] = toHex(channelsOf(name));
  COLOURS.hues = Array.from({ length: HUES }, (_, hue) => shadesOf(`hue-${hue}`));
  for (const [kind, hue] of Object.entries(KIND_HUES)) COLOURS[kind] = COLOURS.hues[hue];
  COLOURS.grey = shadesOf("setup");
  COLOURS.unscheduled = { fill: COLOURS.paper, edge: COLOURS.alarm };
  COLOURS.unbooked = { fill: COLOURS.paper, edge: COLOURS.setup };
  COLOURS.frozen = `${COLOURS.muted}24`;
  PATTERNS.shared = hatching(`${COLOURS.ink}60`, false);
  PATTERNS.outage = hatching(`${COLOURS.muted}a0`, true);
  probe.remove();
}

const toHex = (channels) =>
  `#${channels.map((channel) => Math.round(channel).toString(16).padStart(2, "0")).join("")}`;

const ELLIPSIS_PX = 9;
const FAMILY = "-apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";
export const FONTS = { small: `11px ${FAMILY}`, normal: `12px ${FAMILY}`, bold: `600 12px ${FAMILY}` };

/** Sizes a canvas for the screen's pixel density, clears it, and returns a context in CSS pixels. */
export function prepare(canvas, width, height) {
  const [across, down] = [width, height].map((px) => Math.round(px * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  }
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  context.textBaseline = "middle";
  return context;
}

export function fill(context, colour, x, y, width, height) {
  context.fillStyle = colour;
  context.fillRect(x, y, width, height);
}

/** Strokes a box just inside its edges, with `grow` pixels added all round. */
export function outline(context, colour, box, { lineWidth = 1, dashes = [], grow = 0 } = {}) {
  const inset = lineWidth / 2 - grow;
  context.strokeStyle = colour;
  context.lineWidth = lineWidth;
  context.setLineDash(dashes);
  context.strokeRect(box.x + inset, box.y + inset, box.width - 2 * inset, box.height - 2 * inset);
}

/** Fills the polygon whose corners are given as offsets from (x, y). */
export function polygon(context, colour, x, y, corners) {
  context.fillStyle = colour;
  context.beginPath();
  for (const [dx, dy] of corners) context.lineTo(x + dx, y + dy);
  context.fill();
}

export function widthOf(context, text, font) {
  context.font = font;
  return context.measureText(text).width;
}

/** Writes as much of `text` as fits in `roomPx`, and returns the width used. */
export function write(
  context,
  text,
  x,
  y,
  { font = FONTS.normal, colour = COLOURS.ink, roomPx = Infinity } = {},
) {
  const width = widthOf(context, text, font);
  context.fillStyle = colour;
  if (width <= roomPx) {
    context.fillText(text, x, y);
    return width;
  }
  const fitting = Math.floor((text.length * (roomPx - ELLIPSIS_PX)) / width);
  const [tail = ""] = (fitting > 2 && text.match(/(?<=[- ])\d\w?$/)) || []; // It tells SAT-1 from SAT-2.
  if (fitting >= 2) context.fillText(`${text.slice(0, fitting - tail.length)}…${tail}`, x, y, roomPx);
  return roomPx;
}

/** A repeating pattern of diagonal lines, crossed or not. */
function hatching(colour, crossed) {
  const size = 7;
  const tile = new OffscreenCanvas(size, size).getContext("2d");
  tile.strokeStyle = colour;
  tile.stroke(new Path2D(`M0 ${size} L${size} 0 ${crossed ? `M0 0 L${size} ${size}` : ""}`));
  return tile.createPattern(tile.canvas, "repeat");
}
