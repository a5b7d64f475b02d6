// The first page: the networks in force, a place to start a new schedule, and the stored plans.

import * as api from "../api.js";
import { dayAndClock, number, toSeconds } from "../format.js";
import { planName } from "../parts/frame.js";
import { PagedList } from "../parts/paged-list.js";
import { may, reachesPlans } from "../parts/roles.js";
import { table } from "../parts/table.js";
import { networkAddress, planAddress } from "../routes.js";
import { Start } from "../starting/start.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

export async function homePage({ caller, show, signal }) {
  const [networks, plans] = [new PagedList(api.listNetworks), new PagedList(api.listPlans)];
  await Promise.all([networks.loadMore(), reachesPlans(caller) && plans.loadMore()]);
  const start = new Start(draw, (address) => {
    if (!signal.aborted) location.hash = address;
  });

  function draw() {
    const mayStart = may(caller, "plan") && reachesPlans(caller);
    const none = html`<p class="lead">
      None is in force yet. ${mayStart ? "Start one from a file of orbits, or try the example." : ""}
    </p>`;
    const content = html`<div class="sheet">
      <h1>Networks</h1>
      ${networks.items.length ? networksView(networks.items) : none} ${networks.moreButton(draw)}
      ${
        mayStart
          ? html`<h2>Start a network, or make a schedule</h2>
              ${start.view(plans.items)}`
          : nothing
      }
      ${plans.items.length ? plansView(plans.items) : nothing} ${plans.moreButton(draw)}
    </div>`;
    show({ content });
  }

  draw();
}

function networksView(networks) {
  const rows = networks.map(({ name, revision, alerts, updated_at }) => [
    html`<a href=${networkAddress(name)}><b>${name}</b></a>`,
    number(revision),
    alerts.length ? html`<span class="loss">${number(alerts.length)}</span>` : "None",
    dayAndClock(toSeconds(updated_at)),
  ]);
  return html`<div class="card list">
    ${table(["Network", "Revision in force", "Alerts", "Last changed (UTC)"], rows)}
  </div>`;
}

function plansView(plans) {
  const rows = plans.map((plan) => [
    html`<a href=${planAddress(plan.id)}>${planName(plan)}</a>
      ${plan.parent ? html`<small>edited</small>` : nothing}`,
    number(plan.task_count),
    dayAndClock(toSeconds(plan.created_at)),
  ]);
  return html`<h2>Stored plans <small>Drafts. No station follows these.</small></h2>
    <div class="card list">${table(["Plan", "Tasks", "Stored (UTC)"], rows)}</div>`;
}
