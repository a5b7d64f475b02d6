// The legend. Its samples are drawn by the timeline's own code, so the two cannot disagree.

import { words } from "../format.js";
import { html } from "../vendor/lit-html/lit-html.js";
import { drawBar, drawBlocking, drawFormer, drawOutage } from "./bars.js";
import { COLOURS, fill, prepare } from "./brushes.js";

const [WIDTH_PX, HEIGHT_PX] = [26, 18];
const SCALE = { left: 0, right: WIDTH_PX, xOf: (time) => time }; // One second is one pixel.
const BOX = { x: 2, y: 2, width: 22, height: 13 };

function sample(draw) {
  const canvas = Object.assign(document.createElement("canvas"), { ariaHidden: "true" });
  draw(prepare(canvas, WIDTH_PX, HEIGHT_PX));
  return canvas;
}

/** A plain downlink, with whatever `differences` say. */
function sampleOfBar({ isGrey, kind = "downlink", entry = {}, ...differences }) {
  const bar = {
    ...{ role: "contact", start: 2, end: 24, setupS: 0, teardownS: 0, switchS: 0, clearUntil: 0, label: "" },
    entry: { id: "", task: {}, ...entry },
    window: { kind, start: 2, end: 24, downlink: { start: 2, end: 24 } },
    colours: isGrey ? COLOURS.grey : undefined,
    ...differences,
  };
  return sample((context) =>
    drawBar(context, SCALE, bar, { ...BOX, x: bar.start, width: bar.end - bar.start }),
  );
}

/** It lists what the board can show. */
export function legend({ entries, plan, changes, schedule }, palette) {
  // Where colours tell satellites or missions apart, the other samples are grey.
  const barSample = (differences) => sampleOfBar({ isGrey: palette.colourBy !== "kind", ...differences });
  const has = (test) => entries.some(test);
  const hasKind = (kind) => has(({ windows }) => windows[0].kind === kind);
  const items = [
    ...palette.key.map(([name, hue]) => [true, name, barSample({ colours: COLOURS.hues[hue] })]),
    [
      hasKind("downlink") && (hasKind("ttc") || hasKind("combined") || !palette.key.length),
      "Downlink",
      barSample({}),
    ],
    [hasKind("ttc"), "TT&C", barSample({ kind: "ttc" })],
    [hasKind("combined"), "Combined", barSample({ kind: "combined" })],
    [
      has(({ contact }) => contact?.tentative),
      "Tentative",
      barSample({ entry: { contact: { tentative: true } } }),
    ],
    ...["proposed", "confirmed"].map((status) => [
      has(({ contact }) => contact?.status),
      words(status),
      barSample({ entry: { contact: { status } } }),
    ]),
    [
      has(({ logged }) => logged?.outcome === "failed"),
      "Failed",
      barSample({ entry: { logged: { outcome: "failed" } } }),
    ],
    ...["urgent", "important"].map((priority) => [
      has((entry) => entry.priority === priority),
      words(priority),
      barSample({ entry: { priority } }),
    ]),
    [has(({ task }) => task.pin), "Pinned", barSample({ entry: { task: { pin: {} } } })],
    [
      has(({ rows }) => rows.length > 1),
      "One of several parts or antennas",
      barSample({ entry: { rows: [{}, {}] } }),
    ],
    [
      has(({ task }) => task.setup_s || task.teardown_s),
      "Setup, teardown",
      barSample({ start: 9, end: 18, setupS: 7, teardownS: 6 }),
    ],
    [true, "Switch", barSample({ end: 12, switchS: 12 })],
    [
      has(({ status }) => status === "trimmed"),
      "Trimmed",
      barSample({ end: 13, status: "trimmed", entry: { contact: { trimmed_s: 11 } } }),
    ],
    [
      plan.stations.some(({ recorders }) => recorders?.length),
      "Shared recorder",
      barSample({ role: "recording", stacked: true }),
    ],
    [true, "Outage", sample((context) => drawOutage(context, SCALE, {}, BOX))],
    [
      has(({ status }) => status === "unscheduled"),
      "Unscheduled",
      barSample({ role: "unscheduled", status: "unscheduled" }),
    ],
    [
      has(({ status, outcome }) => status !== "unbooked" && outcome.blocked_by?.length),
      "In the way",
      sample((context) => drawBlocking(context, BOX)),
    ],
    [
      schedule.storage?.length,
      "Storage full",
      sample((context) => fill(context, COLOURS.alarm, 2, 7, 22, 4)),
    ],
    [changes, "Changed", barSample({ entry: { change: {} } })],
    [changes, "Where it was", sample((context) => drawFormer(context, BOX))],
  ];
  return items.filter(([isShown]) => isShown).map(([, name, canvas]) => html`<li>${canvas}${name}</li>`);
}
