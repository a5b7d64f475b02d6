// What a view needs from the service. A view asks each time that it is drawn, and is drawn again when an answer comes.

import { html } from "../vendor/lit-html/lit-html.js";
import { problemView } from "./problem.js";

const MOST_KEPT = 100;

export class Answers {
  #kept = new Map();
  #redraw;

  constructor(redraw) {
    this.#redraw = redraw;
  }

  /**
   * `{value}` or `{problem}`, or neither while the first answer is on its way. `question` is anything that JSON can write.
   * With another `version` it is asked again, and the old answer stands meanwhile.
   */
  get(question, ask, version = null) {
    const key = JSON.stringify(question);
    const answer = this.#kept.get(key) ?? { isStale: true };
    this.#kept.delete(key); // The last to be used are the last to be dropped.
    this.#kept.set(key, answer);
    if (this.#kept.size > MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value);
    if ((answer.isStale || answer.version !== version) && !answer.isAsking) this.#ask(answer, ask, version);
    return answer;
  }

  /** Those that pass `test` are asked again when next they are needed. */
  renew(test = () => true) {
    for (const answer of this.#kept.values()) answer.isStale ||= Boolean(test(answer));
    this.#redraw();
  }

  /** `view(value)` once there is one. */
  show({ value, problem }, view) {
    if (!problem) return value ? view(value) : html`<p class="loading" role="status">Loading…</p>`;
    const retry = () => this.renew((answer) => answer.problem);
    return html`${problemView(problem)}<button @click=${retry}>Try again</button>`;
  }

  async #ask(answer, ask, version) {
    Object.assign(answer, { isAsking: true, isStale: false, version });
    try {
      Object.assign(answer, { value: await ask(), problem: null });
    } catch (problem) {
      Object.assign(answer, { value: null, problem });
    }
    answer.isAsking = false;
    this.#redraw();
  }
}
