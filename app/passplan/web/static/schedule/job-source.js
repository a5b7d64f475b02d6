// Where a job's schedule comes from and goes to. `network/source.js` is the same for a network.

import * as api from "../api.js";
import { clockS, count, toSeconds } from "../format.js";
import { openPutInForceDialog } from "../starting/put-in-force.js";
import { formDialog } from "../parts/dialog.js";
import { REPLANNING_ALGORITHMS, optionFields, readOptions } from "../parts/solve-options.js";
import { readTime, timeField } from "../parts/time-field.js";
import { jobAddress } from "../routes.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { draftView } from "./scorecard.js";

export class JobSource {
  isEditable = true;
  commitLabel = "Re-plan with the edits…";
  proposeLabel = "Add to the edits";
  firstTab = "timeline";
  tabs = {};

  constructor(job, horizon) {
    this.job = job;
    this.name = `job ${job.id}`;
    this.horizon = horizon;
  }

  address = (query) => jobAddress(this.job.id, query);
  propose = ({ edits }, edit) => edits.add(edit);
  export = (format, filters) => api.exportSchedule(this.job.id, format, filters);
  statusView = ({ board }) => draftView(this.job, board);

  /** Null unless the plan spans the present. */
  now() {
    return this.horizon?.start < clockS() && clockS() < this.horizon.end ? clockS() : null;
  }

  /** What an earlier re-plan treated as past is still past. */
  frozenUntil() {
    const { freeze_before } = this.job.options;
    return Math.max(freeze_before ? toSeconds(freeze_before) : -Infinity, this.now() ?? -Infinity);
  }

  comparedWith(task) {
    return html`<a href=${jobAddress(this.job.options.baseline_job, { task })}>the earlier schedule</a>`;
  }

  actionsView(workspace) {
    if (!workspace.may("plan")) return nothing;
    return html`<button @click=${() => this.commit(workspace)}>Re-plan…</button>
      <button @click=${() => openPutInForceDialog(workspace, this.job)}>Put in force…</button>`;
  }

  /** Derives a plan from the edits, and solves it with this schedule as the baseline. */
  commit({ board, edits }) {
    const [{ job }, editCount, frozenUntil] = [this, edits.all.length, this.frozenUntil()];
    let planId = editCount ? null : job.plan; // Kept, so that a second try does not store a second copy.
    return formDialog({
      title: editCount ? `Re-plan with ${count(editCount, "edit")}` : "Re-plan",
      body: html`
        <p class="hint">The new schedule will change as few contacts as it can. This one stays as it is.</p>
        ${timeField("Freeze what begins before", "freeze_before", isFinite(frozenUntil) ? frozenUntil : undefined, { required: false })}
        ${optionFields(REPLANNING_ALGORITHMS)}
      `,
      action: "Re-plan",
      async submit(fields) {
        const options = { ...readOptions(fields), baseline_job: job.id };
        if (fields.freeze_before) options.freeze_before = readTime(fields.freeze_before);
        planId ??= (await api.derivePlan(job.plan, edits.toChanges(board))).id;
        location.hash = jobAddress((await api.startJob(planId, options)).id);
      },
    });
  }
}
