// The screen of a schedule. It holds the state; the views are functions of it, and change it only through its
// methods. Whatever differs between a job and a network is in its `source`.

import { openDeviceDialog } from "../editing/device-dialog.js";
import { Edits } from "../editing/edits.js";
import { openOutageDialog } from "../editing/outage-dialogs.js";
import { judgePlace } from "../editing/placing.js";
import { clock, toSpan } from "../format.js";
import { Answers } from "../parts/answers.js";
import { problemView } from "../parts/problem.js";
import { may } from "../parts/roles.js";
import { readColours } from "../timeline/brushes.js";
import { legend } from "../timeline/legend.js";
import { buildRows } from "../timeline/rows.js";
import { Timeline } from "../timeline/timeline.js";
import { nothing } from "../vendor/lit-html/lit-html.js";
import { cover, isAt, sameEntryIn, search } from "./board.js";
import { Palette } from "./colours.js";
import { goalsView, membersOf } from "./goals.js";
import { actionsView, screenView } from "./screen.js";
import { summaryView } from "./summary.js";
import { FIRST_SORT, tableView } from "./table.js";

const MOST_DEVICE_ROWS = 16; // With more, it opens without the recorders.
const ROUND_S = 600;
const SETUP_AFTER_MS = 10_000;
const QUIET_TICKS = 5; // Where there is no countdown, the screen is drawn only so many seconds apart.

export class Workspace {
  state = {
    tab: null,
    section: null, // Of the Set-up tab.
    rowMode: "devices",
    colourBy: null,
    showsUnbooked: false,
    station: "",
    query: "",
    selected: null,
    miss: null, // The goal's result that is being looked at.
    notice: null,
    sort: FIRST_SORT,
    page: 0,
    curve: null,
    moreRows: {}, // By the lists of the Now tab.
    showsWorld: false,
    satellite: null, // These two are the Passes tab's.
    kind: null,
    log: {},
    usageBy: "mission",
  };

  /** The entries that the station filter and the search leave. */
  found = [];

  #matches = null;
  #show;
  #ticks = 0;

