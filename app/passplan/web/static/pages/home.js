// The first page: try the example, drop files, or reopen a stored plan.

import * as api from "../api.js";
import { dayAndClock, number, toSeconds } from "../format.js";
import { planName } from "../parts/frame.js";
import { PagedList } from "../parts/paged-list.js";
import { problemView } from "../parts/problem.js";
import { save } from "../parts/save.js";
import { planAddress } from "../routes.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { importFields, submitImport } from "./import-form.js";
import { importWarnings } from "./plan.js";

export async function homePage({ show, signal }) {
  const plans = new PagedList(api.listPlans);
  await plans.loadMore();
  const state = { files: [], fromOrbits: false, dragging: false, busy: false, problem: null };

  function update(changes) {
    Object.assign(state, changes);
    show({ content: view() });
  }

  async function attempt(action) {
    update({ busy: true, problem: null });
    update({ problem: await action().catch((problem) => problem), busy: false });
  }

  function open(plan) {
    importWarnings.set(plan.id, plan.warnings);
    if (!signal.aborted) location.hash = planAddress(plan.id);
  }

  const tryExample = () => attempt(async () => open(await api.storePlan(await api.getExample())));
  const saveTemplate = () => attempt(async () => save(await api.getTemplate(), "plan.xlsx"));

  function onSubmit(event) {
    event.preventDefault();
    if (state.files.length) attempt(async () => open(await submitImport(event.target, state.files)));
  }

  function take(files) {
    update({ files: [...files], dragging: false });
    document.forms.import.requestSubmit();
  }

  function onChoose({ target }) {
    take(target.files);
    target.value = ""; // So that the same file can be chosen again once it is fixed.
  }

  const dropZone = () =>
    html`<label
      class="drop ${state.dragging ? "over" : ""}"
      @dragover=${() => update({ dragging: true })}
      @dragleave=${() => update({ dragging: false })}
      @drop=${(event) => take(event.dataTransfer.files)}
    >
      <input class="unseen" type="file" multiple @change=${onChoose} />
      <strong>Drop files here, or <u>choose them</u></strong>
      A plan in JSON, YAML or Excel. Or a task table, or STK or GMAT reports, with a plan that has the
      stations. For TLE or OMM files, choose Orbits in the import settings.
    </label>`;

  const view = () =>
    html`<div class="sheet">
      <h1>Schedule your ground stations</h1>
      <p class="lead">
        Give it the passes, antennas and recorders. Get back a checked schedule, and why anything was left
        out.
      </p>
      <div class="start">
        ${dropZone()}
        <div class="card example">
          <button class="primary" ?disabled=${state.busy} @click=${tryExample}>Try an example</button>
          <button class="link" @click=${saveTemplate}>Download an Excel template</button>
        </div>
      </div>
      ${state.busy ? html`<p role="status">Working…</p>` : nothing} ${problemView(state.problem)}
      <details ?open=${state.files.length > 0 && state.problem}>
        <summary>Import settings: time zone, stations, orbits</summary>
        <form class="card" name="import" novalidate @submit=${onSubmit}>
          ${importFields({ ...state, plans: plans.items, onSourceChange: (fromOrbits) => update({ fromOrbits }) })}
          <footer>
            <span class="hint">${state.files.map((file) => file.name).join(", ") || "No files yet."}</span>
            <button ?disabled=${state.busy || !state.files.length}>Import again</button>
          </footer>
        </form>
      </details>
      ${plans.items.length ? plansView(plans.items) : nothing} ${plans.moreButton(update)}
    </div>`;

  update({});
}

function plansView(plans) {
  const row = (plan) =>
    html`<tr>
      <td>
        <a href=${planAddress(plan.id)}>${planName(plan)}</a>
        ${plan.parent ? html`<small>edited</small>` : nothing}
      </td>
      <td class="number">${number(plan.task_count)}</td>
      <td class="number">${dayAndClock(toSeconds(plan.created_at))}</td>
    </tr>`;
  return html`
    <h2>Stored plans</h2>
    <table class="card">
      <thead>
        <tr>
          <th>Plan</th>
          <th class="number">Tasks</th>
          <th class="number">Stored (UTC)</th>
        </tr>
      </thead>
      <tbody>
        ${plans.map(row)}
      </tbody>
    </table>
  `;
}
