// The strip above the timeline: the score, and how sure the solver is of it.

import { number, percent } from "../format.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { levelsOf } from "./levels.js";

export function scorecardView(job, board) {
  const levels = levelsOf(board);
  const withPriority = (priority) => board.plan.tasks.filter((task) => task.priority === priority).length;
  const asked = {
    urgent: withPriority("urgent"),
    important: withPriority("important"),
    scheduled: board.plan.tasks.length,
  };
  const figure = ({ name, title, meaning, better, format, value }) =>
    html`<div title="${meaning}: ${better} is better">
      <dt>${title}</dt>
      <dd>${format(value)} ${name in asked ? html`<small>of ${number(asked[name])}</small>` : nothing}</dd>
    </div>`;
  const { optimal, solver } = board.schedule;
  return html`<section class="scorecard" aria-label="Score">
    <dl>${levels.filter(({ name }) => asked[name] !== 0).map(figure)}</dl>
    <p class="verdict ${optimal ? "proved" : ""}">
      <strong>${optimal ? "✓ Proved optimal" : distanceFromBound(levels)}</strong>
      <small
        >${job.status === "cancelled" ? "Stopped early after" : "Solved in"} ${number(solver.seconds)}
        s</small
      >
    </p>
  </section>`;
}

/** Only the first level with a gap counts: each later bound assumes that the earlier levels stay as they are. */
function distanceFromBound(levels) {
  const level = levels.find(({ gap }) => gap > 0);
  if (!level) return "Not proved optimal";
  const share =
    level.better === "more" && level.gap / level.bound >= 0.0005
      ? ` (${percent(level.gap / level.bound)})`
      : "";
  return `${level.title}: within ${level.format(level.gap)}${share} of the best possible`;
}
