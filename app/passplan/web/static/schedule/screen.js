// Lays out a workspace: the score, the tabs, the lists beside them, and the buttons at the top.

import { isReport, openNewOutageDialog } from "../editing/outage-dialogs.js";
import { pendingEditsView } from "../editing/pending.js";
import { openNewTaskDialog } from "../editing/task-dialogs.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { detailsView } from "./details.js";
import { openExportDialog } from "./exports.js";
import { missView } from "./goals.js";
import { scorecardView } from "./scorecard.js";
import { taskListsView } from "./task-lists.js";
import { timelineControlsView, toolbarView } from "./toolbar.js";

export function screenView(workspace) {
  const { tab, selected, miss, notice } = workspace.state;
  const dismiss = html`<button
    class="close"
    aria-label="Dismiss"
    @click=${() => workspace.update({ notice: null })}
  >
    ×
  </button>`;
  return html`<div class="workspace on-${tab}">
    <h1 class="unseen">Schedule of ${workspace.source.name}</h1>
    ${scorecardView(workspace)}
    <div class="stage">
      ${toolbarView(workspace)}
      <div class="chart" ?hidden=${tab !== "timeline"}>${chartView(workspace)}</div>
      ${workspace.tabs[tab](workspace)}
    </div>
    <aside>
      ${taskListsView(workspace)}
      <div class="dock">
        <section class="details" aria-label=${miss ? "Missed goal" : "Selected task"} aria-live="polite">
          ${selected ? detailsView(workspace, selected) : miss ? missView(workspace, miss.result) : nothing}
        </section>
        <div class="message">${notice ? [notice, dismiss] : nothing}</div>
        ${pendingEditsView(workspace)}
      </div>
    </aside>
  </div>`;
}

function chartView(workspace) {
  const { timeline, legend } = workspace;
  if (!timeline) return html`<p class="loading">This plan has no tasks.</p>`;
  return html`${timelineControlsView(workspace)} ${timeline.element}
    <ul class="legend" aria-label="Legend">
      ${legend}
    </ul>`;
}

export function actionsView(workspace) {
  const { source, state, tabs } = workspace;
  const button = (right, label, action) =>
    workspace.may(right) && workspace.timeline
      ? html`<button @click=${() => action(workspace)}>${label}</button>`
      : nothing;
  const showPasses = () =>
    workspace.update({ tab: "passes", satellite: state.selected?.task.satellite ?? state.satellite });
  return html`
    ${tabs.passes ? button("task", "Ask for a pass", showPasses) : button("task", "Add a task…", openNewTaskDialog)}
    ${button("outage", isReport(workspace) ? "Report an outage…" : "Add an outage…", openNewOutageDialog)}
    ${source.actionsView(workspace)}
    <button @click=${() => openExportDialog(workspace)}>Export…</button>
  `;
}
