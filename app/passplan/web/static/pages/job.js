// A job: its progress while it runs, then its schedule, or why there is none.

import * as api from "../api.js";
import { duration, number, percent } from "../format.js";
import { planName } from "../parts/frame.js";
import { problemView } from "../parts/problem.js";
import { jobAddress, planAddress } from "../routes.js";
import { buildBoard } from "../schedule/board.js";
import { listChanges } from "../schedule/changes.js";
import { JobSource } from "../schedule/job-source.js";
import { loadingWorkspace } from "../schedule/loading.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

export async function jobPage({ id, query, caller, show, signal }) {
  let job = await api.getJob(id);
  const plan = await api.getPlan(job.plan);
  const trail = [html`<a href=${planAddress(plan.id)}>${planName(plan)}</a>`];
  const showHere = (step, view) =>
    show({ title: `${step} · ${planName(plan)}`, trail: [...trail, step], ...view });

  let stopProblem = null;
  const drawProgress = () => showHere("Solving", { content: progressView(job, plan, stop, stopProblem) });
  async function stop() {
    try {
      await api.cancelJob(id);
    } catch (problem) {
      stopProblem = problem;
    }
  }

  if (api.isLive(job)) {
    await loadingWorkspace; // A job outlasts a lost connection, but a script that is on its way does not.
    drawProgress();
  }
  for await (job of api.watchJob(job, signal)) drawProgress();
  if (signal.aborted) return;
  if (!job.has_schedule) return showHere("No schedule", { content: noScheduleView(job) });

  const isReplan = Boolean(job.options.baseline_job);
  const [Workspace, schedule, levels, changes] = await Promise.all([
    loadingWorkspace,
    api.getSchedule(id),
    api.getLevels(plan.rules?.objective, job.options.stability),
    isReplan ? api.getDifference(id).then(listChanges) : null,
  ]);
  if (signal.aborted) return;
  const board = buildBoard(plan, schedule, levels, changes);
  const workspace = new Workspace(new JobSource(job, board.horizon), board, {
    caller,
    show: (view) => showHere(isReplan ? "Re-planned schedule" : "Schedule", view),
    signal,
  });
  workspace.open(query);
}

function progressView(job, plan, stop, problem) {
  const score = job.progress?.score;
  const best =
    score && `${number(score.scheduled)} of ${number(plan.tasks.length)} tasks, ${duration(score.contact_s)}`;
  return html`<div class="sheet">
    <div class="card running">
      <h1 role="status">${stateOf(job)}</h1>
      ${
        job.progress
          ? html`<progress aria-label="Progress" value=${job.progress.fraction}></progress>`
          : html`<progress aria-label="Progress"></progress>`
      }
      <p>${score ? `${percent(job.progress.fraction)} done. Best so far: ${best}.` : "No schedule yet."}</p>
      <button @click=${stop} ?disabled=${job.cancel_requested}>
        ${score ? "Stop and keep the best" : "Stop"}
      </button>
      <p class="hint">You can leave this page. The job goes on, and this address brings you back.</p>
    </div>
    ${problemView(problem)}
  </div>`;
}

function stateOf(job) {
  if (job.outOfTouch) return "The service is not answering. Still trying…";
  if (job.cancel_requested) return "Stopping…";
  if (job.waiting && job.waiting.reason !== "no_worker") return `Waiting. ${job.waiting.detail}`;
  return job.status === "queued" ? "Waiting for a worker…" : "Solving…";
}

function noScheduleView({ error, plan, options }) {
  const back =
    options.baseline_job &&
    html`<a href=${jobAddress(options.baseline_job)}>Back to the earlier schedule</a>`;
  return html`<div class="sheet">
    <h1>${error ? "The job failed" : "The job was stopped before it had a schedule"}</h1>
    ${error ? problemView(error) : nothing}
    <p>${back || html`<a href=${planAddress(plan)}>Back to the plan</a>`}</p>
  </div>`;
}
