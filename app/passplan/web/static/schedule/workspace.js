// The screen of a schedule. It holds the state; the views are functions of it, and change it only through its
// methods. Whatever differs between a job and a network is in its `source`.

import { openDeviceDialog } from "../editing/device-dialog.js";
import { Edits } from "../editing/edits.js";
import { openNewOutageDialog, openOutageDialog } from "../editing/outage-dialogs.js";
import { pendingEditsView } from "../editing/pending.js";
import { judgePlace } from "../editing/placing.js";
import { openNewTaskDialog } from "../editing/task-dialogs.js";
import { clock, toSpan } from "../format.js";
import { problemView } from "../parts/problem.js";
import { may } from "../parts/roles.js";
import { legend } from "../timeline/legend.js";
import { buildRows } from "../timeline/rows.js";
import { Timeline } from "../timeline/timeline.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { cover, isAt, search } from "./board.js";
import { detailsView } from "./details.js";
import { devicesView } from "./devices.js";
import { openExportDialog } from "./exports.js";
import { goalsView, membersOf, missView } from "./goals.js";
import { scorecardView } from "./scorecard.js";
import { summaryView } from "./summary.js";
import { FIRST_SORT, tableView } from "./table.js";
import { taskListsView } from "./task-lists.js";
import { toolbarView } from "./toolbar.js";

const MOST_DEVICE_ROWS = 16; // With more, it opens without the recorders.
const ROUND_S = 600;
const TICK_MS = 5000;

export class Workspace {
  state = {
    tab: "timeline",
    rowMode: "devices",
    showsPassedOver: false,
    station: "",
    query: "",
    selected: null,
    miss: null, // The goal's result that is being looked at.
    notice: null,
    sort: FIRST_SORT,
    page: 0,
    curve: null,
  };

  /** The entries that the station filter and the search leave. */
  found = [];

  #matches = null;
  #show;
  #legend;

