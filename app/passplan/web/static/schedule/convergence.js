// The best score so far against the solver's iterations, one level at a time.

import { count, number } from "../format.js";
import { html, svg } from "../vendor/lit-html/lit-html.js";
import { levelsOf } from "./levels.js";

const PLOT = { left: 84, right: 440, top: 10, bottom: 150 };

export function convergenceView(workspace) {
  const { convergence, solver } = workspace.board.schedule;
  const { history, iterations, converged_at } = convergence;
  const levels = levelsOf(workspace.board);
  const stepsOf = ({ name }) => new Set(history.map(({ score }) => score[name])).size;
  const liveliest = levels.reduce((best, level) => (stepsOf(level) > stepsOf(best) ? level : best));
  const level = levels.find(({ name }) => name === workspace.state.curve) ?? liveliest;
  const points = history.map(({ iteration, score }) => ({ iteration, value: score[level.name] }));
  const option = ({ name, title }) =>
    html`<option value=${name} .selected=${name === level.name}>${title}</option>`;
  return html`
    <select aria-label="Level to plot" @change=${(event) => workspace.update({ curve: event.target.value })}>
      ${levels.map(option)}
    </select>
    ${points.length ? curveView(points, iterations, level) : ""}
    <p class="hint">
      ${solver.algorithm}, seed ${solver.seed}: ${count(iterations, "iteration")} in ${number(solver.seconds)}
      s.
      ${converged_at ? `The last gain was at iteration ${number(converged_at)}.` : "None improved on the first schedule."}
    </p>
  `;
}

function curveView(points, iterations, { title, format }) {
  const { left, right, top, bottom } = PLOT;
  const values = points.map(({ value }) => value);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const xOf = (iteration) => left + ((right - left - 16) * iteration) / Math.max(1, iterations);
  const yOf = (value) =>
    bottom - 10 - (bottom - top - 10) * (high > low ? (value - low) / (high - low) : 0.5);
  const steps = points.map(({ iteration, value }) => `H${xOf(iteration)} V${yOf(value)}`).join(" ");
  const valueLabel = (value) =>
    svg`<text x=${left - 6} y=${yOf(value) + 4} text-anchor="end">${format(value)}</text>`;
  const description = `${title} went from ${format(values[0])} to ${format(values.at(-1))}`;
  return html`<svg class="curve" viewBox="0 0 450 172" role="img" aria-label=${description}>
    <path class="frame" d="M${left} 0 V${bottom} H${right}" />
    <path class="line" d="M${xOf(points[0].iteration)} ${yOf(values[0])} ${steps} H${right}" />
    ${points.map(({ iteration, value }) => svg`<circle cx=${xOf(iteration)} cy=${yOf(value)} r="2.5" />`)}
    ${[...new Set([low, high])].map(valueLabel)}
    <text x=${left} y=${bottom + 16}>0</text>
    <text x=${(left + right) / 2} y=${bottom + 16} text-anchor="middle">Iteration</text>
    <text x=${xOf(iterations)} y=${bottom + 16} text-anchor="middle">${number(iterations)}</text>
  </svg>`;
}
