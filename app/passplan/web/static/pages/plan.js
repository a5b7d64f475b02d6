// A stored plan: what is in it, the form that solves it, and its earlier jobs.

import * as api from "../api.js";
import { count, dayAndClock, duration, number, period, toSeconds, words } from "../format.js";
import { fieldsOf } from "../parts/quantity-field.js";
import { planName } from "../parts/frame.js";
import { PagedList } from "../parts/paged-list.js";
import { firstWarnings, problemView, warningsView } from "../parts/problem.js";
import { may } from "../parts/roles.js";
import { save } from "../parts/save.js";
import { optionFields, readOptions } from "../parts/solve-options.js";
import { jobAddress, planAddress } from "../routes.js";
import { horizonOf } from "../schedule/board.js";
import { needFields, readGoals } from "../starting/needs.js";
import { inPageWords } from "../starting/settings.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

export async function planPage({ id, caller, show }) {
  const jobs = new PagedList((cursor) => api.listJobs(id, cursor));
  const [plan] = await Promise.all([api.getPlan(id), jobs.loadMore()]);
  const contents = contentsView(plan);
  let needs = 1;
  const addNeed = () => {
    needs += 1;
    draw();
  };
  const download = () =>
    api.downloadPlan(id).then(
      (file) => save(file, `${planName(plan)}.json`),
      (problem) => draw({ problem }),
    );

  async function solve(event) {
    event.preventDefault();
    draw({ busy: true });
    try {
      const fields = await fieldsOf(event.target);
      const goals = readGoals(fields);
      const solved = goals.length ? await api.derivePlan(id, { set_goals: goals }) : plan;
      const job = await api.startJob(solved.id, readOptions(fields));
      location.hash = jobAddress(job.id);
    } catch (problem) {
      draw({ problem });
    }
  }

  function draw({ busy, problem } = {}) {
    const content = html`<div class="sheet">
      <header>
        <h1>${planName(plan)}</h1>
        <button @click=${download}>Download the plan</button>
      </header>
      ${contents} ${warningsView(firstWarnings.get(id)?.map(inPageWords))}
      <form class="card" aria-label="Solve" ?hidden=${!may(caller, "plan")} @submit=${solve}>
        ${plan.goals?.length ? nothing : needFields(plan, needs, addNeed)}
        <div class="solve">${optionFields()} <button class="primary" ?disabled=${busy}>Solve</button></div>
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
    ...(plan.goals?.length ? [count(plan.goals.length, "goal")] : []),
  ];
  return html`<p class="lead">
    ${sizes.join(" · ")}<br />
    ${horizon ? `${period(horizon)} UTC` : nothing}
    ${plan.parent ? html`<br />Edited from <a href=${planAddress(plan.parent)}>an earlier plan</a>.` : nothing}
  </p>`;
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