  constructor(source, board, { caller, show, signal }) {
    Object.assign(this, { source, board, caller });
    this.edits = new Edits(source.name, () => this.update({ notice: null }));
    this.timeline = board.horizon && new Timeline(board, this.#handlers());
    this.#show = show;
    this.#legend = legend(board);
    const { antenna, recorder } = board.devicesById;
    if (antenna.size + recorder.size > MOST_DEVICE_ROWS) this.state.rowMode = "antennas";
    if (board.plan.rules?.objective === "data" && board.schedule.storage?.length)
      this.state.rowMode = "satellites";
    addEventListener("keydown", (event) => this.#onShortcut(event), { signal });
    const ticker = setInterval(() => this.#highlight(), TICK_MS);
    signal.addEventListener("abort", () => clearInterval(ticker));
  }

  /** The views other than the timeline, by their tabs. */
  get tabs() {
    const goals = this.board.schedule.goals?.length && { goals: goalsView };
    return { ...goals, table: tableView, devices: devicesView, summary: summaryView, ...this.source.tabs };
  }

  may = (right) => this.source.isEditable && may(this.caller, right);
  mayPutOut = ({ type }) => this.may(type === "satellite" ? "satellite_outage" : "ground_outage");
  isFrozen = ({ contact, span }) => Boolean(contact) && span.start < this.source.frozenUntil();

  /** For a new task or outage: the selection's start, or else now, or else the middle of the view. */
  suggestedTime() {
    const { state, source, timeline } = this;
    const isNowInView =
      timeline.viewport.start <= source.frozenUntil() && source.frozenUntil() <= timeline.viewport.end;
    if (!state.selected && isNowInView) return Math.ceil(source.frozenUntil() / 60) * 60;
    return Math.floor((state.selected?.span.start ?? timeline.viewport.middle) / ROUND_S) * ROUND_S;
  }

  open(taskId) {
    if (this.source.now() !== null) this.timeline.showFrom(this.source.now());
    this.update(this.state);
    const firstChange = this.board.entries.find((entry) => entry.change);
    if (this.board.entriesById.has(taskId)) this.select(this.board.entriesById.get(taskId));
    else if (firstChange) this.timeline.reveal(firstChange);
  }

  /** A later revision. The view, the selection and the edits stay. */
  setBoard(board) {
    const { selected, station, page, tab } = this.state;
    this.board = board;
    this.timeline.viewport.setHorizon(board.horizon);
    const hasStation = board.plan.stations.some(({ id }) => id === station);
    const stillThere = { tab: tab in this.tabs ? tab : "timeline", station: hasStation ? station : "", page };
    Object.assign(this.state, stillThere, {
      selected: board.entriesById.get(selected?.id) ?? null,
      miss: null,
    });
    this.#find();
    this.#buildRows();
    this.update({});
  }

  update(changes) {
    const { state, timeline } = this;
    const touches = (...names) => names.some((name) => name in changes);
    Object.assign(state, touches("selected") && { miss: null }, changes);
    if (touches("station", "query")) {
      this.#find();
      state.page = 0;
    }
    if (touches("station", "rowMode", "showsPassedOver")) this.#buildRows();
    if (touches("station", "rowMode")) timeline?.scrollToRow();
    if (changes.rowMode === "stations") timeline?.showAll();
    if (touches("selected")) history.replaceState(null, "", this.source.address(state.selected?.id));
    this.#highlight();
    this.#show({ actions: this.#actionsView(), content: this.#view() });
    if (state.selected && touches("tab", "rowMode") && state.rowMode !== "stations")
      timeline.reveal(state.selected);
  }

  /** Selects a task from outside the timeline, which then has to bring it into view. */
  select(entry) {
    const elsewhere = !isAt(entry, this.state.station) && { station: "" };
    const hidden = entry.status === "passed_over" && !this.state.showsPassedOver && { showsPassedOver: true };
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
    const spans = (result.gaps.length ? result.gaps : [result]).map(toSpan);
    const miss = { result, spans, satellites: membersOf(this.board.plan, result) };
    this.update({ tab: "timeline", rowMode: "satellites", station: "", query: "", selected: null, miss });
    this.timeline.showPeriod(cover(spans));
    this.timeline.scrollToRow((row) => row.type === "satellite" && miss.satellites.has(row.label));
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
    this.timeline?.setRows(buildRows(this.board, this.state));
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
    if (event.target.closest("input, dialog")) return;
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

  #actionsView() {
    const button = (right, label, open) =>
      this.may(right) && this.timeline ? html`<button @click=${() => open(this)}>${label}</button>` : nothing;
    return html`
      ${button("task", "Add a task…", openNewTaskDialog)}
      ${button("outage", "Add an outage…", openNewOutageDialog)} ${this.source.actionsView(this)}
      <button @click=${() => openExportDialog(this)}>Export…</button>
    `;
  }

  #legendView() {
    const onChange = ({ target }) => this.update({ showsPassedOver: target.checked });
    const toggle = html`<li>
      <label
        ><input type="checkbox" .checked=${this.state.showsPassedOver} @change=${onChange} />Show what was
        passed over</label
      >
    </li>`;
    const hasAny = this.board.entries.some((entry) => entry.status === "passed_over");
    return html`<ul class="legend" aria-label="Legend">
      ${this.#legend} ${hasAny ? toggle : nothing}
    </ul>`;
  }

  #view() {
    const { tab, selected, miss, notice } = this.state;
    return html`<div class="workspace">
      ${scorecardView(this)}
      <div class="stage">
        ${toolbarView(this)}
        <div class="chart" ?hidden=${tab !== "timeline"}>
          ${this.timeline ? [this.timeline.element, this.#legendView()] : html`<p class="loading">This plan has no tasks.</p>`}
        </div>
        ${this.tabs[tab]?.(this) ?? nothing}
      </div>
      <aside>
        ${taskListsView(this)}
        <section class="details" aria-label=${miss ? "Missed goal" : "Selected task"} aria-live="polite">
          ${selected ? detailsView(this, selected) : miss ? missView(this, miss.result) : nothing}
        </section>
        <div class="message">${notice ?? nothing}</div>
        ${pendingEditsView(this)}
      </aside>
    </div>`;
  }
}
