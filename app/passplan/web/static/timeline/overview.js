// A strip that shows the whole plan and which part of it is on screen. Dragging it moves the view.

import { COLOURS, fill, outline, prepare, write } from "./brushes.js";

const HEIGHT_PX = 28;
const BINS = 240;

export class Overview {
  element = Object.assign(document.createElement("canvas"), { className: "overview", ariaHidden: "true" });
  #viewport;
  #load = [];
  #unscheduled = new Set();

  constructor(viewport, onMove) {
    this.#viewport = viewport;
    const follow = (event) => {
      const { limits, left, right } = viewport;
      viewport.centreOn(
        limits.start + ((event.offsetX - left) / (right - left)) * (limits.end - limits.start),
      );
      onMove();
    };
    this.element.addEventListener("pointerdown", (event) => {
      this.element.setPointerCapture(event.pointerId);
      follow(event);
    });
    this.element.addEventListener("pointermove", (event) => {
      if (this.element.hasPointerCapture(event.pointerId)) follow(event);
    });
  }

  /** Counts the contacts in each bin of time, and notes the bins in which a task was left out. */
  setBars(bars) {
    const binOf = (time) => Math.floor(this.#shareOf(time) * BINS);
    const load = new Array(BINS).fill(0);
    for (const bar of bars.filter(({ role }) => role === "contact")) {
      for (let bin = binOf(bar.start); bin <= binOf(bar.end); bin++) load[bin]++;
    }
    const peak = Math.max(1, ...load);
    this.#load = load.map((contacts) => contacts / peak);
    const leftOut = bars.filter(({ status }) => status === "unscheduled");
    this.#unscheduled = new Set(leftOut.map((bar) => binOf((bar.start + bar.end) / 2)));
  }

  draw(now) {
    const { left, right, start, end } = this.#viewport;
    const context = prepare(this.element, right, HEIGHT_PX);
    const binPx = (right - left) / BINS;
    write(context, "Whole plan", 10, HEIGHT_PX / 2, { colour: COLOURS.muted });
    this.#load.forEach((share, bin) => {
      const x = left + bin * binPx;
      fill(context, COLOURS.storage, x, HEIGHT_PX, binPx - 0.5, -share * (HEIGHT_PX - 9));
      if (this.#unscheduled.has(bin)) fill(context, COLOURS.alarm, x, 3, binPx - 0.5, 3);
    });
    if (now !== null) fill(context, COLOURS.now, left + this.#shareOf(now) * (right - left), 0, 2, HEIGHT_PX);
    const [from, to] = [start, end].map((time) => left + this.#shareOf(time) * (right - left));
    const view = { x: from, y: 0, width: Math.max(4, to - from), height: HEIGHT_PX };
    fill(context, `${COLOURS.accent}18`, view.x, view.y, view.width, view.height);
    outline(context, COLOURS.accent, view, { lineWidth: 2 });
  }

  #shareOf(time) {
    const { start, end } = this.#viewport.limits;
    return (time - start) / (end - start);
  }
}
