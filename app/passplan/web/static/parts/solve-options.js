// The fields of a job's options, and their translation into the body of POST /v1/plans/{id}/jobs.

import { html } from "../vendor/lit-html/lit-html.js";
import { quantityField } from "./quantity-field.js";

const ALGORITHMS = {
  swarm: "Swarm (recommended)",
  exact: "Exact (CP-SAT, if installed)",
  "paper-hpso": "The paper's improved PSO",
  "paper-pso": "The paper's plain PSO",
  "paper-ga": "The paper's genetic algorithm",
};

/** The paper's algorithms take no baseline. */
export const REPLANNING_ALGORITHMS = ["swarm", "exact"];

export const optionFields = (algorithms = Object.keys(ALGORITHMS)) => html`
  <details>
    <summary>Solver settings</summary>
    <div class="fields">
      <label>
        Algorithm
        <select name="algorithm">
          ${algorithms.map((value) => html`<option value=${value}>${ALGORITHMS[value]}</option>`)}
        </select>
      </label>
      ${quantityField("Time limit (seconds)", "time_limit_s", "", { kind: "duration", min: 0.01, placeholder: "Until it converges" })}
      <label class="narrow">Seed <input name="seed" type="number" min="0" value="1" /></label>
    </div>
  </details>
`;

export function readOptions({ algorithm, time_limit_s, seed }) {
  return { algorithm, time_limit_s: time_limit_s && Number(time_limit_s), seed: seed && Number(seed) };
}
