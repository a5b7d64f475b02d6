// The Goals tab: for each goal, a grid of its members by its periods. A miss leads to the timeline.

import {
  compareText,
  count,
  dayAndClock,
  duration,
  number,
  period,
  toSeconds,
  toSpan,
  words,
} from "../format.js";
import { onArrowKeys, tabStopIn } from "../parts/arrow-keys.js";
import { card } from "../parts/table.js";
import { withPlainTimes } from "../parts/times.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { blockersView, closeButton } from "./details.js";

const MOST_CELLS = 4000; // Of one goal. Members with misses come first.

export function goalsView(workspace) {
  const byGoal = Map.groupBy(workspace.board.schedule.goals, ({ goal }) => goal);
  return html`<div class="page goals" tabindex="0">
    ${[...byGoal].map(([goal, results]) => goalView(workspace, goal, results))}
  </div>`;
}

function goalView(workspace, goal, results) {
  const starts = [...new Set(results.map(({ start }) => start))].sort();
  const missesIn = (own) => own.filter(({ met }) => !met);
  const members = [...Map.groupBy(results, ({ member }) => member)].sort(
    ([a, first], [b, second]) => missesIn(second).length - missesIn(first).length || compareText(a, b),
  );
  const shown = members.slice(0, Math.ceil(MOST_CELLS / starts.length));
  const tabIndexOf = tabStopIn(
    shown.flatMap(([, own]) => missesIn(own)),
    workspace.state.miss?.result,
  );

  const cell = (result) =>
    result.met
      ? html`<td class="met">✓ ${describeGot(result)}</td>`
      : html`<td class="missed">
          <button
            tabindex=${tabIndexOf(result)}
            title=${result.detail}
            @click=${() => workspace.showMiss(result)}
          >
            ✗ ${describeMiss(result)}
          </button>
        </td>`;
  const row = ([member, own]) => {
    const byStart = new Map(own.map((result) => [result.start, result]));
    return html`<tr>
      <th scope="row">${member}</th>
      ${starts.map((start) => (byStart.has(start) ? cell(byStart.get(start)) : html`<td></td>`))}
    </tr>`;
  };
  return card(
    `Goal ${goal}`,
    html`<p class="hint">
        Met in ${number(results.length - missesIn(results).length)} of ${count(results.length, "period")}.
        Choose a miss to see it on the timeline.
      </p>
      <div class="rows" tabindex="0">
        <table>
          <thead>
            <tr>
              <th>From (UTC)</th>
              ${starts.map((start) => html`<th>${dayAndClock(toSeconds(start)).slice(5, 16)}</th>`)}
            </tr>
          </thead>
          <tbody @keydown=${(event) => onArrowKeys(event, { selects: false })}>
            ${shown.map(row)}
          </tbody>
        </table>
      </div>
      ${shown.length < members.length ? html`<p class="hint">${count(members.length - shown.length, "more member")} fared no worse.</p>` : nothing}`,
  );
}

function describeGot({ wanted, got }) {
  const isAboutMoney = got.cost && Object.values(wanted).every((amount) => !amount);
  return isAboutMoney
    ? `cost ${number(got.cost)}`
    : wanted.contact_s
      ? duration(got.contact_s)
      : count(got.contacts, "contact");
}

export function describeMiss({ wanted, got, gaps }) {
  const longestS = Math.max(...gaps.map((gap) => toSpan(gap).end - toSpan(gap).start));
  const misses = [
    got.contacts < wanted.contacts && `${got.contacts} of ${count(wanted.contacts, "contact")}`,
    got.contact_s < wanted.contact_s && `${duration(got.contact_s)} of ${duration(wanted.contact_s)}`,
    gaps.length && `gap of ${duration(longestS)}`,
  ];
  return misses.filter(Boolean).join(", ") || "missed";
}

/** The ids of the satellites that a result is about. A mission's plan has no goals, and only its own satellites. */
export function membersOf(plan, result) {
  const goal = plan.goals?.find(({ id }) => id === result.goal) ?? {};
  const missionOf = (satellite) => satellite.mission ?? satellite.id;
  const inGoal = plan.satellites.filter(
    (each) =>
      (goal.satellites?.includes(each.id) ?? true) && (goal.missions?.includes(missionOf(each)) ?? true),
  );
  const named = inGoal.filter(
    (each) => result.member === (goal.each === "mission" ? missionOf(each) : each.id),
  );
  return new Set((named.length && goal.each !== "together" ? named : inGoal).map(({ id }) => id));
}

export function missView(workspace, result) {
  return html`<article>
    <header>
      <div>
        <h2>${result.member}</h2>
        Goal ${result.goal}: ${describeMiss(result)}
      </div>
      ${closeButton(workspace)}
    </header>
    <div class="problem">
      <strong>${words(result.reason ?? "missed")}</strong>
      <p>${withPlainTimes(result.detail ?? "")}</p>
      ${blockersView(workspace, result.blocked_by)}
    </div>
    <dl class="facts">
      <dt>Period</dt>
      <dd>${period(toSpan(result))} UTC</dd>
      ${result.gaps.map(
        (gap) =>
          html`<dt>Gap</dt>
            <dd>${period(toSpan(gap))} UTC, ${duration(gap.over_s)} too long</dd>`,
      )}
    </dl>
  </article>`;
}
