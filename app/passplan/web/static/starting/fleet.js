// Choosing satellites from a file of orbits, which may be a whole catalogue.

import { compareText, count, day, number, toSeconds } from "../format.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const MOST_CHOSEN_AT_FIRST = 20;
const MOST_SHOWN = 300;

export class Fleet {
  #found;
  #chosen;
  #query = "";
  #redraw;

  /** `found` are in the file. Of those, the `known` ones are chosen at first, or else all of a short list. */
  constructor(found, known, redraw) {
    const names = new Set(known.map(({ id }) => id));
    const listed = found.filter(({ id }) => names.has(id));
    this.#found = found.toSorted((a, b) => compareText(a.id, b.id));
    this.#chosen = new Set(listed.length || found.length > MOST_CHOSEN_AT_FIRST ? listed : found);
    this.#redraw = redraw;
  }

  get chosen() {
    return this.#found.filter((each) => this.#chosen.has(each));
  }

  has(id) {
    return this.#found.some((each) => each.id === id);
  }

  view() {
    const wanted = this.#query.trim().toLowerCase();
    const matches = this.#found.filter(({ id, norad_id }) =>
      `${id} ${norad_id}`.toLowerCase().includes(wanted),
    );
    const choose = (satellites, isChosen) => {
      for (const each of satellites) this.#chosen[isChosen ? "add" : "delete"](each);
      this.#redraw();
    };
    const search = ({ target }) => {
      this.#query = target.value;
      this.#redraw();
    };
    const item = (each) =>
      html`<label
        class="flag"
        title="Number ${each.norad_id ?? "unknown"}${each.epoch ? `, elements of ${day(toSeconds(each.epoch))}` : ""}"
      >
        <input
          type="checkbox"
          .checked=${this.#chosen.has(each)}
          @change=${({ target }) => choose([each], target.checked)}
        />${each.id}
      </label>`;
    return html`<fieldset>
      <legend class="unseen">Satellites</legend>
      <div class="controls">
        <input
          type="search"
          aria-label="Find a satellite"
          placeholder="Find by name or number"
          @input=${search}
          @keydown=${(event) => event.key === "Enter" && event.preventDefault()}
        />
        <button type="button" @click=${() => choose(matches, true)}>
          Choose ${wanted ? "these" : "all"}
        </button>
        <button type="button" @click=${() => choose(matches, false)}>
          Choose none${wanted ? " of these" : ""}
        </button>
        <span role="status"
          >${number(this.#chosen.size)} of ${count(this.#found.length, "satellite")} chosen</span
        >
      </div>
      <div class="checklist wide">${matches.slice(0, MOST_SHOWN).map(item)}</div>
      ${matches.length > MOST_SHOWN ? html`<p class="hint">These are the first ${MOST_SHOWN}. Search for the others.</p>` : nothing}
    </fieldset>`;
  }
}
