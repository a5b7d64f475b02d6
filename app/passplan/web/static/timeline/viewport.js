// Which stretch of time is on screen, and the conversion between seconds and pixels.

const SHORTEST_S = 60;
const MARGIN = 0.01; // Of the horizon, at each end.

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Viewport {
  /** The plot's edges on the canvas, in pixels. The row labels are to the left of it. */
  left = 0;
  right = 1;

  constructor(horizon) {
    this.setHorizon(horizon);
    this.showAll();
  }

  /** What is on screen stays within reach, even if it has left the plan. */
  setHorizon(horizon) {
    const marginS = Math.max(SHORTEST_S, (horizon.end - horizon.start) * MARGIN);
    this.limits = {
      start: Math.min(horizon.start - marginS, this.start ?? Infinity),
      end: Math.max(horizon.end + marginS, this.end ?? -Infinity),
    };
  }

  get lengthS() {
    return this.end - this.start;
  }

  get middle() {
    return (this.start + this.end) / 2;
  }

  get pxPerS() {
    return (this.right - this.left) / this.lengthS;
  }

  xOf(time) {
    return this.left + (time - this.start) * this.pxPerS;
  }

  timeAt(x) {
    return this.start + (x - this.left) / this.pxPerS;
  }

  show(start, lengthS = this.lengthS) {
    const length = this.#allowed(lengthS);
    this.start = clamp(start, this.limits.start, this.limits.end - length);
    this.end = this.start + length;
  }

  showAll() {
    this.show(this.limits.start, Infinity);
  }

  centreOn(time, lengthS = this.lengthS) {
    this.show(time - this.#allowed(lengthS) / 2, lengthS);
  }

  holds(time) {
    return this.start <= time && time <= this.end;
  }

  /** Like a pan, but it takes the end of the plan along. */
  slide(seconds) {
    this.limits.end = Math.max(this.limits.end, this.end + seconds);
    this.show(this.start + seconds);
  }

  panBy(px) {
    this.show(this.start + px / this.pxPerS);
  }

  /** A factor above 1 zooms in. The time `anchor` stays where it is on screen. */
  zoom(factor, anchor = this.middle) {
    const length = this.#allowed(this.lengthS / factor);
    this.show(anchor - ((anchor - this.start) * length) / this.lengthS, length);
  }

  #allowed(lengthS) {
    return clamp(lengthS, SHORTEST_S, this.limits.end - this.limits.start);
  }
}
