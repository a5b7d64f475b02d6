// The screen of a finished schedule. It holds the state; the views are functions of it, and change
// it only through its methods.

import { jobAddress } from "../routes.js";
import { legend } from "../timeline/legend.js";
import { buildRows } from "../timeline/rows.js";
import { Timeline } from "../timeline/timeline.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { isAt, search } from "./board.js";
import { detailsView } from "./details.js";
import { openOutageDialog } from "./edit-dialogs.js";
import { Edits } from "./edits.js";
import { openExportDialog } from "./exports.js";
import { openReplanDialog, pendingEditsView } from "./replan.js";
import { scorecardView } from "./scorecard.js";
import { summaryView } from "./summary.js";
import { FIRST_SORT, tableView } from "./table.js";
import { taskListsView } from "./task-lists.js";
import { toolbarView } from "./toolbar.js";

export class Workspace {
  state = {
    tab: "timeline",
    rowMode: "devices",
    station: "",
    query: "",
    selected: null,
    sort: FIRST_SORT,
    page: 0,
    curve: null,
  };

  /** The entries that the station filter and the search leave. */
  found = [];

  #matches = null;
  #show;
  #scorecard;
  #legend;

  constructor(job, board, { show, signal }) {
    this.job = job;
    this.board = board;
    this.edits = new Edits(job.id, board, () => this.update({}));
    this.timeline = board.horizon && new Timeline(board, (selected) => this.update({ selected }));
    this.#show = show;
    this.#scorecard = scorecardView(job, board);
    this.#legend = legend({ withChanges: Boolean(board.changes) });
    addEventListener("keydown", (event) => this.#onShortcut(event), { signal });
  }

  open(taskId) {
    this.update(this.state);
    const firstChange = this.board.entries.find((entry) => entry.change);
    if (this.board.entriesById.has(taskId)) this.select(this.board.entriesById.get(taskId));
    else if (firstChange) this.timeline.reveal(firstChange);
  }

  update(changes) {
    const { board, state, timeline } = this;
    Object.assign(state, changes);
    if ("station" in changes || "query" in changes) {
      const atStation = board.entries.filter((entry) => isAt(entry, state.station));
      this.found = search(atStation, state.query);
      this.#matches = state.query.trim() ? new Set(this.found.map((entry) => entry.id)) : null;
      state.page = 0;
    }
    if ("station" in changes || "rowMode" in changes)
      timeline?.setRows(buildRows(board, state.rowMode, state.station));
    if ("selected" in changes) history.replaceState(null, "", jobAddress(this.job.id, state.selected?.id));
    timeline?.highlight({ selected: state.selected, matches: this.#matches, newOutages: this.edits.outages });
    this.#show({ actions: this.#actionsView(), content: this.#view() });
    if (state.selected && ("tab" in changes || "rowMode" in changes)) timeline.reveal(state.selected);
  }

  /** Selects a task from outside the timeline, which then has to bring it into view. */
  select(entry) {
    this.update(isAt(entry, this.state.station) ? { selected: entry } : { selected: entry, station: "" });
    this.timeline.reveal(entry);
    document.querySelector(".lists [aria-current=true]")?.scrollIntoView({ block: "nearest" });
  }

  showPeriod(station, span) {
    this.update({ tab: "timeline", station, selected: null });
    this.timeline.showPeriod(span);
  }

  #onShortcut(event) {
    if (event.target.closest("input, select, dialog")) return;
    if (event.key === "Escape") this.update({ selected: null });
    if (event.key === "/") {
      event.preventDefault();
      document.querySelector("input[type=search]")?.focus();
    }
  }

  #actionsView() {
    return html`
      <button ?disabled=${!this.timeline} @click=${() => openOutageDialog(this)}>Add an outage…</button>
      <button @click=${() => openReplanDialog(this)}>Re-plan…</button>
      <button @click=${() => openExportDialog(this)}>Export…</button>
    `;
  }

  #view() {
    const { tab, selected } = this.state;
    return html`<div class="workspace">
      ${this.#scorecard}
      <div class="stage">
        ${toolbarView(this)}
        <div class="chart" ?hidden=${tab !== "timeline"}>
          ${this.timeline ? [this.timeline.element, this.#legend] : html`<p class="loading">This plan has no tasks.</p>`}
        </div>
        ${tab === "table" ? tableView(this) : nothing} ${tab === "summary" ? summaryView(this) : nothing}
      </div>
      <aside>
        ${taskListsView(this)}
        <section class="details" aria-label="Selected task" aria-live="polite">
          ${selected ? detailsView(this, selected) : nothing}
        </section>
        ${pendingEditsView(this)}
      </aside>
    </div>`;
  }
}
