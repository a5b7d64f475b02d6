// The History tab: a network's revisions, newest first.

import * as api from "../api.js";
import { count, dayAndClock, toSeconds } from "../format.js";
import { numberField } from "../parts/fields.js";
import { problemView, warningsView } from "../parts/problem.js";
import { seesAll } from "../parts/roles.js";
import { networkAddress } from "../routes.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { askedView } from "./asked.js";
import { countEvents, eventsView } from "./events.js";

const PAGE_REVISIONS = 20;

export class History {
  #source;
  #known = new Map(); // By number.
  #wanted = PAGE_REVISIONS;
  #opened = new Set();
  #isLoading = false;
  #problem = null;

  constructor(source) {
    this.#source = source;
  }

  view(workspace) {
    const { revision: newest, oldest_revision: oldest } = this.#source.network;
    const numbers = Array.from(
      { length: Math.min(this.#wanted, newest - oldest + 1) },
      (_, back) => newest - back,
    );
    const missing = numbers.findLast((number) => !this.#known.has(number));
    if (missing && !this.#isLoading && !this.#problem) this.#load(workspace, missing);
    const showMore = (more) => () => {
      [this.#wanted, this.#problem] = [this.#wanted + more, null];
      workspace.update({});
    };
    return html`<div class="page history" tabindex="0">
      ${this.#compareView(oldest, newest)}
      <ul aria-label="Revisions">
        ${this.#itemsView(
          workspace,
          numbers.flatMap((number) => this.#known.get(number) ?? []),
        )}
      </ul>
      ${this.#problem ? html`${problemView(this.#problem)}<button @click=${showMore(0)}>Try again</button>` : nothing}
      ${numbers.at(-1) > oldest ? html`<button class="more" @click=${showMore(PAGE_REVISIONS)}>Show older</button>` : nothing}
    </div>`;
  }

  async #load(workspace, from) {
    this.#isLoading = true;
    try {
      const { items } = await api.listRevisions(this.#source.id, { after: from - 1, limit: PAGE_REVISIONS });
      if (items[0]?.revision !== from) throw new Error(`Revision ${from} is no longer kept.`);
      for (const item of items) this.#known.set(item.revision, item);
    } catch (problem) {
      this.#problem = problem;
    }
    this.#isLoading = false;
    workspace.update({});
  }

  #compareView(oldest, newest) {
    const limits = { min: oldest, max: newest, required: true };
    const onSubmit = (event) => {
      event.preventDefault();
      location.hash = networkAddress(this.#source.id, Object.fromEntries(new FormData(event.target)));
    };
    return html`<form class="compare" aria-label="Compare two revisions" @submit=${onSubmit}>
      ${numberField("From revision", "against", Math.max(oldest, newest - 1), limits)}
      ${numberField("To revision", "revision", newest, limits)}
      <button>Compare</button>
    </form>`;
  }

  /** A network that runs by itself makes many revisions that tell nothing. Each run of them is one line. */
  #itemsView(workspace, revisions) {
    const isQuiet = (each) => each && !each.events.length && (!each.asked || each.asked.kind === "time");
    return revisions.map((each, index) => {
      if (!isQuiet(each)) return this.#revisionView(workspace, each);
      if (isQuiet(revisions[index + 1])) return nothing;
      const newest = revisions[revisions.findLastIndex((other, at) => at < index && !isQuiet(other)) + 1];
      const name =
        newest === each ? `Revision ${each.revision}` : `Revisions ${each.revision} to ${newest.revision}`;
      const what = seesAll(workspace.caller) ? "no contact changed" : "nothing of yours changed";
      return html`<li class="quiet hint" aria-label=${name}>${name}: ${what}.</li>`;
    });
  }

  #revisionView(workspace, { revision, author, note, at, events, asked, warnings }) {
    const { id, network } = this.#source;
    const title = `Go back to the plan of revision ${revision}`;
    const send = (query, tag) => api.changeNetwork(id, { revert_to: revision }, query, tag);
    const goBack = () => this.#source.preview(workspace, title, send, `Back to revision ${revision}`);
    const onToggle = ({ target }) => {
      this.#opened[target.open ? "add" : "delete"](revision);
      workspace.update({});
    };
    const isInForce = revision === network.revision;
    return html`<li class="card" aria-label="Revision ${revision}">
      <header>
        <h2>Revision ${revision} ${isInForce ? html`<span class="gain">in force</span>` : nothing}</h2>
        <small>${dayAndClock(toSeconds(at))} UTC${author ? `, by ${author}` : ""}</small>
        <a
          href=${networkAddress(id, { revision, against: revision > network.oldest_revision && revision - 1 })}
          >Show</a
        >
        ${!isInForce && workspace.may("plan") ? html`<button @click=${goBack}>Go back to this…</button>` : nothing}
      </header>
      ${note ? html`<p>${note}</p>` : nothing} ${askedView(asked)}
      <details .open=${this.#opened.has(revision)} @toggle=${onToggle}>
        <summary>
          ${countEvents(events)}${warnings.length ? `, ${count(warnings.length, "warning")}` : ""}
        </summary>
        ${this.#opened.has(revision) ? [eventsView(events), warningsView(warnings)] : nothing}
      </details>
    </li>`;
  }
}
