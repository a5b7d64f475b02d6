// The satellites: whose each is, how much it matters, which passes it takes, and how to tune to it.

import { choice, duration, flag, list, number, quantity, text } from "../editing/records.js";
import { compareText } from "../format.js";
import { KIND_NAMES } from "../schedule/board.js";
import { html } from "../vendor/lit-html/lit-html.js";
import { linkView, listView, openRecordDialog, partView } from "./parts.js";

const MEGA = 1e6;
const megahertz = number("Frequency (MHz)", "transmitter.frequency_hz", { min: 10, step: "any" });
const FREQUENCY = {
  ...megahertz,
  view: (hertz) => megahertz.view(hertz && hertz / MEGA),
  read: (typed) => (typed ? Math.round(typed * MEGA) : null),
};

// What is no number is passed on, for the service to refuse by name.
const toNumber = (typed) => (Number.isNaN(Number(typed)) ? typed : Number(typed));

const FORM = [
  [
    text("Mission", "mission", { placeholder: "Its own" }),
    number("Catalogue number", "norad_id", { placeholder: "Found by name" }),
    number("Weight", "weight", { min: 1, max: 1000, placeholder: "1" }),
  ],
  [
    flag("In one contact at a time", "exclusive"),
    flag("An imager, whose downlinks may be trimmed", "imaging"),
  ],
  "Its passes",
  [
    choice("Kind", "passes.kind", [["", "As the orbits are given"], ...Object.entries(KIND_NAMES)]),
    quantity("Lowest peak (°)", "passes.min_peak_elevation_deg", "angle", { max: 90, placeholder: "Any" }),
    duration("Setup", "passes.setup_s", "s"),
    duration("Teardown", "passes.teardown_s", "s"),
  ],
  "Its radio",
  [
    text("Downlink band", "downlink_band", { placeholder: "Any" }),
    text("TT&C band", "ttc_band", { placeholder: "Any" }),
    list("Channels (Mbit/s)", "channel_rates_mbps", { parse: toNumber, placeholder: "Such as 450, 450" }),
  ],
  [
    FREQUENCY,
    text("Mode", "transmitter.mode", { placeholder: "Such as GMSK" }),
    number("Baud", "transmitter.baud", { step: "any" }),
  ],
];

export function satellitesView(workspace) {
  const mayEdit = workspace.may("satellite");
  const edit = (inPlan) =>
    openRecordDialog(workspace, {
      ...{ list: "satellites", noun: "satellite", form: FORM, inPlan },
      ...{ usual: { exclusive: true }, removal: ", with its tasks" },
    });
  const rows = workspace.board.plan.satellites
    .toSorted((a, b) => compareText(a.id, b.id))
    .map((satellite) => [
      html`<span class="swatch hue-${workspace.palette.hueOf(satellite.id)}"></span
        >${linkView(satellite.id, mayEdit && (() => edit(satellite)))}`,
      satellite.mission,
      satellite.norad_id,
      satellite.weight ?? 1,
      satellite.exclusive ? "One" : "Any",
      satellite.transmitter &&
        `${satellite.transmitter.frequency_hz / MEGA} MHz ${satellite.transmitter.mode ?? ""}`,
    ]);
  return partView(
    "Satellites",
    "A new satellite gets passes once its orbit is given. With the objective value, a higher weight wins a pass.",
    { "Add a satellite…": mayEdit && (() => edit()) },
    listView(
      ["Satellite", "Mission", "Catalogue number", "Weight", "Contacts at a time", "Transmitter"],
      rows,
    ),
  );
}
