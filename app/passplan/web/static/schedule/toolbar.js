// The tabs, the filters and the zoom buttons.

import { count, words } from "../format.js";
import { HELP, ZOOM_STEP } from "../timeline/controls.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const FILTERED_TABS = ["timeline", "table", "devices"];
const ROW_MODES = {
  devices: "Rows: all devices",
  antennas: "Rows: antennas",
  satellites: "Rows: satellites",
  stations: "Rows: stations",
};

export function toolbarView(workspace) {
  const { state, timeline } = workspace;
  const tabButton = (tab) =>
    html`<button aria-pressed=${tab === state.tab} @click=${() => workspace.update({ tab })}>
      ${words(tab)}
    </button>`;
  return html`<div class="toolbar">
    <div class="tabs" role="group" aria-label="View">
      ${["timeline", ...Object.keys(workspace.tabs)].map(tabButton)}
    </div>
    ${FILTERED_TABS.includes(state.tab) ? filtersView(workspace) : nothing}
    ${state.tab === "timeline" && timeline ? timelineControlsView(workspace) : nothing}
  </div>`;
}

function filtersView(workspace) {
  const { board, state, found } = workspace;
  function onKeydown({ key, shiftKey }) {
    if (key !== "Enter" || !found.length) return;
    const index = found.indexOf(state.selected);
    workspace.select(shiftKey ? found.at(Math.max(index, 0) - 1) : found[(index + 1) % found.length]);
  }
  const stations = board.plan.stations.map(({ id }) => [id, id]);
  return html`
    <input
      type="search"
      aria-label="Search"
      placeholder="Search"
      .value=${state.query}
      @input=${(event) => workspace.update({ query: event.target.value, selected: null })}
      @keydown=${onKeydown}
    />
    <span class="unseen" role="status"
      >${state.query ? `${count(found.length, "task")} found` : nothing}</span
    >
    ${choice(workspace, "Station", "station", [["", "All stations"], ...stations])}
  `;
}

function timelineControlsView(workspace) {
  const { timeline, source } = workspace;
  return html`
    ${choice(workspace, "Rows", "rowMode", Object.entries(ROW_MODES))}
    <div class="zoom" role="group" aria-label="Zoom">
      <button aria-label="Zoom out" title="Zoom out" @click=${() => timeline.zoom(1 / ZOOM_STEP)}>−</button>
      <button aria-label="Zoom in" title="Zoom in" @click=${() => timeline.zoom(ZOOM_STEP)}>+</button>
      <button title="Show the whole plan" @click=${() => timeline.showAll()}>Fit</button>
      ${source.now() === null ? nothing : html`<button @click=${() => timeline.showFrom(source.now())}>Now</button>`}
    </div>
    <button popovertarget="help" aria-label="Mouse and keyboard help" title="Mouse and keyboard help">
      ?
    </button>
    <dl id="help" class="facts card" popover>
      ${HELP.map(
        ([input, effect]) =>
          html`<dt>${input}</dt>
            <dd>${effect}</dd>`,
      )}
    </dl>
  `;
}

/** A drop-down list that sets one field of the workspace's state. */
function choice(workspace, label, field, options) {
  const option = ([value, text]) =>
    html`<option value=${value} .selected=${value === workspace.state[field]}>${text}</option>`;
  return html`<select
    aria-label=${label}
    @change=${(event) => workspace.update({ [field]: event.target.value })}
  >
    ${options.map(option)}
  </select>`;
}
