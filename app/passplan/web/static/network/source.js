// Where a network's schedule comes from and goes to. `schedule/job-source.js` is the same for a job.

import * as api from "../api.js";
import { clockS, dayAndClock, toRfc3339, toSeconds } from "../format.js";
import { seesAll } from "../parts/roles.js";
import { networkAddress } from "../routes.js";
import { buildBoard, cover } from "../schedule/board.js";
import { compareContacts } from "../schedule/changes.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { History } from "./history.js";
import { openPreview } from "./preview.js";

const DAY_S = 86400;
const SHOWN_PAST_S = 1800;
const LEAST_AHEAD_S = 3600;
const NO_CONTINUATION = 409;

export class NetworkSource {
  commitLabel = "Preview and publish…";
  isOutOfTouch = false;

  /** `query` is that of the address. With a `revision` or `against`, this shows history and takes no edits. */
  constructor(name, caller, query) {
    this.id = name;
    this.name = `network ${name}`;
    this.caller = caller;
    this.query = { revision: Number(query.get("revision")), against: Number(query.get("against")) };
    this.showsHistory = Boolean(this.query.revision || this.query.against);
    const history = new History(this);
    this.tabs = { history: (workspace) => history.view(workspace) };
  }

  /** Resolves to the board. Afterwards `network` and `revision` are what it shows. */
  async load() {
    const shown = this.network;
    const network = await api.getNetwork(this.id);
    const isLater = network.id === shown?.id && network.revision > shown.revision;
    if (shown && !isLater && network.tag !== shown.tag) return startAfresh();
    const number = this.query.revision || network.revision;
    const planned = api.getOwnPlan(this.id, number);
    // A first revision has an event for every task, so the first draw does not wait for its author.
    const isFirstDraw = !this.board && !this.showsHistory;
    const [schedule, plan, levels, revision, earlier] = await Promise.all([
      api.getNetworkSchedule(this.id, number),
      planned,
      seesAll(this.caller) ? planned.then((plan) => api.getLevels(plan.rules?.objective, "high")) : null,
      isFirstDraw
        ? { revision: number, now: network.now, at: network.updated_at }
        : api.getRevision(this.id, number),
      this.query.against && api.getNetworkSchedule(this.id, this.query.against),
    ]);
    if (this.revision?.revision >= number) return this.board; // A later load has overtaken this one.
    Object.assign(this, { network, revision });
    const changes = earlier
      ? compareContacts(earlier.contacts, schedule.contacts, toSeconds(revision.now))
      : null;
    this.board = buildBoard(plan, schedule, levels, changes);
    this.board.horizon = withNow(this.board.horizon, this.now());
    return this.board;
  }

  /** Shows each new revision as it comes, until the page is left. */
  async follow(workspace, signal) {
    const shown = this.revision;
    const showAuthor = ({ author }) => {
      shown.author = author;
      workspace.update({});
    };
    api.getRevision(this.id, shown.revision).then(showAuthor, () => this.#setOutOfTouch(workspace, true));
    while (!signal.aborted) {
      try {
        const query = {
          after: this.revision.revision,
          tag: this.network.tag,
          limit: 1,
          wait: this.isOutOfTouch ? 0 : api.LONG_POLL_S,
        };
        const { items } = await api.listRevisions(this.id, query, signal);
        if (items.length) await this.catchUp(workspace);
        this.#setOutOfTouch(workspace, false);
      } catch (problem) {
        if (signal.aborted) return;
        if (problem.status === NO_CONTINUATION) return startAfresh();
        if (!api.isOutOfTouch(problem)) throw problem;
        this.#setOutOfTouch(workspace, true);
        await api.pauseBeforeRetry();
      }
    }
  }

  async catchUp(workspace) {
    const board = await this.load();
    if (board !== workspace.board) workspace.setBoard(board);
  }

  /** An operator gave it a time in the past. A change without that would bring it to the present for good. */
  get isReplay() {
    return toSeconds(this.network.updated_at) - toSeconds(this.network.now) > 3600;
  }

  get isEditable() {
    return !this.showsHistory && (!this.isReplay || this.caller.role === "operator");
  }

  now() {
    const own = toSeconds(this.revision.now);
    return this.showsHistory || this.isReplay ? own : Math.max(own, clockS());
  }

  frozenUntil = () => this.now() + this.network.lead_s;
  address = (task) => networkAddress(this.id, { ...this.query, task });
  export = (format, filters) => api.exportNetwork(this.id, this.revision.revision, format, filters);
  comparedWith = (task) =>
    html`<a href=${networkAddress(this.id, { revision: this.query.against, task })}
      >revision ${this.query.against}</a
    >`;
  actionsView = () => nothing;

  /** Only if the revision on screen is still in force. */
  send(changes, tag, query = {}) {
    const now = this.isReplay && toRfc3339(toSeconds(this.network.now));
    return api.changeNetwork(this.id, changes, { now, ...query }, tag);
  }

  async commit(workspace) {
    const sent = workspace.edits.all;
    const isDone = await openPreview(workspace, "Publish the edits", () =>
      workspace.edits.toChanges(workspace.board),
    );
    if (isDone) workspace.edits.remove(...sent);
  }

  statusView() {
    const { revision, author, at } = this.revision;
    const inForce = html`<a href=${networkAddress(this.id)}>Back to what is in force</a>`;
    const made = `${author ? `By ${author}, ` : ""}${dayAndClock(toSeconds(at))} UTC`;
    const [style, title, note] = this.isOutOfTouch
      ? ["stale", `Revision ${revision} may be out of date`, "The service is not answering. Still trying…"]
      : this.showsHistory
        ? ["stale", `Revision ${revision} of ${this.network.revision}, to read only`, inForce]
        : ["proved", `In force: revision ${revision}${this.isReplay ? " (replay)" : ""}`, made];
    return html`<p class="verdict ${style}" role="status">
      <strong>${title}</strong> <small>${note}</small>
    </p>`;
  }

  #setOutOfTouch(workspace, isOutOfTouch) {
    if (isOutOfTouch === this.isOutOfTouch) return;
    this.isOutOfTouch = isOutOfTouch;
    workspace.update({});
  }
}

/** The network was made again, or restored from a backup, so nothing that the page knows of it holds. */
function startAfresh() {
  location.reload();
  return new Promise(() => {});
}

/** The time axis reaches back to now, unless the plan is still days away. */
function withNow(horizon, now) {
  const present = { start: now - SHOWN_PAST_S, end: now + LEAST_AHEAD_S };
  return !horizon ? present : horizon.start - now < 2 * DAY_S ? cover([horizon, present]) : horizon;
}
