// The Set-up tab: what a schedule is made from, and who hears of it. Each role gets the parts that it may see.

import { may, reachesPlans, seesAll } from "../parts/roles.js";
import { html } from "../vendor/lit-html/lit-html.js";
import { devicesView } from "./devices.js";
import { goalsView } from "./goals.js";
import { keysView } from "./keys.js";
import { orbitsView } from "./orbits.js";
import { providersView } from "./providers.js";
import { satellitesView } from "./satellites.js";
import { settingsView } from "./settings.js";
import { stationsView } from "./stations.js";
import { calendarsView, webhooksView } from "./subscriptions.js";

function sectionsFor({ caller, source, board }) {
  const isInForce = source.isNetwork && !source.showsHistory;
  const seesOr = (right) => seesAll(caller) || may(caller, right);
  const isOperator = may(caller, "plan");
  const all = [
    [true, "settings", "Settings", settingsView],
    [isInForce && seesOr("orbits"), "orbits", "Orbits", orbitsView],
    [true, "stations", "Stations", stationsView],
    [
      isInForce && seesAll(caller) && board.plan.stations.some(({ provider }) => provider),
      "providers",
      "Providers",
      providersView,
    ],
    [true, "devices", "Devices", devicesView],
    [seesOr("task"), "satellites", "Satellites", satellitesView],
    [seesOr("goal"), "goals", "Goals", goalsView],
    [isInForce && isOperator && reachesPlans(caller), "keys", "Keys", keysView],
    [isInForce && seesOr("webhooks"), "webhooks", "Webhooks", webhooksView],
    [isInForce && isOperator, "calendars", "Calendars", calendarsView],
  ];
  return all.filter(([isShown]) => isShown).map(([, name, title, view]) => ({ name, title, view }));
}

export function setupView(workspace) {
  const sections = sectionsFor(workspace);
  const current = sections.find(({ name }) => name === workspace.state.section) ?? sections[0];
  const button = (section) =>
    html`<button
      aria-pressed=${section === current}
      @click=${() => workspace.update({ section: section.name })}
    >
      ${section.title}
    </button>`;
  return html`<div class="setup">
    <div class="sections" role="group" aria-label="Part of the set-up">${sections.map(button)}</div>
    <div class="page">${current.view(workspace)}</div>
  </div>`;
}
