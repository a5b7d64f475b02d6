// What a file may leave unsaid. Only what the service asks for is shown at first.

import { dayAndClock, toSeconds } from "../format.js";
import { choiceField, textField } from "../parts/fields.js";
import { planName } from "../parts/frame.js";
import { html } from "../vendor/lit-html/lit-html.js";

const text = (placeholder) => (label, name) => textField(label, name, "", { placeholder });
const choice =
  (...options) =>
  (label, name) =>
    choiceField(label, name, options);

const SETTINGS = {
  timezone: ["Time zone", text("UTC, +08:00, Europe/Oslo")],
  date_order: [
    "Order of dates",
    choice(["", "As the file shows"], ["dmy", "Day first"], ["mdy", "Month first"], ["ymd", "Year first"]),
  ],
  satellite: ["Satellite", text("If the file names none")],
  station: ["Station", text("If the file names none")],
  kind: ["Kind of task", choice(["", "Downlink"], ["ttc", "TT&C"], ["combined", "Combined"])],
  channel_rates_mbps: ["Downlink rates (Mbit/s)", text("450;450")],
  encoding: ["Encoding", text("Detected")],
};
export const TASK_SETTINGS = Object.keys(SETTINGS);

const LABELS = {
  ...Object.fromEntries(Object.entries(SETTINGS).map(([name, [label]]) => [name, label])),
  resources: "Stations",
  start: "From",
  end: "Days",
};

export function settingFields(names, asked) {
  const field = (name) =>
    html`<div class="setting" ?hidden=${!asked.has(name)}>
      ${SETTINGS[name][1](SETTINGS[name][0], name)}
    </div>`;
  return html`<div class="fields">${names.map(field)}</div>`;
}

export function storedStationsField(plans) {
  const option = (plan) => [plan.id, `${planName(plan)} (${dayAndClock(toSeconds(plan.created_at))})`];
  return choiceField("Use the stations of a stored plan", "resources_plan", [
    ["", "None"],
    ...plans.map(option),
  ]);
}

/** The settings that a refusal names. */
export function settingsAskedBy({ errors = [] }) {
  const isAsked = (name) =>
    errors.some(({ path, message }) => path === name || message.includes(`\`${name}\``));
  return TASK_SETTINGS.filter(isAsked);
}

/** A fault with the API's names for settings replaced by the labels of their fields. */
export function inPageWords(fault) {
  const isAboutSettings = !fault.path || Object.hasOwn(LABELS, fault.path);
  const label = (whole, name) => (Object.hasOwn(LABELS, name) ? `“${LABELS[name]}”` : whole);
  const message = fault.message.replace(isAboutSettings ? /`(\w+)`/g : /(?<=set )`(\w+)`/g, label);
  return { ...fault, path: isAboutSettings ? LABELS[fault.path] : fault.path, message };
}
