// From dropped files to a network or a stored plan. It asks only for what the files leave out.

import * as api from "../api.js";
import { firstWarnings, problemView } from "../parts/problem.js";
import { fieldsOf } from "../parts/quantity-field.js";
import { save } from "../parts/save.js";
import { networkAddress, planAddress } from "../routes.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { importTasks, isOrbits, saysOrbits, saysTasks } from "./files.js";
import { FromOrbits } from "./from-orbits.js";
import { startExample } from "./networks.js";
import {
  TASK_SETTINGS,
  inPageWords,
  settingFields,
  settingsAskedBy,
  storedStationsField,
} from "./settings.js";

export class Start {
  #state = {
    orbits: [],
    others: [],
    fromOrbits: null, // The form for `orbits`, once they are read.
    asked: new Set(),
    showsAll: false,
    dragging: false,
    busy: false,
    problem: null,
  };
  #redraw;
  #goTo;

  /** `goTo` is given the address of what was made. */
  constructor(redraw, goTo) {
    this.#redraw = redraw;
    this.#goTo = goTo;
  }

  view(plans) {
    const { dragging, busy, problem, fromOrbits } = this.#state;
    const onChoose = ({ target }) => {
      this.#take([...target.files]);
      target.value = ""; // So that the same file can be chosen again once it is fixed.
    };
    const tryExample = () => this.#attempt(async () => this.#goTo(networkAddress(await startExample())));
    const saveTemplate = () => this.#attempt(async () => save(await api.getTemplate(), "plan.xlsx"));
    const status = html`${busy ? html`<p role="status">Working…</p>` : nothing}
    ${problemView(problem && { message: problem.message, errors: problem.errors?.map(inPageWords) })}`;
    return html`<div class="start">
        <label
          class="drop ${dragging ? "over" : ""}"
          @dragover=${() => this.#update({ dragging: true })}
          @dragleave=${() => this.#update({ dragging: false })}
          @drop=${(event) => this.#take([...event.dataTransfer.files])}
        >
          <input class="unseen" type="file" multiple @change=${onChoose} />
          <strong>Drop files here, or <u>choose them</u></strong>
          Orbits (TLE, OMM or OEM), a table of passes, an STK or GMAT report, stations, or a plan.
        </label>
        <div class="card example">
          <button class="primary" ?disabled=${busy} @click=${tryExample}>Try an example</button>
          <button class="link" @click=${saveTemplate}>Download an Excel template</button>
        </div>
      </div>
      ${fromOrbits ? this.#orbitsForm(plans, status) : status} ${this.#settingsForm(plans)}`;
  }

  #update(changes) {
    Object.assign(this.#state, changes);
    this.#redraw();
  }

  async #attempt(action) {
    this.#update({ busy: true, problem: null });
    const problem = await action().catch((problem) => problem);
    const asked = new Set([...this.#state.asked, ...(problem ? settingsAskedBy(problem) : [])]);
    this.#update({ problem, asked, busy: false });
  }

  #take(files) {
    this.#update({ dragging: false });
    if (!files.length) return;
    this.#attempt(async () => {
      const kinds = await Promise.all(files.map(isOrbits));
      const [orbits, others] = [true, false].map((kind) => files.filter((_, index) => kinds[index] === kind));
      this.#update({ orbits, others, fromOrbits: null });
      await this.#read(await fieldsOf(document.forms.settings));
    });
  }

  /** If the service says that the files are of the other kind, they are tried once as that. */
  async #read(fields, mayTurn = true) {
    const { orbits, others } = this.#state;
    try {
      await (orbits.length ? this.#readOrbits(fields) : this.#import(fields));
    } catch (problem) {
      const isOtherKind = orbits.length ? saysTasks(problem) : saysOrbits(problem) && others.length === 1;
      if (!mayTurn || !isOtherKind) throw problem;
      this.#update(
        orbits.length ? { orbits: [], others: [...orbits, ...others] } : { orbits: others, others: [] },
      );
      await this.#read(fields, false);
    }
  }

  async #import(fields) {
    const plan = await importTasks(this.#state.others, fields);
    firstWarnings.set(plan.id, plan.warnings);
    this.#goTo(planAddress(plan.id));
  }

  async #readOrbits(fields) {
    const { orbits, others } = this.#state;
    const resourcesId = others.length ? (await importTasks(others, fields)).id : fields.resources_plan;
    this.#update({ fromOrbits: await FromOrbits.open(orbits, resourcesId, fields, this.#redraw) });
  }

  #settingsForm(plans) {
    const { orbits, others, fromOrbits, problem, busy, showsAll, asked } = this.#state;
    const files = [...orbits, ...others];
    const isNeeded = showsAll || (problem && (!fromOrbits || settingsAskedBy(problem).length));
    const onSubmit = (event) => {
      event.preventDefault();
      this.#attempt(async () => this.#read(await fieldsOf(event.target)));
    };
    return html`<form class="card" name="settings" ?hidden=${!files.length || !isNeeded} @submit=${onSubmit}>
      ${settingFields(TASK_SETTINGS, showsAll ? new Set(TASK_SETTINGS) : asked)}
      ${showsAll && plans.length ? storedStationsField(plans) : nothing}
      <footer>
        <span class="others hint">${files.map(({ name }) => name).join(", ")}</span>
        ${this.#moreButton("More settings")}
        <button class="primary" ?disabled=${busy}>Import again</button>
      </footer>
    </form>`;
  }

  #orbitsForm(plans, problem) {
    const { fromOrbits, others, busy } = this.#state;
    const onSubmit = (event) => {
      event.preventDefault();
      const { submitter, target } = event;
      this.#attempt(async () => this.#goTo(await fromOrbits.make(submitter.value, await fieldsOf(target))));
    };
    const more =
      plans.length && !others.length
        ? html`<div>${this.#moreButton("Use the stations of a stored plan")}</div>`
        : nothing;
    return fromOrbits.view({ more, busy, problem, onSubmit });
  }

  #moreButton(label) {
    const showAll = () => {
      this.#update({ showsAll: true });
      [...document.forms.settings.querySelectorAll("select")].at(-1).focus();
    };
    return this.#state.showsAll
      ? nothing
      : html`<button type="button" class="link" @click=${showAll}>${label}</button>`;
  }
}
