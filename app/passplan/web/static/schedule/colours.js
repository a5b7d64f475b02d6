// Which of the hues a satellite has: its own, or its mission's. It keeps that hue for as long as the page is open.

import { compareText } from "../format.js";
import { html } from "../vendor/lit-html/lit-html.js";

export const HUES = 10; // As in styles/colours.css. With more satellites, they repeat.

export class Palette {
  #hues = { satellite: new Map(), mission: new Map() };
  #missions = new Map();

  /** "satellite", "mission" or "kind". With "kind", only the timeline's bars have the colours of their kinds. */
  colourBy = "satellite";

  constructor(board) {
    this.learn(board);
    if (this.hasMissions && board.satellitesById.size > HUES) this.colourBy = "mission";
  }

  learn({ satellitesById }) {
    this.#missions = new Map([...satellitesById.values()].map(({ id, mission }) => [id, mission ?? id]));
    for (const [by, hues] of Object.entries(this.#hues)) {
      for (const name of this.#names(by)) if (!hues.has(name)) hues.set(name, hues.size % HUES);
    }
  }

  get hasMissions() {
    return [...this.#missions].some(([satellite, mission]) => satellite !== mission);
  }

  hueOf(satellite) {
    if (this.colourBy !== "mission") return this.#hues.satellite.get(satellite);
    return this.#hues.mission.get(this.#missions.get(satellite));
  }

  /** Each name with its hue, unless there are too many to tell apart. */
  get key() {
    const names = this.colourBy === "kind" ? [] : this.#names(this.colourBy);
    return names.length > HUES ? [] : names.map((name) => [name, this.#hues[this.colourBy].get(name)]);
  }

  /** A satellite's name, after a dot of its colour. */
  nameView(satellite) {
    return html`<span class="swatch hue-${this.hueOf(satellite)}"></span>${satellite}`;
  }

  #names(by) {
    return [...new Set(by === "mission" ? this.#missions.values() : this.#missions.keys())].sort(compareText);
  }
}
