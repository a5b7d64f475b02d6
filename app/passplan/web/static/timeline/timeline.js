// The timeline: a canvas that stays put inside a scrolling box, and is redrawn at most once a frame.

import { period } from "../format.js";
import { overlaps } from "../schedule/board.js";
import { AXIS_PX } from "./axis.js";
import { prepare } from "./brushes.js";
import { listenToKeys, listenToPointer } from "./controls.js";
import { Overview } from "./overview.js";
import { nearest, neighbourOf, pick } from "./picking.js";
import { HEADING_PX } from "./rows.js";
import { drawScene, labelWidthOf } from "./scene.js";
import { describeStorage } from "./storage.js";
import { describeBar, describeOutage } from "./tooltips.js";
import { Viewport } from "./viewport.js";

// How many bars of the usual length fit end to end on screen.
const READABLE_BARS_ACROSS = 14; // Their labels fit.
const OPENING_BARS_ACROSS = 18; // Most labels fit beside their bars.
const WIDE_PX = 1100; // A narrower window has fewer.
const PAST_SHARE = 0.1; // Of a view that opens at now.
const GRIP_PX = 6; // A narrower bar cannot be dragged, so that a crowded view can still be panned.
const SNAP_PX = 10;

const USUAL_PASS_S = 600;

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
  #handlers;
  #readableS;
  #openingS;
  #dragged = null;
  #rows = [];
  #bars = [];
  #highlights = { selected: null, matches: null, now: null };
  #cursor = null; // The selected bar. One task can have several.
  #drawPending = false;

  /** `handlers` say what may be done, and are told what the user does. */
  constructor(board, handlers) {
    this.#handlers = handlers;
    this.viewport = new Viewport(board.horizon);
    const typicalS = typicalLengthS(board.entries) * Math.min(1, innerWidth / WIDE_PX);
    this.#readableS = typicalS * READABLE_BARS_ACROSS;
    this.#openingS = typicalS * OPENING_BARS_ACROSS;
    this.showFrom(board.entries.find(({ contact }) => contact)?.span.start ?? board.horizon.start);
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
    this.#requestDraw();
  }

  /** The first row that passes `test` goes near the top. Without one, the very first does. */
  scrollToRow(test = () => true) {
    this.#scroller.scrollTop = (this.#rows.find(test)?.top ?? 0) - 3 * HEADING_PX;
  }

  showFrom(time) {
    this.viewport.show(time - PAST_SHARE * this.#openingS, this.#openingS);
    this.#requestDraw();
  }

  highlight(highlights) {
    this.#follow(this.#highlights.now, highlights.now);
    this.#highlights = highlights;
    this.#requestDraw({ keepsTooltip: true });
  }

  /** Brings a task into view, close enough to read. */
  reveal(entry) {
    const bar = this.#barOf(entry);
    if (!bar) return;
    if (this.viewport.lengthS > 2 * this.#readableS) this.showPeriod(bar);
    // What blocks an unscheduled task is in the rows below it.
    if (bar.row.type === "unscheduled") this.#scroller.scrollTop = bar.row.top - HEADING_PX;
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

  clickAt(x, y) {
    const { row, bar, outage } = this.#pickAt(x, y);
    if (bar) this.#select(bar);
    else if (row?.type === "station")
      this.#handlers.onStation(
        row.station,
        x < this.viewport.left ? this.viewport.middle : this.viewport.timeAt(x),
      );
    else if (outage && this.#handlers.mayEdit(outage.owner)) this.#handlers.onOutage(outage);
    else if (this.#isOnDeviceLabel(row, x)) this.#handlers.onDevice(row.device);
    else this.#select(null);
  }

  /** What a drag from here would move, if it is not to pan. */
  gripAt(x, y) {
    const { row, bar } = this.#pickAt(x, y);
    const isWide = bar && (bar.end - bar.start) * this.viewport.pxPerS >= GRIP_PX;
    const isMovable = isWide && ["antenna", "unscheduled"].includes(row.type) && this.#handlers.mayDrag();
    if (!isMovable) return null;
    const lengthS = Math.min(bar.end - bar.start, bar.entry.task.duration_s ?? Infinity);
    return { entry: bar.entry, lengthS, offsetS: Math.min(this.viewport.timeAt(x) - bar.start, lengthS) };
  }

  dragTo({ entry, lengthS, offsetS }, x, y) {
    const { row } = this.#pickAt(x, y);
    const start = this.viewport.timeAt(x) - offsetS;
    const span = { start, end: start + lengthS };
    const place =
      row?.type === "antenna"
        ? this.#handlers.judge(entry, row.device, span, SNAP_PX / this.viewport.pxPerS)
        : { span, refusal: "Drop it on an antenna." };
    this.#dragged = { entry, row, ...place };
    this.#requestDraw();
    this.#say(place.refusal ?? place.note, x, y, place.refusal);
  }

  endDrag({ drops }) {
    const dragged = this.#dragged;
    if (!dragged) return;
    this.#dragged = null;
    this.#requestDraw();
    if (drops) this.#handlers.onDrop(dragged.entry, dragged);
  }

  selectNeighbour(dx, dy) {
    const from = this.#barOf(this.#highlights.selected);
    const bar = from ? neighbourOf(this.#rows, from, dx, dy) : this.#firstBarInView();
    if (!bar) return;
    this.#select(bar);
    this.#scrollTo(bar);
  }

  /** While now is on screen, the view moves with it. */
  #follow(before, now) {
    const { viewport } = this;
    if (before === null || now === null || !viewport.holds(before) || this.#dragged) return;
    viewport.slide(now - before);
  }

  #isOnDeviceLabel(row, x) {
    return row?.device && x < this.viewport.left && this.#handlers.mayEdit(row.device);
  }

  hover(x, y) {
    const { row, bar, outage } = this.#pickAt(x, y);
    const isOnEquipment = (outage && this.#handlers.mayEdit(outage.owner)) || this.#isOnDeviceLabel(row, x);
    this.#canvas.classList.toggle("over-bar", Boolean(bar || isOnEquipment || row?.type === "station"));
    const isOnPlot = row?.type === "storage" && x >= this.viewport.left;
    this.#say(
      bar
        ? describeBar(bar)
        : outage
          ? describeOutage(outage)
          : isOnPlot && describeStorage(row, this.viewport.timeAt(x)),
      x,
      y,
    );
  }

  #say(text, x, y, isRefusal = false) {
    this.#tooltip.hidden = !text;
    if (!text) return;
    this.#tooltip.textContent = text;
    this.#tooltip.classList.toggle("refusal", Boolean(isRefusal));
    const { offsetWidth, offsetHeight } = this.#tooltip;
    const left = Math.min(x + 12, this.viewport.right - offsetWidth);
    const top = y + 18 + offsetHeight < this.#scroller.clientHeight ? y + 18 : y - 10 - offsetHeight;
    this.#tooltip.style.translate = `${left}px ${top}px`;
  }

  #select(bar) {
    this.#cursor = bar;
    this.#handlers.onSelect(bar?.entry ?? null);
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
    if (y < AXIS_PX + HEADING_PX) return {};
    const found = pick(
      this.#rows,
      this.viewport,
      this.viewport.timeAt(x),
      y - AXIS_PX + this.#scroller.scrollTop,
    );
    return x < this.viewport.left ? { row: found.row } : found;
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

  #requestDraw({ keepsTooltip = false } = {}) {
    if (!keepsTooltip) this.#tooltip.hidden = true;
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
    const scene = {
      rows: this.#rows,
      viewport: this.viewport,
      scrollTop,
      height: clientHeight,
      dragged: this.#dragged,
    };
    drawScene(prepare(this.#canvas, clientWidth, clientHeight), { ...scene, ...this.#highlights });
    this.#overview.draw(this.#highlights.now);
    this.#scroller.ariaDescription = `Showing ${period(this.viewport)} UTC`;
  }
}

function typicalLengthS(entries) {
  const lengths = Float64Array.from(entries, ({ span }) => span.end - span.start).sort();
  return Math.max(1, lengths[Math.floor(lengths.length / 2)] ?? USUAL_PASS_S);
}
