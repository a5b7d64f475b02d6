// The Log tab: the contacts that have begun, and their sums, for a range of days.

import * as api from "../api.js";
import { day, duration, number, toRfc3339, toSeconds, toSpan, words } from "../format.js";
import { save } from "../parts/save.js";
import { table } from "../parts/table.js";
import { shortPeriodView } from "../parts/times.js";
import { standingTag } from "../schedule/tags.js";
import { stateChoice } from "../schedule/toolbar.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { outcomeButtons } from "./reports.js";

const DAY_S = 86400;
const PAGE_CONTACTS = 200;
const MEMBERS = ["mission", "satellite", "station", "antenna"];

export function logView(workspace) {
  const { source, state, answers } = workspace;
  const { first = day(source.now()), last = day(source.now()), cursors = [] } = state.log;
  const range = { start: `${first}T00:00:00Z`, end: toRfc3339(toSeconds(`${last}T00:00:00Z`) + DAY_S) };
  const setLog = (changes) => workspace.update({ log: { first, last, cursors: [], ...changes } });
  const dayField = (label, name, value) =>
    html`<label
      >${label} (UTC)
      <input
        type="date"
        max="9998-12-31"
        .value=${value}
        @change=${({ target }) => target.value && target.validity.valid && setLog({ [name]: target.value })}
      />
    </label>`;

  const version = `${source.revision.revision} ${Math.floor(source.now() / 60)}`;
  const part = (list, query, view) => {
    const saveCsv = () =>
      workspace.attempt(async () => {
        const file = await api.downloadList(source.id, list, { ...range, by: query.by });
        save(file, `${source.id} ${list} ${first} to ${last}.csv`);
      });
    const answer = answers.get([list, query], () => api.getList(source.id, list, query), version);
    const none = html`<p class="hint">No contact began on these days.</p>`;
    return html`<section class="card" aria-label=${words(list)}>
      <header>
        <h2>${words(list)}</h2>
        <button @click=${saveCsv}>Download the ${list} as CSV</button>
      </header>
      ${answers.show(answer, (page) => (page.items.length ? view(page) : none))}
    </section>`;
  };
  const turning = ({ next_cursor }) =>
    cursors.length || next_cursor
      ? html`<footer>
          <button ?disabled=${!cursors.length} @click=${() => setLog({ cursors: cursors.slice(0, -1) })}>
            Earlier
          </button>
          <button ?disabled=${!next_cursor} @click=${() => setLog({ cursors: [...cursors, next_cursor] })}>
            Later
          </button>
        </footer>`
      : nothing;
  return html`<div class="page log">
    <div class="controls">
      ${dayField("First day", "first", first)} ${dayField("Last day", "last", last)}
      ${stateChoice(
        workspace,
        "Usage of each",
        "usageBy",
        MEMBERS.map((name) => [name, words(name)]),
      )}
    </div>
    ${part("usage", { ...range, by: state.usageBy }, (page) => usageView(page, state.usageBy))}
    ${part("log", { ...range, limit: PAGE_CONTACTS, cursor: cursors.at(-1) }, (page) => [rowsView(workspace, page), turning(page)])}
  </div>`;
}

function usageView({ items, next_cursor }, by) {
  const rows = items.map((row) => [
    row.member,
    number(row.contacts),
    duration(row.contact_s),
    number(row.cost),
    number(row.failed),
  ]);
  return html`${table([words(by), "Contacts", "Time", "Cost", "Failed"], rows)}
  ${next_cursor ? html`<p class="hint">The CSV file has the rest.</p>` : nothing}`;
}

function rowsView(workspace, { items }) {
  const rows = items.map((row) => [
    shortPeriodView(toSpan(row), workspace.source.now()),
    workspace.palette.nameView(row.satellite),
    row.antenna ?? row.station,
    row.task,
    number(row.cost),
    standingTag(row.outcome),
    html`<span class="buttons">${outcomeButtons(workspace, row, row.outcome)}</span>`,
  ]);
  return table(
    ["Contact (UTC)", "Satellite", "Antenna", "Task", "Cost", "Outcome", "Report"],
    rows,
    Infinity,
  );
}
