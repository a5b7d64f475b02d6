// Makes a new network from a job's schedule.

import * as api from "../api.js";
import { clockS, count, toRfc3339 } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { textField } from "../parts/fields.js";
import { quantityField } from "../parts/quantity-field.js";
import { networkAddress } from "../routes.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const NAME_TAKEN = 412;

export function openPutInForceDialog({ board: { plan, horizon }, edits }, job) {
  const isOver = horizon && horizon.end <= clockS();
  return formDialog({
    title: "Put this schedule in force",
    body: html`
      <p class="hint">
        It becomes a network, which takes changes and tells its stations. Its contacts stay, apart from those
        that are over or too near.
      </p>
      ${edits.all.length ? html`<p class="notice">${count(edits.all.length, "edit")} will be left out. Re-plan first to keep them.</p>` : nothing}
      ${isOver ? html`<p class="notice">This plan is over, so the network will be a replay: its clock stands at the plan's start.</p>` : nothing}
      <div class="fields">
        ${textField("Name of the network", "name", plan.name?.replaceAll("/", " ").slice(0, 100), { required: true })}
        ${quantityField("Notice that stations need (minutes)", "lead_s", 0, { kind: "duration", unit: "min" })}
      </div>
    `,
    action: "Put in force",
    async submit({ name, lead_s = 0 }) {
      if (/\/|^\.+$/.test(name)) throw new Error("A network's name cannot hold a slash, or be only dots.");
      const now = isOver && toRfc3339(horizon.start - lead_s);
      const document = JSON.parse(await (await api.downloadPlan(job.plan)).text());
      await api.createNetwork(name, document, { baseline_job: job.id, lead_s, now }).catch((problem) => {
        throw problem.status === NAME_TAKEN
          ? new Error(`There is already a network named ${name}.`)
          : problem;
      });
      location.hash = networkAddress(name);
    },
  });
}
