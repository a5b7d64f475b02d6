// From files of orbits to a live network, or to a plan to try things on. Both get what a station would want unless
// the user says otherwise: the best passes, time to turn the antenna, and each satellite in one contact at a time.

import * as api from "../api.js";
import {
  DAYS,
  FIRMNESS,
  NOTICE,
  OBJECTIVE,
  SOUND_RULES,
  SOUND_SETTINGS,
  SWITCH,
} from "../editing/network-form.js";
import { changedFields, choice, flag, formView, quantity } from "../editing/records.js";
import { firstWarnings, warningsView } from "../parts/problem.js";
import { networkAddress, planAddress } from "../routes.js";
import { KIND_NAMES } from "../schedule/board.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { findPasses, findSatellites } from "./files.js";
import { Fleet } from "./fleet.js";
import { nameField, startNetwork } from "./networks.js";
import { periodFields, readPeriod, readSites, siteFields } from "./sites.js";

const BOOKING = [
  [
    OBJECTIVE,
    SWITCH,
    quantity("Lowest peak of a pass (°)", "min_peak_elevation_deg", "angle", { max: 90, placeholder: "Any" }),
    choice("Kind of contact", "kind", Object.entries(KIND_NAMES)),
  ],
  [flag("A satellite is in one contact at a time", "exclusive")],
];
const SETTINGS = [[NOTICE, FIRMNESS, DAYS]];

export class FromOrbits {
  #files;
  #resources;
  #options;
  #fleet;
  #warnings;
  #sites = 1;
  #redraw;

  /** `resourcesId` is a stored plan that has the stations, if they are not to be typed. */
  static async open(files, resourcesId, options, redraw) {
    const [found, resources] = await Promise.all([
      findSatellites(files, { resources_plan: resourcesId, encoding: options.encoding }),
      resourcesId && api.downloadPlan(resourcesId).then(async (file) => JSON.parse(await file.text())),
    ]);
    const form = new FromOrbits();
    [form.#files, form.#resources, form.#options, form.#redraw] = [files, resources, options, redraw];
    form.#fleet = new Fleet(found.items, resources?.satellites ?? [], redraw);
    form.#warnings = found.warnings;
    return form;
  }

  /** `more` is shown under the stations. `onSubmit` is given the form's event. */
  view({ more, busy, problem, onSubmit }) {
    const resources = this.#resources;
    const addSite = () => {
      this.#sites += 1;
      this.#redraw();
    };
    const stations = resources
      ? html`<p>${resources.stations.map(({ id }) => id).join(", ")}</p>`
      : siteFields(this.#sites, addSite);
    return html`<form class="card steps" name="orbits" aria-label="Start from orbits" @submit=${onSubmit}>
      <h2>Which satellites?</h2>
      ${warningsView(this.#warnings)} ${this.#fleet.view()}
      <h2>${resources ? "The stations" : "Where are your stations?"}</h2>
      ${stations} ${more}
      <h2>What should be booked?</h2>
      ${formView(BOOKING, { ...SOUND_RULES, ...resources?.rules, exclusive: true })}
      <h2>The network</h2>
      ${nameField(this.#name)} ${formView(SETTINGS, SOUND_SETTINGS)} ${problem ?? nothing}
      <footer><button class="primary" value="network" ?disabled=${busy}>Start the network</button></footer>
      <details>
        <summary>Only make a plan, for any dates</summary>
        <div class="solve">
          ${periodFields()} <button value="plan" ?disabled=${busy}>Find the passes</button>
        </div>
      </details>
    </form>`;
  }

  /** Resolves to the address of what it has made: a "network" or a "plan". */
  async make(what, typed) {
    const plan = this.#planOf(typed);
    const options = { encoding: this.#options.encoding };
    if (what === "plan") {
      const resources = new File([JSON.stringify(plan)], "stations.json");
      const made = await findPasses(this.#files, [resources], {
        ...options,
        ...readPeriod(typed),
        listed_only: true,
      });
      firstWarnings.set(made.id, made.warnings);
      return planAddress(made.id);
    }
    const settings = { tolerance_s: SOUND_SETTINGS.tolerance_s, ...changedFields(SETTINGS, {}, typed) };
    await startNetwork(typed.name, plan, await this.#filesOfChosen(), settings, options);
    return networkAddress(typed.name);
  }

  get #name() {
    return this.#files[0].name.replace(/\.\w+$/, "");
  }

  /** A network takes one file at a time, and refuses one that has none of its satellites. */
  async #filesOfChosen() {
    if (this.#files.length === 1) return this.#files;
    const { chosen } = this.#fleet;
    const isChosen = (found) =>
      chosen.some(({ id, norad_id }) => id === found.id || (norad_id && norad_id === found.norad_id));
    const contents = await Promise.all(
      this.#files.map((file) => findSatellites([file], { encoding: this.#options.encoding })),
    );
    return this.#files.filter((_, index) =>
      contents[index].items.some((found) => found.epoch === null || isChosen(found)),
    );
  }

  #planOf(typed) {
    const { history, predicted, ...base } = this.#resources ?? { stations: readSites(typed) };
    const { chosen } = this.#fleet;
    if (!chosen.length) throw new Error("Choose at least one satellite.");
    const {
      objective = "tasks",
      antenna_switch_s,
      exclusive = false,
      ...passes
    } = changedFields(BOOKING, {}, typed);
    const known = new Map(base.satellites?.map((satellite) => [satellite.id, satellite]));
    const rates = this.#options.channel_rates_mbps?.split(/[,;]/).map(Number);
    const satellites = chosen.map(({ id, norad_id }) => {
      const given = known.get(id) ?? {};
      return {
        id,
        norad_id,
        exclusive,
        channel_rates_mbps: rates,
        ...given,
        passes: { ...passes, ...given.passes },
      };
    });
    // A satellite that the stations' file lists, and the orbits lack, stays for its orbit to come.
    const waiting = [...known.values()].filter(({ id }) => !this.#fleet.has(id));
    const rules = { ...base.rules, objective, antenna_switch_s };
    return { name: this.#name, ...base, rules, satellites: [...satellites, ...waiting], tasks: [] };
  }
}
