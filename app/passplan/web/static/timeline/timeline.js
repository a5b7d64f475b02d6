// The timeline: a canvas that stays put inside a scrolling box, and is redrawn at most once a frame.

import { duration, period } from "../format.js";
import { KIND_NAMES, overlaps } from "../schedule/board.js";
import { AXIS_PX } from "./axis.js";
import { prepare } from "./brushes.js";
import { listenToKeys, listenToPointer } from "./controls.js";
import { Overview } from "./overview.js";
import { nearest, neighbourOf, pick } from "./picking.js";
import { HEADING_PX } from "./rows.js";
import { drawScene, labelWidthOf } from "./scene.js";
import { Viewport } from "./viewport.js";

// How many bars of the usual length fit end to end on screen.
const READABLE_BARS_ACROSS = 14; // Their labels fit.
const VISIBLE_BARS_ACROSS = 300; // They can still be told apart. The view opens on the whole plan, up to this.

const create = (tag, properties) => Object.assign(document.createElement(tag), properties);

export class Timeline {
  element = create("div", { className: "timeline" });
  #scroller = create("div", {
    className: "scroller",
    tabIndex: 0,
    role: "application",
    ariaLabel: "Timeline. Arrow keys pan, and select with Shift. The Table tab lists the same tasks.",
  });
  #canvas = create("canvas");
  #content = create("div"); // As tall as all the rows, which gives the box its scroll bar.
  #tooltip = create("div", { className: "tooltip", hidden: true });
  #overview;
  #onSelect;
  #readableS;
  #rows = [];
  #bars = [];
  #highlights = { selected: null, matches: null, newOutages: [] };
  #cursor = null; // The selected bar. One task can have several.
  #drawPending = false;

  constructor(board, onSelect) {
    this.#onSelect = onSelect;
    this.viewport = new Viewport(board.horizon);
    const typicalS = typicalLengthS(board.entries);
    this.#readableS = typicalS * READABLE_BARS_ACROSS;
    this.viewport.show(this.viewport.limits.start, typicalS * VISIBLE_BARS_ACROSS);
    this.#overview = new Overview(this.viewport, () => this.#requestDraw());

    this.#content.append(this.#canvas);
    this.#scroller.append(this.#content);
    this.element.append(this.#scroller, this.#overview.element, this.#tooltip);
    this.#scroller.addEventListener("scroll", () => this.#requestDraw());
    new ResizeObserver(() => this.#draw()).observe(this.#scroller);
    listenToPointer(this.#canvas, this);
    listenToKeys(this.#scroller, this);
  }

  setRows(rows) {
    this.#rows = rows;
    this.#bars = rows.flatMap((row) => row.bars);
    this.#cursor = null;
    this.#overview.setBars(this.#bars);
    this.viewport.left = labelWidthOf(this.#canvas.getContext("2d"), rows);
    this.#content.style.height = `${rows.reduce((sum, row) => sum + row.height, AXIS_PX)}px`;
    this.#scroller.scrollTop = 0;
    this.#requestDraw();
  }

  highlight(highlights) {
    this.#highlights = highlights;
    this.#requestDraw();
  }

  /** Brings a task into view, close enough to read. */
  reveal(entry) {
    const bar = this.#barOf(entry);
    if (!bar) return;
    if (this.viewport.lengthS > 2 * this.#readableS) this.showPeriod(bar);
    // What blocks an unscheduled task is in the rows below it.
    if (bar.role === "unscheduled") this.#scroller.scrollTop = bar.row.top - HEADING_PX;
    this.#scrollTo(bar);
  }

  panBy(dx, dy) {
    this.viewport.panBy(dx);
    this.#scroller.scrollTop += dy;
    this.#requestDraw();
  }

  /** Zooms about `x`, or else about the selection if it is in view. */
  zoom(factor, x) {
    const bar = this.#barOf(this.#highlights.selected);
    const selection = bar && overlaps(bar, this.viewport) ? (bar.start + bar.end) / 2 : undefined;
    this.viewport.zoom(factor, x === undefined ? selection : this.viewport.timeAt(x));
    this.#requestDraw();
  }

  showAll() {
    this.viewport.showAll();
    this.#requestDraw();
  }

  showPeriod({ start, end }) {
    this.viewport.centreOn((start + end) / 2, Math.max(this.#readableS, (end - start) * 1.5));
    this.#requestDraw();
  }

  /** From far away it goes straight to where labels can be read. */
  closeInAt(x) {
    this.zoom(Math.max(2, this.viewport.lengthS / this.#readableS), x);
  }

  selectAt(x, y) {
    this.#select(this.#pickAt(x, y).bar);
  }

  selectNeighbour(dx, dy) {
    const from = this.#barOf(this.#highlights.selected);
    const bar = from ? neighbourOf(this.#rows, from, dx, dy) : this.#firstBarInView();
    if (!bar) return;
    this.#select(bar);
    this.#scrollTo(bar);
  }

  hover(x, y) {
    const { bar, outage } = this.#pickAt(x, y);
    this.#canvas.classList.toggle("over-bar", Boolean(bar));
    this.#tooltip.hidden = !bar && !outage;
    if (this.#tooltip.hidden) return;
    this.#tooltip.textContent = bar ? describeBar(bar) : describeOutage(outage);
    const { offsetWidth, offsetHeight } = this.#tooltip;
    const left = Math.min(x + 12, this.viewport.right - offsetWidth);
    const top = y + 18 + offsetHeight < this.#scroller.clientHeight ? y + 18 : y - 10 - offsetHeight;
    this.#tooltip.style.translate = `${left}px ${top}px`;
  }

  #select(bar) {
    this.#cursor = bar;
    this.#onSelect(bar?.entry ?? null);
  }

  #barOf(entry) {
    if (!entry) return undefined;
    if (this.#cursor?.entry !== entry) this.#cursor = this.#bars.find((bar) => bar.entry === entry);
    return this.#cursor;
  }

  #firstBarInView() {
    const inView = (bar) => bar.row.top >= this.#scroller.scrollTop && overlaps(bar, this.viewport);
    return this.#bars.find(inView) ?? nearest(this.#bars, this.viewport.middle);
  }

  #pickAt(x, y) {
    if (x < this.viewport.left || y < AXIS_PX + HEADING_PX) return {};
    return pick(this.#rows, this.viewport, this.viewport.timeAt(x), y - AXIS_PX + this.#scroller.scrollTop);
  }

  #scrollTo({ start, end, row }) {
    if (start < this.viewport.start || end > this.viewport.end) this.viewport.centreOn((start + end) / 2);
    const { scrollTop, clientHeight } = this.#scroller;
    const rowsPx = clientHeight - AXIS_PX;
    if (row.top < scrollTop + HEADING_PX || row.top + row.height > scrollTop + rowsPx) {
      this.#scroller.scrollTop = row.top - rowsPx / 2;
    }
    this.#requestDraw();
  }

  #requestDraw() {
    this.#tooltip.hidden = true;
    if (this.#drawPending) return;
    this.#drawPending = true;
    requestAnimationFrame(() => {
      this.#drawPending = false;
      this.#draw();
    });
  }

  #draw() {
    const { clientWidth, clientHeight, scrollTop } = this.#scroller;
    if (clientWidth <= this.viewport.left) return; // It is hidden.
    this.viewport.right = clientWidth;
    const scene = { rows: this.#rows, viewport: this.viewport, scrollTop, height: clientHeight };
    drawScene(prepare(this.#canvas, clientWidth, clientHeight), { ...scene, ...this.#highlights });
    this.#overview.draw();
    this.#scroller.ariaDescription = `Showing ${period(this.viewport)} UTC`;
  }
}

function typicalLengthS(entries) {
  const lengths = Float64Array.from(entries, ({ span }) => span.end - span.start).sort();
  return Math.max(1, lengths[Math.floor(lengths.length / 2)]);
}

function describeBar({ entry, window, role, stacked, start, end }) {
  const notes = [
    KIND_NAMES[window.kind],
    entry.priority,
    role === "unscheduled" && "unscheduled",
    role === "recording" && stacked && "shares the recorder",
    entry.contact?.trimmed_s && `trimmed by ${duration(entry.contact.trimmed_s)}`,
  ];
  const lines = [`${entry.id} · ${entry.task.satellite}`, `${period({ start, end })} UTC`];
  return [...lines, notes.filter(Boolean).join(", ")].join("\n");
}

const describeOutage = (outage) =>
  `Outage${outage.reason ? `: ${outage.reason}` : ""}\n${period(outage)} UTC`;
