// A stored plan: what is in it, the form that solves it, and its earlier jobs.

import * as api from "../api.js";
import { count, dayAndClock, duration, number, period, toSeconds, words } from "../format.js";
import { fieldsOf } from "../parts/dialog.js";
import { planName } from "../parts/frame.js";
import { PagedList } from "../parts/paged-list.js";
import { faultList, problemView } from "../parts/problem.js";
import { optionFields, readOptions } from "../parts/solve-options.js";
import { jobAddress, planAddress } from "../routes.js";
import { horizonOf } from "../schedule/board.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

/** What an import said about the files, by plan id. The service says it only once. */
export const importWarnings = new Map();

export async function planPage({ id, show }) {
  const jobs = new PagedList((cursor) => api.listJobs(id, cursor));
  const [plan] = await Promise.all([api.getPlan(id), jobs.loadMore()]);
  const contents = contentsView(plan);

  async function solve(event) {
    event.preventDefault();
    draw({ busy: true });
    try {
      const job = await api.startJob(id, readOptions(fieldsOf(event.target)));
      location.hash = jobAddress(job.id);
    } catch (problem) {
      draw({ problem });
    }
  }

  function draw({ busy, problem } = {}) {
    const content = html`<div class="sheet">
      <h1>${planName(plan)}</h1>
      ${contents} ${warningsView(importWarnings.get(id))}
      <form class="card solve" aria-label="Solve" @submit=${solve}>
        ${optionFields()}
        <button class="primary" ?disabled=${busy}>Solve</button>
      </form>
      ${problemView(problem)} ${jobs.items.length ? jobsView(jobs.items) : nothing} ${jobs.moreButton(draw)}
    </div>`;
    show({ title: planName(plan), trail: [planName(plan)], content });
  }

  draw();
}

function contentsView(plan) {
  const horizon = horizonOf(plan);
  const devices = (type) => count(plan.stations.flatMap((station) => station[`${type}s`] ?? []).length, type);
  const sizes = [
    count(plan.tasks.length, "task"),
    count(plan.satellites.length, "satellite"),
    count(plan.stations.length, "station"),
    devices("antenna"),
    devices("recorder"),
  ];
  return html`<p class="lead">
    ${sizes.join(" · ")}<br />
    ${horizon ? `${period(horizon)} UTC` : nothing}
    ${plan.parent ? html`<br />Edited from <a href=${planAddress(plan.parent)}>an earlier plan</a>.` : nothing}
  </p>`;
}

function warningsView(warnings) {
  if (!warnings?.length) return nothing;
  return html`<div class="notice" role="status">
    <strong>Imported, with ${count(warnings.length, "warning")}</strong>${faultList(warnings)}
  </div>`;
}

function jobsView(jobs) {
  return html`
    <h2>Jobs</h2>
    <table class="card">
      <thead>
        <tr>
          <th>Submitted (UTC)</th>
          <th>Algorithm</th>
          <th>Status</th>
          <th class="number">Scheduled</th>
          <th class="number">Contact time</th>
        </tr>
      </thead>
      <tbody>
        ${jobs.map(jobRow)}
      </tbody>
    </table>
  `;
}

function jobRow({ id, created_at, options, status, optimal, score }) {
  return html`<tr>
    <td><a href=${jobAddress(id)}>${dayAndClock(toSeconds(created_at))}</a></td>
    <td>${options.algorithm}${options.baseline_job ? ", re-plan" : ""}</td>
    <td>${words(status)}${optimal ? ", proved optimal" : ""}</td>
    <td class="number">${score ? number(score.scheduled) : nothing}</td>
    <td class="number">${score ? duration(score.contact_s) : nothing}</td>
  </tr>`;
}
