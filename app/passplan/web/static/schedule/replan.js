// Re-planning: derive a plan from the edits, then solve it with this schedule as the baseline.

import * as api from "../api.js";
import { count, toSeconds } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { REPLANNING_ALGORITHMS, optionFields, readOptions } from "../parts/solve-options.js";
import { readTime, timeField } from "../parts/time-field.js";
import { jobAddress } from "../routes.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

export function pendingEditsView(workspace) {
  const edits = workspace.edits.list();
  if (!edits.length) return nothing;
  const item = ({ text, undo }) =>
    html`<li>
      ${text}<button class="close" aria-label="Undo: ${text}" title="Undo" @click=${undo}>×</button>
    </li>`;
  return html`<section class="pending" aria-label="Edits">
    <h2>${count(edits.length, "edit")}, not in this schedule</h2>
    <ul>
      ${edits.map(item)}
    </ul>
    <button class="primary" @click=${() => openReplanDialog(workspace)}>Re-plan with the edits…</button>
  </section>`;
}

export function openReplanDialog({ job, edits }) {
  const editCount = edits.list().length;
  let planId = editCount ? null : job.plan; // Kept, so that a second try does not store a second copy.
  // What an earlier re-plan treated as past is still past.
  const frozenUntil = job.options.freeze_before ? toSeconds(job.options.freeze_before) : undefined;
  return formDialog({
    title: editCount ? `Re-plan with ${count(editCount, "edit")}` : "Re-plan",
    body: html`
      <p class="hint">The new schedule will change as few contacts as it can. This one stays as it is.</p>
      ${timeField("Freeze what begins before", "freeze_before", frozenUntil, { required: false })}
      ${optionFields(REPLANNING_ALGORITHMS)}
    `,
    action: "Re-plan",
    async submit(fields) {
      const options = { ...readOptions(fields), baseline_job: job.id };
      if (fields.freeze_before) options.freeze_before = readTime(fields.freeze_before);
      planId ??= (await api.derivePlan(job.plan, edits.toChanges())).id;
      location.hash = jobAddress((await api.startJob(planId, options)).id);
    },
  });
}
