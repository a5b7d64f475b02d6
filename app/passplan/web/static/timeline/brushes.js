// The timeline's colours and its small drawing routines. Every colour comes with a shape or a pattern.

export const COLOURS = {
  ink: "#17212f",
  faintInk: "#414c5c",
  muted: "#566274",
  line: "#d9dee6",
  grid: "#edf0f4",
  paper: "#ffffff",
  heading: "#e6ebf2",
  recorderRow: "#f8f9fb",
  unscheduledRow: "#fff6f4",
  setup: "#98a3b3",
  alarm: "#c0261b",
  trim: "#c25e00",
  change: "#b0127d",
  window: "#fff3c9",
  view: "#1b5fc1",
  now: "#0b7285",
  frozen: "#41506a24",
  gap: "#ffd9d4",
  link: "#23386b",
  storage: "#ccd5e2",
  downlink: { fill: "#b9d6f8", edge: "#3672bd" },
  ttc: { fill: "#b4e6cb", edge: "#24855a" },
  combined: { fill: "#dccdf6", edge: "#7650bd" },
  unscheduled: { fill: "#ffffff", edge: "#c0261b" },
  passed_over: { fill: "#ffffff", edge: "#98a3b3" },
};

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
  if (fitting >= 2) context.fillText(`${text.slice(0, fitting)}…`, x, y, roomPx);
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

export const PATTERNS = { shared: hatching("#17212f60", false), outage: hatching("#566274a0", true) };
