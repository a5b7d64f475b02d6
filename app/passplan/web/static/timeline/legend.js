// The legend. Its samples are drawn by the timeline's own code, so the two cannot disagree.

import { html } from "../vendor/lit-html/lit-html.js";
import { drawBar, drawBlocking, drawFormer, drawOutage } from "./bars.js";
import { prepare } from "./brushes.js";

const [WIDTH_PX, HEIGHT_PX] = [26, 18];
const SCALE = { left: 0, right: WIDTH_PX, xOf: (time) => time }; // One second is one pixel.
const BOX = { x: 2, y: 2, width: 22, height: 13 };

function sample(draw) {
  const canvas = Object.assign(document.createElement("canvas"), { ariaHidden: "true" });
  draw(prepare(canvas, WIDTH_PX, HEIGHT_PX));
  return canvas;
}

/** A plain downlink, with whatever `differences` say. */
function barSample({ kind = "downlink", entry = {}, ...differences }) {
  const bar = {
    ...{ role: "contact", start: 2, end: 24, setupS: 0, teardownS: 0, switchS: 0, clearUntil: 0, label: "" },
    entry: { id: "", task: {}, ...entry },
    window: { kind, start: 2, end: 24, downlink: { start: 2, end: 24 } },
    ...differences,
  };
  return sample((context) =>
    drawBar(context, SCALE, bar, { ...BOX, x: bar.start, width: bar.end - bar.start }),
  );
}

export function legend({ withChanges }) {
  const always = [
    ["Downlink", barSample({})],
    ["TT&C", barSample({ kind: "ttc" })],
    ["Combined", barSample({ kind: "combined" })],
    ["Urgent", barSample({ entry: { priority: "urgent" } })],
    ["Important", barSample({ entry: { priority: "important" } })],
    ["Pinned", barSample({ entry: { task: { pin: {} } } })],
    ["Setup, teardown", barSample({ start: 9, end: 18, setupS: 7, teardownS: 6 })],
    ["Switch", barSample({ end: 12, switchS: 12 })],
    ["Trimmed", barSample({ end: 13, entry: { contact: { trimmed_s: 11 } } })],
    ["Shared recorder", barSample({ role: "recording", stacked: true })],
    ["Outage", sample((context) => drawOutage(context, SCALE, {}, BOX))],
    ["Unscheduled", barSample({ role: "unscheduled" })],
    ["In the way", sample((context) => drawBlocking(context, BOX))],
  ];
  const afterReplan = [
    ["Changed", barSample({ entry: { change: {} } })],
    ["Where it was", sample((context) => drawFormer(context, BOX))],
  ];
  const items = withChanges ? [...always, ...afterReplan] : always;
  return html`<ul class="legend" aria-label="Legend">
    ${items.map(([name, canvas]) => html`<li>${canvas}${name}</li>`)}
    <li class="tip">Drag to pan. Double-click or Ctrl + wheel to zoom.</li>
  </ul>`;
}
