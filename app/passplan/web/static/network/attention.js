// What in a network needs somebody: alerts, unconfirmed contacts, declined requests and missed goals. And its outages.

import { openOutageDialog } from "../editing/outage-dialogs.js";
import { dayAndClock, number, toSeconds, words } from "../format.js";
import { onArrowKeys, tabStopIn } from "../parts/arrow-keys.js";
import { shortPeriodView, withPlainTimes } from "../parts/times.js";
import { priorityRank } from "../schedule/board.js";
import { describeMiss } from "../schedule/goals.js";
import { nextOccurrence, outagesOf, ownersOf } from "../schedule/outages.js";
import { MOST_ITEMS, listView } from "../schedule/task-lists.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { awaitsAnswer, confirmAllButton } from "./reports.js";

const MOST_OUTAGES = 20;
const MOST_OPEN = 12; // A longer list starts closed, so that it does not hide the others.
const MOST_OPEN_LETTERS = 160; // So does a longer alert.

// Each alert's title, and the part of Set-up in which it is mended.
const ALERTS = {
  horizon_short: ["Passes are running out", "orbits"],
  orbits_old: ["Orbits are old", "orbits"],
  source_failing: ["A source of orbits is failing", "orbits"],
  webhook_failing: ["A webhook is failing", "webhooks"],
  provider_failing: ["A provider is failing", "providers"],
  unconfirmed: ["Contacts are still unconfirmed"],
};

export function attentionView(workspace) {
  const { source, board, found } = workspace;
  const now = source.now();
  const alerts = source.showsHistory || source.isReplay ? [] : source.network.alerts;
  // A tentative contact can wait: to confirm it would make it firm.
  const unconfirmed = found.filter((entry) => awaitsAnswer(entry, now) && !entry.contact.tentative);
  const declined = found
    .filter(({ status, options }) => status === "unscheduled" && options.some(({ end }) => end > now))
    .sort((a, b) => priorityRank(a) - priorityRank(b));
  const missed = (board.schedule.goals ?? []).filter(({ met, end }) => !met && toSeconds(end) > now);
  const lists = [unconfirmed, declined, missed].filter(({ length }) => length);
  const isOpen = ({ length }) => lists.length === 1 || length <= MOST_OPEN;
  const list = (title, entries, note) =>
    entries.length ? listView(workspace, title, entries, note, isOpen(entries)) : nothing;
  return html`<section aria-label="Needs attention">
      ${alerts.length || lists.length ? html`<h2 class="attention">Needs attention</h2>` : html`<h2 class="attention calm">✓ Nothing needs attention</h2>`}
      ${alerts.map((alert) => alertView(workspace, alert))}
      ${list("Unconfirmed", unconfirmed, confirmAllButton(workspace, unconfirmed))}
      ${list("Declined requests", declined)}
      ${missed.length ? missesView(workspace, missed, isOpen(missed)) : nothing}
    </section>
    ${outagesView(workspace, now)}`;
}

function alertView(workspace, { code, detail }) {
  const [title = words(code), section] = ALERTS[code] ?? [];
  const mend = () => workspace.update({ tab: "setup", section });
  return html`<details class="notice alert" ?open=${detail.length <= MOST_OPEN_LETTERS}>
    <summary>${title}</summary>
    <p>${withPlainTimes(detail)}</p>
    ${section && workspace.may(section) ? html`<button class="link" @click=${mend}>Go to ${section}</button>` : nothing}
  </details>`;
}

function missesView(workspace, results, isOpen) {
  const shown = results.slice(0, MOST_ITEMS);
  const current = workspace.state.miss?.result;
  const tabIndexOf = tabStopIn(shown, current);
  const item = (result) =>
    html`<li>
      <button
        tabindex=${tabIndexOf(result)}
        aria-current=${result === current}
        @click=${() => workspace.showMiss(result)}
      >
        <b>${result.member}</b> <small>${result.goal}</small>
        <small>${describeMiss(result)}</small>
        <small>from ${dayAndClock(toSeconds(result.start)).slice(5, 16)} UTC</small>
      </button>
    </li>`;
  return html`<details ?open=${isOpen}>
    <summary>Missed goals (${number(results.length)})</summary>
    <ul aria-label="Missed goals" @keydown=${onArrowKeys}>
      ${shown.map(item)}
    </ul>
    ${results.length > shown.length ? html`<p class="hint">The Goals tab has the rest.</p>` : nothing}
  </details>`;
}

function outagesView(workspace, now) {
  const { board, state } = workspace;
  const outages = ownersOf(board)
    .filter(({ station }) => !state.station || !station || station === state.station)
    .flatMap(outagesOf)
    .flatMap((outage) => nextOccurrence(outage, now) ?? [])
    .sort((a, b) => a.start - b.start);
  if (!outages.length) return nothing;
  const item = (outage) =>
    html`<li>
      <button
        ?disabled=${!workspace.mayPutOut(outage.owner)}
        @click=${() => openOutageDialog(workspace, outage)}
      >
        <span
          ><b>${outage.owner.id}</b>
          ${outage.start <= now ? html`<span class="tag urgent">out now</span>` : nothing}<br /><small
            >${outage.reason}</small
          ></span
        >
        <small>${shortPeriodView(outage, now)}</small>
      </button>
    </li>`;
  return html`<details ?open=${outages.length <= MOST_OPEN}>
    <summary>Outages (${number(outages.length)})</summary>
    <ul aria-label="Outages">
      ${outages.slice(0, MOST_OUTAGES).map(item)}
    </ul>
    ${outages.length > MOST_OUTAGES ? html`<p class="hint">Devices, under Set-up, has the rest.</p>` : nothing}
  </details>`;
}
