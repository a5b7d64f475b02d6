// Makes a new network from a job's schedule.

import * as api from "../api.js";
import { FIRMNESS, NOTICE, SOUND_SETTINGS } from "../editing/network-form.js";
import { changedFields, formView } from "../editing/records.js";
import { clockS, count, toRfc3339 } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { networkAddress } from "../routes.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { createNetwork, nameField } from "./networks.js";

const FORM = [[NOTICE, FIRMNESS]];

export function openPutInForceDialog({ board: { plan, horizon }, edits }, job) {
  const isOver = horizon && horizon.end <= clockS();
  // Where each task is a request, every booking should hold.
  const choosesPasses = plan.goals?.length || ["value", "cost", "data"].includes(plan.rules?.objective);
  const usual = { lead_s: SOUND_SETTINGS.lead_s, firm_s: choosesPasses ? SOUND_SETTINGS.firm_s : null };
  return formDialog({
    title: "Put this schedule in force",
    body: html`
      <p class="hint">
        It becomes a network, which takes changes and tells its stations. Its contacts stay, apart from those
        that are over or too near.
        ${plan.predicted?.length ? "Give it the orbits under Set-up, so that it knows the sky and finds later passes." : nothing}
      </p>
      ${edits.all.length ? html`<p class="notice">${count(edits.all.length, "edit")} will be left out. Re-plan first to keep them.</p>` : nothing}
      ${isOver ? html`<p class="notice">This plan is over, so the network will be a replay: its clock stands at the plan's start.</p>` : nothing}
      ${nameField(plan.name)} ${formView(FORM, usual)}
    `,
    action: "Put in force",
    async submit(typed) {
      const { lead_s = 0, firm_s } = changedFields(FORM, {}, typed);
      const now = isOver ? toRfc3339(horizon.start - lead_s) : null;
      const document = JSON.parse(await (await api.downloadPlan(job.plan)).text());
      await createNetwork(typed.name, document, { baseline_job: job.id, lead_s, firm_s, now });
      location.hash = networkAddress(typed.name);
    },
  });
}
