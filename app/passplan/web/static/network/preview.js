// Shows what changes would do to a network, and publishes exactly those on the revision that was previewed.

import { formDialog } from "../parts/dialog.js";
import { textField } from "../parts/fields.js";
import { faultList, problemView } from "../parts/problem.js";
import { seesAll } from "../parts/roles.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { balanceView, countEvents, eventsView } from "./events.js";

const OVERTAKEN = 412;

/** `changesNow` gives the changes for the board on screen. Resolves to whether they were published. */
export async function openPreview(workspace, title, changesNow, note = "") {
  const { source } = workspace;
  let changes, base, preview;

  async function tryOut() {
    for (preview = null; !preview;) {
      [changes, base] = [changesNow(), source.network];
      preview = await source.send(changes, base.tag, { dry_run: true }).catch(catchUp);
    }
  }

  async function catchUp(problem) {
    if (problem.status !== OVERTAKEN) throw problem;
    await source.catchUp(workspace);
  }

  workspace.update({ notice: html`<p class="notice" role="status">Working out what would change…</p>` });
  const problem = await tryOut().catch((problem) => problem);
  workspace.update({ notice: problem && problemView(problem) });
  if (problem) return false;

  return formDialog({
    title,
    body: () =>
      html`${preview ? previewView(preview, base.revision, seesAll(workspace.caller)) : nothing}
      ${textField("Note for the history", "note", note, { placeholder: "Why, in a few words" })}`,
    action: "Publish",
    async submit({ note }) {
      const isPublished = preview && (await source.send({ ...changes, note }, base.tag).catch(catchUp));
      if (isPublished)
        return source.catchUp(workspace).then(
          () => true,
          () => true,
        );
      const { author, revision } = source.revision;
      await tryOut();
      throw new Error(
        `${author ?? "Someone else"} published revision ${revision} first, so nothing of yours is published. This is a new preview. Check it, and publish again.`,
      );
    },
  });
}

function previewView({ events, warnings }, base, seesEverything) {
  return html`<p>
      <b>${countEvents(events)}</b>, compared with revision
      ${base}${seesEverything ? "" : ", of what you can see"}.
    </p>
    ${events.length ? [balanceView(events), eventsView(events)] : nothing}
    ${warnings.length ? html`<div class="notice">${faultList(warnings)}</div>` : nothing}`;
}
