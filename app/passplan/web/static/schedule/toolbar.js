// The tabs, the filters and the zoom buttons.

import { count } from "../format.js";
import { HELP, ZOOM_STEP } from "../timeline/controls.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const TABS = {
  now: "Now",
  timeline: "Timeline",
  passes: "Passes",
  goals: "Goals",
  table: "Table",
  log: "Log",
  history: "History",
  summary: "Summary",
  setup: "Set-up",
};
const SEARCHED_TABS = ["now", "timeline", "table"];
const ROW_MODES = {
  devices: "Rows: all devices",
  antennas: "Rows: antennas",
  satellites: "Rows: satellites",
  stations: "Rows: stations",
};

export function toolbarView(workspace) {
  const { state, board, tabs } = workspace;
  const tabButton = ([tab, name]) =>
    html`<button aria-pressed=${tab === state.tab} @click=${() => workspace.update({ tab })}>
      ${name}
    </button>`;
  const isSearched = SEARCHED_TABS.includes(state.tab);
  const stations = [["", "All stations"], ...board.plan.stations.map(({ id }) => [id, id])];
  const isFiltered = stations.length > 2 && (isSearched || state.tab === "passes");
  return html`<div class="toolbar">
    <div class="tabs" role="group" aria-label="View">
      ${Object.entries(TABS)
        .filter(([tab]) => tab in tabs)
        .map(tabButton)}
    </div>
    ${isSearched ? searchView(workspace) : nothing}
    ${isFiltered ? choice(workspace, "Station", "station", stations) : nothing}
  </div>`;
}

function searchView(workspace) {
  const { state, found } = workspace;
  function onKeydown({ key, shiftKey }) {
    if (key !== "Enter" || !found.length) return;
    const index = found.indexOf(state.selected);
    workspace.select(shiftKey ? found.at(Math.max(index, 0) - 1) : found[(index + 1) % found.length]);
  }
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
  `;
}

export function timelineControlsView(workspace) {
  const { timeline, source, palette } = workspace;
  const colours = ["satellite", ...(palette.hasMissions ? ["mission"] : []), "kind"];
  return html`<div class="toolbar slim">
    ${choice(workspace, "Rows", "rowMode", Object.entries(ROW_MODES))}
    ${choice(
      workspace,
      "Colour",
      "colourBy",
      colours.map((name) => [name, `Colour: ${name}`]),
    )}
    ${unbookedSwitch(workspace)}
    <div class="zoom" role="group" aria-label="Zoom">
      <button aria-label="Zoom out" title="Zoom out" @click=${() => timeline.zoom(1 / ZOOM_STEP)}>−</button>
      <button aria-label="Zoom in" title="Zoom in" @click=${() => timeline.zoom(ZOOM_STEP)}>+</button>
      <button title="Show the whole plan" @click=${() => timeline.showAll()}>Fit</button>
      ${source.now() === null ? nothing : html`<button @click=${() => timeline.showFrom(source.now())}>Go to now</button>`}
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
  </div>`;
}

function unbookedSwitch(workspace) {
  if (!workspace.board.entries.some((entry) => entry.status === "unbooked")) return nothing;
  const onChange = ({ target }) => workspace.update({ showsUnbooked: target.checked });
  return html`<label class="flag">
    <input type="checkbox" .checked=${workspace.state.showsUnbooked} @change=${onChange} />Show unbooked
    passes
  </label>`;
}

/** `choice`, with its label on screen. */
export const stateChoice = (workspace, label, ...rest) =>
  html`<label><span aria-hidden="true">${label}</span> ${choice(workspace, label, ...rest)}</label>`;

/** A drop-down list that sets one field of the workspace's state. */
function choice(workspace, label, field, options, chosen = workspace.state[field]) {
  const option = ([value, text]) =>
    html`<option value=${value} .selected=${value === chosen}>${text}</option>`;
  return html`<select
    aria-label=${label}
    @change=${(event) => workspace.update({ [field]: event.target.value })}
  >
    ${options.map(option)}
  </select>`;
}
