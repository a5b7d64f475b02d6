// The stations: where each is, what it can see, and what it needs.

import { duration as durationField, flag, quantity } from "../editing/records.js";
import { count, degrees, duration, number } from "../format.js";
import { textField } from "../parts/fields.js";
import { isSited } from "../sky/sky.js";
import { linkView, listView, openRecordDialog, partView } from "./parts.js";

const elevation = (label, path, placeholder) =>
  quantity(`${label} (°)`, path, "angle", { min: -90, max: 90, placeholder });

const MASK = {
  path: "horizon_mask",
  view: (points = []) =>
    textField(
      "Horizon mask: azimuth and elevation of each point (°)",
      "horizon_mask",
      points?.map(({ azimuth_deg, elevation_deg }) => `${azimuth_deg} ${elevation_deg}`).join(", "),
      { placeholder: "None, or such as 0 12, 40 3, 320 3" },
    ),
  read: (typed) => typed?.match(/[^,;\s][^,;]*/g)?.map(readMaskPoint) ?? null,
};

function readMaskPoint(text) {
  const angles = text.trim().split(/\s+/).map(Number);
  if (angles.length !== 2 || angles.some(Number.isNaN))
    throw new Error(`Horizon mask: “${text}” is not an azimuth and an elevation, such as 40 3.`);
  return { azimuth_deg: angles[0], elevation_deg: angles[1] };
}

const FORM = [
  [
    quantity("Latitude (° north)", "latitude_deg", "latitude", { min: -90, max: 90 }),
    quantity("Longitude (° east)", "longitude_deg", "longitude", { min: -180, max: 360 }),
    quantity("Altitude (m)", "altitude_m", "altitude", { min: -1000, placeholder: "0" }),
  ],
  [
    elevation("Lowest elevation", "min_elevation_deg", "5"),
    elevation("Lowest peak", "min_peak_elevation_deg", "Any"),
  ],
  [
    elevation("Lowest for TT&C", "min_ttc_elevation_deg", "The same"),
    elevation("Keyhole above", "max_elevation_deg", "None"),
  ],
  [MASK],
  [
    durationField("Shortest contact", "min_contact_s", "min", { placeholder: "Any" }),
    durationField("Longest contact", "max_contact_s", "min", { placeholder: "Any" }),
  ],
  [
    durationField("Notice that it needs", "lead_s", "min", { placeholder: "The network's" }),
    flag("It confirms each contact", "confirms"),
  ],
];

export function stationsView(workspace) {
  const { board, source } = workspace;
  const mayEdit = workspace.may("station");
  const edit = (inPlan) =>
    openRecordDialog(workspace, {
      ...{ list: "stations", noun: "station", form: FORM, inPlan, removal: ", with its passes" },
      complete: (fields, id) => ({ ...fields, antennas: [{ id: `${id}-1` }] }),
    });
  const rows = board.plan.stations.map((station) => [
    linkView(station.id, mayEdit && (() => edit(station))),
    isSited(station) ? describeSite(station) : "Not given",
    isSited(station)
      ? `${degrees(station.min_elevation_deg ?? 5)}${station.horizon_mask?.length ? ", and a mask" : ""}`
      : "",
    count(station.antennas.length, "antenna"),
    duration(station.lead_s ?? source.network?.lead_s ?? 0),
    station.provider ? "Through its provider" : station.confirms ? "Yes" : "No",
  ]);
  return partView(
    "Stations",
    "A station needs a site to get passes from orbits. A new station has one antenna; add more under Devices.",
    { "Add a station…": mayEdit && (() => edit()) },
    listView(["Station", "Site", "Sees above", "Antennas", "Notice", "Confirms"], rows),
  );
}

function describeSite({ latitude_deg: north, longitude_deg }) {
  const east = longitude_deg > 180 ? longitude_deg - 360 : longitude_deg;
  return `${number(Math.abs(north))}° ${north < 0 ? "S" : "N"}, ${number(Math.abs(east))}° ${east < 0 ? "W" : "E"}`;
}