  constructor(source, board, { caller, show, signal }) {
    Object.assign(this, { source, board, caller });
    this.edits = new Edits(source.name, () => this.update({ notice: null }));
    readColours();
    this.timeline = board.horizon && new Timeline(board, this.#handlers());
    this.#show = show;
    this.answers = new Answers(() => this.update({}));
    this.palette = new Palette(board);
    this.state.colourBy = this.palette.colourBy;
    const { antenna, recorder } = board.devicesById;
    if (antenna.size + recorder.size > MOST_DEVICE_ROWS) this.state.rowMode = "antennas";
    if (board.plan.rules?.objective === "data" && board.schedule.storage?.length)
      this.state.rowMode = "satellites";
    addEventListener("keydown", (event) => this.#onShortcut(event), { signal });
    addEventListener("themechange", () => this.#onThemeChange(), { signal });
    const ticker = setInterval(() => this.#tick(), 1000);
    // After the first draw, but not hours after: by then the service may have other scripts.
    const loader = setTimeout(() => this.#loadSetup(), SETUP_AFTER_MS);
    signal.addEventListener("abort", () => {
      clearInterval(ticker);
      clearTimeout(loader);
    });
  }

  /** The view of each tab. The timeline is always there, and only hidden. */
  get tabs() {
    const goals = this.board.schedule.goals?.length && { goals: goalsView };
    const setup = () => this.answers.show(this.#loadSetup(), ({ setupView }) => setupView(this));
    return {
      timeline: () => nothing,
      ...goals,
      table: tableView,
      summary: summaryView,
      setup,
      ...this.source.tabs,
    };
  }

  may = (right) => this.source.isEditable && may(this.caller, right);
  mayPutOut = ({ type }) => this.may(type === "satellite" ? "satellite_outage" : "ground_outage");
  isFrozen = ({ contact, span }) => Boolean(contact) && span.start < this.source.frozenUntil();

  /** For a new outage: the selection's start, or else now, or else the middle of the view. */
  suggestedTime() {
    const { state, source, timeline } = this;
    const now = source.now();
    const isAtNow = now !== null && (state.tab !== "timeline" || timeline.viewport.holds(now));
    const isSelectionAhead = state.selected && (now === null || state.selected.span.start > now);
    if (isAtNow && !isSelectionAhead) return now;
    return Math.floor((state.selected?.span.start ?? timeline.viewport.middle) / ROUND_S) * ROUND_S;
  }

  /** `query` is that of the address. */
  open(query) {
    const { source, board } = this;
    const [tab, station, id] = ["tab", "station", "task"].map((name) => query.get(name));
    if (source.now() !== null) this.timeline.showFrom(source.now());
    this.update({
      ...this.state,
      tab: Object.hasOwn(this.tabs, tab) ? tab : source.firstTab,
      station: board.stationsById.has(station) ? station : "",
    });
    const named = board.entriesById.get(id) ?? board.entries.findLast((entry) => entry.id === id);
    const firstChange = board.entries.find((entry) => entry.change);
    if (named) this.select(named);
    else if (firstChange) this.timeline.reveal(firstChange);
  }

  /** A later revision. The view, the selection and the edits stay. */
  setBoard(board) {
    const { selected, station, tab, miss } = this.state;
    this.board = board;
    this.palette.learn(board);
    this.timeline.viewport.setHorizon(board.horizon);
    const isSameMiss = (result) =>
      !result.met && ["goal", "member", "end"].every((key) => result[key] === miss.result[key]);
    const missed = miss && board.schedule.goals?.find(isSameMiss);
    Object.assign(this.state, {
      tab: tab in this.tabs ? tab : this.source.firstTab,
      station: board.stationsById.has(station) ? station : "",
      selected: selected && sameEntryIn(board, selected),
      miss: missed ? this.#missOf(missed) : null,
    });
    this.#find();
    this.#buildRows();
    this.answers.renew((answer) => answer.problem); // The revision may have brought what they lacked.
  }

  /** Does something that has no dialog to show its failure in. */
  async attempt(work) {
    try {
      await work();
    } catch (problem) {
      this.update({ notice: problemView(problem) });
    }
  }

  update(changes) {
    const { state, timeline } = this;
    const touches = (...names) => names.some((name) => name in changes);
    Object.assign(state, touches("selected") && { miss: null }, changes);
    if (touches("station", "query")) {
      this.#find();
      state.page = 0;
    }
    this.palette.colourBy = state.colourBy;
    if (touches("station", "rowMode", "showsUnbooked", "colourBy")) this.#buildRows();
    if (touches("station", "rowMode")) timeline?.scrollToRow();
    if (changes.rowMode === "stations") timeline?.showAll();
    if (touches("selected", "tab", "station")) this.#keepInAddress();
    this.#highlight();
    this.#show({ actions: actionsView(this), content: screenView(this) });
    if (state.selected && touches("tab", "rowMode") && state.rowMode !== "stations")
      timeline.reveal(state.selected);
  }

  /** Selects a task from outside the timeline, which then has to bring it into view. */
  select(entry) {
    const elsewhere = !isAt(entry, this.state.station) && { station: "" };
    const hidden = entry.status === "unbooked" && !this.state.showsUnbooked && { showsUnbooked: true };
    const needsRecorders = entry.outcome.reason === "recorders_busy" && this.state.rowMode === "antennas";
    this.update({ selected: entry, ...elsewhere, ...hidden, ...(needsRecorders && { rowMode: "devices" }) });
    this.timeline.reveal(entry);
    document.querySelector(".lists [aria-current=true]")?.scrollIntoView({ block: "nearest" });
  }

  showPeriod(station, span) {
    const rowMode = this.state.rowMode === "devices" ? "devices" : "antennas";
    this.update({ tab: "timeline", station, rowMode, selected: null });
    this.timeline.showPeriod(span);
  }

  /** Goes to a missed goal's gaps, or else to its period. */
  showMiss(result) {
    const miss = this.#missOf(result);
    this.update({ tab: "timeline", rowMode: "satellites", station: "", query: "", selected: null, miss });
    this.timeline.showPeriod(cover(miss.spans));
    this.timeline.scrollToRow((row) => row.type === "satellite" && miss.satellites.has(row.label));
  }

  #loadSetup() {
    return this.answers.get("setup", () => import("../setup/setup.js"));
  }

  #missOf(result) {
    const spans = (result.gaps.length ? result.gaps : [result]).map(toSpan);
    return { result, spans, satellites: membersOf(this.board.plan, result) };
  }

  #keepInAddress() {
    const { selected, tab, station } = this.state;
    const address = this.source.address({
      tab: tab !== this.source.firstTab && tab,
      station,
      task: selected?.id,
    });
    history.replaceState(null, "", address);
  }

  #tick() {
    if (document.hidden || this.source.now() === null) return;
    this.#ticks += 1;
    if (this.state.tab === "now" || this.#ticks % QUIET_TICKS === 0) this.update({});
  }

  #onThemeChange() {
    readColours();
    this.#buildRows();
    this.update({});
  }

  #find() {
    const { station, query } = this.state;
    this.found = search(
      this.board.entries.filter((entry) => isAt(entry, station)),
      query,
    );
    this.#matches = query.trim() ? new Set(this.found.map((entry) => entry.id)) : null;
  }

  #buildRows() {
    this.timeline?.setRows(buildRows(this.board, this.state, this.palette));
    this.legend = legend(this.board, this.palette);
  }

  #highlight() {
    const {
      state: { selected, miss },
      source,
    } = this;
    const edits = source.isEditable ? this.edits : null;
    this.timeline?.highlight({
      selected,
      miss,
      edits,
      matches: this.#matches,
      now: source.now(),
      frozenUntil: source.frozenUntil(),
    });
  }

  #handlers() {
    return {
      onSelect: (selected) => this.update({ selected }),
      onStation: (station, time) => this.showPeriod(station, { start: time, end: time }),
      mayEdit: this.mayPutOut,
      onDevice: (device) => openDeviceDialog(this, device),
      onOutage: (outage) => openOutageDialog(this, outage),
      mayDrag: () => this.may("pin"),
      judge: (...place) => judgePlace(this, ...place),
      onDrop: (entry, place) => this.#drop(entry, place),
    };
  }

  #drop(entry, { refusal, pin, span }) {
    if (refusal)
      return this.update({ notice: problemView({ message: `${entry.id} was not moved. ${refusal}` }) });
    if (pin.antenna === entry.contact?.antenna && span === entry.span) return;
    this.edits.add({
      text: `Move ${entry.id} to ${pin.antenna} at ${clock(span.start)}`,
      task: { id: entry.id, fields: { pin } },
      span,
    });
  }

  #onShortcut(event) {
    if (event.target.closest("input, textarea, dialog")) return;
    if ((event.ctrlKey || event.metaKey) && event.key === "z" && this.source.isEditable) {
      event.preventDefault();
      this.edits.undo();
    }
    if (event.target.closest("select")) return;
    if (event.key === "Escape") this.update({ selected: null, notice: null });
    if (event.key === "/") {
      event.preventDefault();
      document.querySelector("input[type=search]")?.focus();
    }
  }
}
