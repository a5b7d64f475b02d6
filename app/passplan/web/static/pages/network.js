// A network: the schedule in force, which follows every change, or one from its history.

import { NetworkSource } from "../network/source.js";
import { firstWarnings, warningsView } from "../parts/problem.js";
import { networkAddress } from "../routes.js";
import { loadingWorkspace } from "../schedule/loading.js";
import { html } from "../vendor/lit-html/lit-html.js";

export async function networkPage({ id, query, caller, show, signal }) {
  const source = new NetworkSource(id, caller, query);
  const [board, Workspace] = await Promise.all([source.load(), loadingWorkspace]);
  if (signal.aborted) return;
  const trail = source.showsHistory
    ? [html`<a href=${networkAddress(id)}>${id}</a>`, `Revision ${source.revision.revision}`]
    : [id];
  const workspace = new Workspace(source, board, {
    caller,
    show: (view) => show({ title: id, trail, ...view }),
    signal,
  });
  workspace.open(query);
  const warnings = firstWarnings.get(id);
  firstWarnings.delete(id);
  if (warnings?.length) workspace.update({ notice: warningsView(warnings) });
  if (!source.showsHistory) await source.follow(workspace, signal);
}
