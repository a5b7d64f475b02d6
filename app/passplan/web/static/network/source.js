// Where a network's schedule comes from and goes to. `schedule/job-source.js` is the same for a job.

import * as api from "../api.js";
import { EditList } from "../editing/edits.js";
import { clockS, dayAndClock, toRfc3339, toSeconds } from "../format.js";
import { seesAll } from "../parts/roles.js";
import { networkAddress } from "../routes.js";
import { buildBoard, cover } from "../schedule/board.js";
import { compareContacts } from "../schedule/changes.js";
import { mayHaveOrbits } from "../sky/sky.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { attentionView } from "./attention.js";
import { History } from "./history.js";
import { logView } from "./log.js";
import { nowView } from "./now.js";
import { passesView } from "./passes.js";
import { openPreview } from "./preview.js";

const DAY_S = 86400;
const SHOWN_PAST_S = 1800;
const LEAST_AHEAD_S = 3600;
const FLOWN_S = 12 * 3600; // So much of the log is on the board. The Log tab has the rest.
const LOG_PAGE = 5000;
const NO_CONTINUATION = 409;

export class NetworkSource {
  commitLabel = "Preview and publish…";
  proposeLabel = "Preview…";
  isNetwork = true;
  isOutOfTouch = false;
  #history = new History(this);

  /** `query` is that of the address. With a `revision` or `against`, this shows history and takes no edits. */
  constructor(name, caller, query) {
    this.id = name;
    this.name = `network ${name}`;
    this.caller = caller;
    this.query = { revision: Number(query.get("revision")), against: Number(query.get("against")) };
    this.showsHistory = Boolean(this.query.revision || this.query.against);
    this.firstTab = this.showsHistory ? "timeline" : "now";
  }

  get tabs() {
    const history = (workspace) => this.#history.view(workspace);
    if (this.showsHistory) return { history };
    const passes = mayHaveOrbits({ source: this, caller: this.caller, board: this.board }) && {
      passes: passesView,
    };
    return { now: nowView, ...passes, log: logView, history };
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
    const [schedule, plan, levels, revision, earlier, log] = await Promise.all([
      api.getNetworkSchedule(this.id, number),
      planned,
      seesAll(this.caller) ? planned.then((plan) => api.getLevels(plan.rules?.objective, "high")) : null,
      isFirstDraw
        ? { revision: number, now: network.now, at: network.updated_at }
        : api.getRevision(this.id, number),
      this.query.against && api.getNetworkSchedule(this.id, this.query.against),
      this.showsHistory ? [] : this.#recentLog(network),
    ]);
    if (this.revision?.revision >= number) return this.board; // A later load has overtaken this one.
    Object.assign(this, { network, revision });
    const changes = earlier
      ? compareContacts(earlier.contacts, schedule.contacts, toSeconds(revision.now))
      : null;
    this.board = buildBoard(plan, schedule, levels, changes, log);
    this.board.horizon = withNow(this.board.horizon, this.now());
    return this.board;
  }

  #recentLog(network) {
    const now = isReplay(network) ? toSeconds(network.now) : Math.max(toSeconds(network.now), clockS());
    const query = { start: toRfc3339(now - FLOWN_S), limit: LOG_PAGE };
    return api.everyItem((cursor) => api.getList(this.id, "log", { ...query, cursor }));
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
        await (items.length ? this.catchUp(workspace) : this.#renewAlerts());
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

  /** They come and go with the clock, in no revision. */
  async #renewAlerts() {
    const { tag, alerts } = await api.getNetwork(this.id);
    if (tag === this.network.tag) this.network.alerts = alerts;
  }

  async catchUp(workspace) {
    const board = await this.load();
    if (board !== workspace.board) workspace.setBoard(board);
  }

  get isReplay() {
    return isReplay(this.network);
  }

  /** For a change's `now`. Without it, a change would bring a replay to the present for good. */
  get replayTime() {
    return this.isReplay ? toRfc3339(toSeconds(this.network.now)) : null;
  }

  get isEditable() {
    return !this.showsHistory && (!this.isReplay || this.caller.role === "operator");
  }

  now() {
    const own = toSeconds(this.revision.now);
    return this.showsHistory || this.isReplay ? own : Math.max(own, clockS());
  }

  frozenUntil = () => this.now() + this.network.lead_s;
  address = (query) => networkAddress(this.id, { ...this.query, ...query });
  export = (format, filters) => api.exportNetwork(this.id, this.revision.revision, format, filters);
  comparedWith = (task) =>
    html`<a href=${networkAddress(this.id, { revision: this.query.against, task })}
      >revision ${this.query.against}</a
    >`;
  actionsView = () => nothing;
  attentionView = attentionView;

  /** Publishes the list of edits. */
  async commit(workspace) {
    const sent = new EditList(workspace.edits.all);
    if (await this.preview(workspace, "Publish the edits", this.#senderOf(workspace, sent)))
      workspace.edits.remove(...sent.all);
  }

  /** Previews and publishes one edit by itself. It throws a refusal, for the dialog that it came from to show. */
  propose(workspace, edit) {
    return openPreview(workspace, edit.text, this.#senderOf(workspace, new EditList([edit])));
  }

  /** `openPreview` for a button that is in no dialog. */
  async preview(workspace, ...rest) {
    workspace.update({ notice: html`<p class="notice" role="status">Working out what would change…</p>` });
    let isPublished = false;
    await workspace.attempt(async () => {
      isPublished = await openPreview(workspace, ...rest);
    });
    return isPublished;
  }

  /** Publishes at once what moves no contact. */
  report(workspace, changes) {
    return workspace.attempt(async () => {
      await api.changeNetwork(this.id, changes, { now: this.replayTime });
      await this.catchUp(workspace);
    });
  }

  #senderOf(workspace, edits) {
    return (query, tag) => api.changeNetwork(this.id, edits.toChanges(workspace.board), query, tag);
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

/** An operator gave it a time in the past. */
const isReplay = ({ now, updated_at }) => toSeconds(updated_at) - toSeconds(now) > 3600;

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
