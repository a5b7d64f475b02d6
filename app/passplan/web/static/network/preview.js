// Shows what a change would do to a network, publishes it on the revision that was previewed, and says if it did
// something else after all.

import * as api from "../api.js";
import { formDialog } from "../parts/dialog.js";
import { textField } from "../parts/fields.js";
import { warningsView } from "../parts/problem.js";
import { seesAll } from "../parts/roles.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { askedView } from "./asked.js";
import { balanceView, countEvents, eventsView } from "./events.js";

const MOST_OVERTAKERS = 50;

/**
 * `send(query, tag)` makes the request, for the board on screen. Resolves to whether the change was published.
 * It throws if the service refuses the preview.
 */
export async function openPreview(workspace, title, send, note = "") {
  const { source } = workspace;
  let base, preview;

  /** Resolves to nothing if the network has moved on. */
  async function attempt(query) {
    try {
      return await send({ now: source.replayTime, ...query }, base.tag);
    } catch (problem) {
      if (problem.status !== api.PRECONDITION_FAILED) throw problem;
      await source.catchUp(workspace);
    }
  }

  async function tryOut() {
    for (preview = null; !preview;) {
      base = source.network;
      preview = await attempt({ dry_run: true });
    }
  }

  async function publish({ note }) {
    if (!preview) {
      await tryOut();
      refuse("The last preview was lost.");
    }
    for (;;) {
      const [seen, seenOn] = [preview, base.revision];
      const published = await attempt({ note });
      if (published) {
        await source.catchUp(workspace).catch(() => {}); // Following the network will try again.
        return published;
      }
      const { items } = await api.listRevisions(source.id, { after: seenOn, limit: MOST_OVERTAKERS });
      await tryOut();
      // A network makes revisions in which only time passes. They are no reason to ask again.
      const rival = items.findLast(({ asked }) => asked && asked.kind !== "time");
      if (rival) refuse(`${rival.author ?? "Someone else"} published revision ${rival.revision} first.`);
      if (differ(seen, preview)) refuse("The network has moved on, and the result would now be another.");
    }
  }

  await tryOut();
  workspace.update({ notice: null });
  const published = await formDialog({
    title,
    body: () =>
      html`${preview ? previewView(preview, base.revision, seesAll(workspace.caller)) : nothing}
      ${textField("Note for the history", "note", note, { placeholder: "Why, in a few words" })}`,
    action: "Publish",
    submit: publish,
  });
  if (published && differ(preview, published)) await tellDifference(preview, published);
  return Boolean(published);
}

function refuse(why) {
  throw new Error(`${why} Nothing of yours is published. Check this preview, and publish again.`);
}

function previewView({ events, warnings, asked }, base, seesEverything) {
  return html`${askedView(asked)} ${warningsView(warnings)}
    <p>
      <b>${countEvents(events)}</b>, compared with revision
      ${base}${seesEverything ? "" : ", of what you can see"}.
    </p>
    ${events.length ? [eventsView(events), balanceView(events)] : nothing}`;
}

const resultOf = ({ type, task, after }) =>
  JSON.stringify([type, task, after.map(({ antenna, start, end }) => [antenna, start, end])]);

function eventsOnlyIn(one, other) {
  const results = new Set(other.events.map(resultOf));
  return one.events.filter((event) => !results.has(resultOf(event)));
}

const differ = (one, other) => eventsOnlyIn(one, other).length + eventsOnlyIn(other, one).length > 0;

function tellDifference(preview, published) {
  const part = (heading, events) =>
    events.length
      ? html`<h3>${heading}</h3>
          ${eventsView(events, heading)}`
      : nothing;
  return formDialog({
    title: "Published, but not as previewed",
    body: html`<p class="notice" role="alert">
        Revision ${published.revision} is in force, and differs from the preview. The clock has gone on since
        then, or the search found another schedule.
      </p>
      ${part("What happened instead", eventsOnlyIn(published, preview))}
      ${part("What did not happen", eventsOnlyIn(preview, published))}`,
  });
}
