// A network's orbits: how old they are, giving fresh ones, and the sources that it fetches them from.

import * as api from "../api.js";
import { compareText, dayAndClock, duration, toSeconds } from "../format.js";
import { openPreview } from "../network/preview.js";
import { formDialog } from "../parts/dialog.js";
import { choiceField, flagField, textField } from "../parts/fields.js";
import { quantityField } from "../parts/quantity-field.js";
import { seesAll } from "../parts/roles.js";
import { KIND_NAMES } from "../schedule/board.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { listView, partView, rowButtons } from "./parts.js";

const USUAL_PERIOD_H = 6;

export function orbitsView(workspace) {
  const seesSources = seesAll(workspace.caller);
  return [
    seesSources ? sourcesView(workspace) : nothing,
    partView(
      "Orbits",
      "Fresh orbits move the passes and add new ones. Requests, priorities and pins stay.",
      { "Give fresh orbits…": workspace.may("orbits") && (() => openOrbitsDialog(workspace)) },
      seesSources ? agesView(workspace.board.plan) : nothing,
    ),
  ];
}

function agesView({ satellites, predicted = [] }) {
  const spans = Map.groupBy(predicted, ({ satellite }) => satellite);
  const latest = (own, field) => dayAndClock(Math.max(...own.map((span) => toSeconds(span[field]))));
  const rows = satellites
    .map(({ id }) => id)
    .sort(compareText)
    .map((id) =>
      spans.has(id) ? [id, latest(spans.get(id), "epoch"), latest(spans.get(id), "end")] : [id, "None", ""],
    );
  return listView(["Satellite", "Newest orbit (UTC)", "Passes known until (UTC)"], rows);
}

function openOrbitsDialog(workspace) {
  const { source, caller, board } = workspace;
  const title = "Give fresh orbits";
  // An operator's refresh says afresh what kind of task a new pass is, so the kind that the passes have is offered.
  const usualKind = board.entries.findLast(({ windows }) => windows[0].peakDeg !== undefined)?.windows[0]
    .kind;
  const operatorsFields = html`${choiceField("Kind of the new passes", "kind", Object.entries(KIND_NAMES), usualKind)}
  ${quantityField("Lowest peak of a pass (°)", "min_peak_elevation_deg", "", { kind: "angle", max: 90, placeholder: "As the stations and satellites say" })}
  ${flagField("Also add the satellites that the network lacks", "adds", false)}`;
  return formDialog({
    title,
    body: html`<label>File of orbits: TLE, OMM, OEM or STK <input type="file" name="file" required /></label>
      ${caller.role === "operator" ? operatorsFields : nothing}
      ${flagField("Forget the orbits that the network has of these satellites", "replace", false)}`,
    action: "Preview…",
    submit({ file, adds, replace, ...shaping }) {
      const options = { ...shaping, listed_only: !adds, replace: Boolean(replace) };
      return openPreview(workspace, title, (query, tag) =>
        api.giveOrbits(source.id, file, { ...options, ...query }, tag),
      );
    },
  });
}

function sourcesView(workspace) {
  const { source } = workspace;
  const mayEdit = workspace.may("plan");
  // The list is read when it is sent, so that a source which someone else has added stays.
  const sender = (change) => (query, tag) =>
    api.changeSettings(source.id, { sources: change(source.network.sources) }, query, tag);
  const remove = (url) =>
    source.preview(
      workspace,
      "Remove a source",
      sender((all) => all.filter((each) => each.url !== url)),
    );
  const add = () =>
    formDialog({
      title: "Add a source",
      body: html`${textField("Address", "url", "", { required: true, placeholder: "https://…" })}
        ${quantityField("Fetch it every (h)", "every_s", USUAL_PERIOD_H, { kind: "duration", unit: "h", min: 1, required: true })}
        <p class="hint">Its host must be in the service's PASSPLAN_SOURCE_HOSTS.</p>`,
      action: "Preview…",
      submit: ({ url, every_s }) =>
        openPreview(
          workspace,
          "Add a source",
          sender((all) => [...all, { url: url.trim(), every_s: Math.round(every_s) }]),
        ),
    });
  const rows = source.network.sources.map(({ url, every_s }) => [
    url,
    duration(every_s),
    rowButtons(url, { "Remove…": mayEdit && (() => remove(url)) }),
  ]);
  return partView(
    "Sources",
    "The network fetches the orbits of its own satellites from these, by itself.",
    { "Add a source…": mayEdit && add },
    listView(["Address", "Every", "Actions"], rows),
  );
}
