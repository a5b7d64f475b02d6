// From dropped files to a stored plan. It asks only for what the files leave out.

import * as api from "../api.js";
import { problemView } from "../parts/problem.js";
import { fieldsOf } from "../parts/quantity-field.js";
import { save } from "../parts/save.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { findPasses, importTasks, isOrbits, saysOrbits, saysTasks } from "./files.js";
import {
  ORBIT_SETTINGS,
  TASK_SETTINGS,
  inPageWords,
  settingFields,
  settingsAskedBy,
  storedStationsField,
} from "./settings.js";
import { periodFields, readPeriod, readSites, siteFields } from "./sites.js";

export class Start {
  #state = {
    orbits: [],
    others: [],
    asked: new Set(),
    showsAll: false,
    sites: 1,
    dragging: false,
    busy: false,
    problem: null,
  };
  #redraw;
  #onPlan;

  constructor(redraw, onPlan) {
    this.#redraw = redraw;
    this.#onPlan = onPlan;
  }

  view(plans) {
    const { dragging, busy, problem, orbits } = this.#state;
    const onChoose = ({ target }) => {
      this.#take([...target.files]);
      target.value = ""; // So that the same file can be chosen again once it is fixed.
    };
    const tryExample = () =>
      this.#attempt(async () => this.#onPlan(await api.storePlan(await api.getExample())));
    const saveTemplate = () => this.#attempt(async () => save(await api.getTemplate(), "plan.xlsx"));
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
      ${busy ? html`<p role="status">Working…</p>` : nothing}
      ${problemView(problem && { message: problem.message, errors: problem.errors?.map(inPageWords) })}
      ${orbits.length ? this.#orbitsForm(plans) : this.#tasksForm(plans)}`;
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
      this.#update({ orbits, others });
      if (!orbits.length) await this.#import(await fieldsOf(document.forms.tasks));
    });
  }

  async #import(fields) {
    try {
      this.#onPlan(await importTasks(this.#state.others, fields));
    } catch (problem) {
      if (!saysOrbits(problem) || this.#state.others.length > 1) throw problem;
      this.#update({ orbits: this.#state.others, others: [] });
    }
  }

  async #predict(fields) {
    const { orbits, others } = this.#state;
    const { kind, channel_rates_mbps, encoding, min_peak_elevation_deg, resources_plan } = fields;
    const name = orbits[0].name.replace(/\.\w+$/, "");
    const resources = others.length || resources_plan ? others.slice(0, 1) : [readSites(fields, name)];
    const settings = { kind, channel_rates_mbps, encoding, min_peak_elevation_deg, resources_plan };
    try {
      if (others.length > 1) throw new Error("With orbits, drop one other file at most: the stations.");
      const plan = await findPasses(orbits, resources, { ...settings, ...readPeriod(fields) });
      // Typed stations come with no satellites, so it is no news that these were added.
      const isNews = ({ message }) =>
        others.length || resources_plan || !message.includes("not in the resources");
      this.#onPlan({ ...plan, warnings: plan.warnings.filter(isNews) });
    } catch (problem) {
      if (!saysTasks(problem)) throw problem;
      this.#update({ orbits: [], others: [...orbits, ...others] });
      await this.#import({});
    }
  }

  #tasksForm(plans) {
    const { others, problem, busy, showsAll } = this.#state;
    return html`<form
      class="card"
      name="tasks"
      ?hidden=${!others.length || (!problem && !showsAll)}
      @submit=${this.#submitter(this.#import)}
    >
      ${this.#settingsView(TASK_SETTINGS, plans)}
      <footer>
        ${this.#footnote(others)}<button class="primary" ?disabled=${busy}>Import again</button>
      </footer>
    </form>`;
  }

  #orbitsForm(plans) {
    const { orbits, others, sites, busy } = this.#state;
    return html`<form class="card" name="orbits" @submit=${this.#submitter(this.#predict)}>
      <h2>
        These are orbits.
        ${others.length ? `The stations come from ${others[0].name}.` : "Where are your stations?"}
      </h2>
      ${others.length ? nothing : siteFields(sites, () => this.#update({ sites: sites + 1 }))}
      ${periodFields()} ${this.#settingsView(ORBIT_SETTINGS, others.length ? [] : plans)}
      <footer>
        ${this.#footnote(orbits)}<button class="primary" ?disabled=${busy}>Find the passes</button>
      </footer>
    </form>`;
  }

  #settingsView(names, plans) {
    const { asked, showsAll } = this.#state;
    return html`${settingFields(names, showsAll ? new Set(names) : asked)}
    ${showsAll && plans.length ? storedStationsField(plans) : nothing}`;
  }

  #footnote(files) {
    const more = html`<button type="button" class="link" @click=${() => this.#update({ showsAll: true })}>
      More settings
    </button>`;
    return html`<span class="others hint">${files.map(({ name }) => name).join(", ")}</span
      >${this.#state.showsAll ? nothing : more}`;
  }

  #submitter(method) {
    return (event) => {
      event.preventDefault();
      this.#attempt(async () => method.call(this, await fieldsOf(event.target)));
    };
  }
}
