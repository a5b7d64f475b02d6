// A network's settings, and a plan's rules.

import * as api from "../api.js";
import { DAYS, FIRMNESS, NOTICE, OBJECTIVE, SWITCH, TOLERANCE } from "../editing/network-form.js";
import { changedFields, duration as durationField, formView } from "../editing/records.js";
import { duration, number } from "../format.js";
import { SETTING_NAMES } from "../network/asked.js";
import { openPreview } from "../network/preview.js";
import { formDialog } from "../parts/dialog.js";
import { textField } from "../parts/fields.js";
import { OBJECTIVES } from "../schedule/describing.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { factsView, partView } from "./parts.js";

const USUAL_RULES = { objective: "tasks", antenna_switch_s: 0, recorder_switch_s: 0, min_downlink_s: 60 };
const SETTINGS_FORM = [
  [NOTICE, FIRMNESS],
  [DAYS, TOLERANCE],
];
const RULES_FORM = [
  [OBJECTIVE, SWITCH],
  [
    durationField("A recorder's switch time", "recorder_switch_s", "s", { required: true }),
    durationField("Least that trimming leaves", "min_downlink_s", "s", { required: true }),
  ],
];

export function settingsView(workspace) {
  const { isNetwork, showsHistory } = workspace.source;
  return [isNetwork && !showsHistory ? networkView(workspace) : nothing, rulesView(workspace)];
}

function networkView(workspace) {
  const { lead_s, firm_s, days, tolerance_s } = workspace.source.network;
  const mayEdit = workspace.may("plan");
  return partView(
    "The network",
    "Beyond the firm time, a booking is tentative and may give way to a better schedule.",
    {
      "Change the settings…": mayEdit && (() => openSettingsDialog(workspace)),
      "Delete the network…": mayEdit && (() => openDeletionDialog(workspace.source.id)),
    },
    factsView([
      [SETTING_NAMES.lead_s, lead_s ? duration(lead_s) : "None"],
      [SETTING_NAMES.firm_s, firm_s === null ? "Always" : duration(firm_s)],
      [SETTING_NAMES.days, days === null ? "Only those that are given" : number(days)],
      [SETTING_NAMES.tolerance_s, duration(tolerance_s)],
    ]),
  );
}

function openSettingsDialog(workspace) {
  const { id, network } = workspace.source;
  const title = "Change the settings";
  return formDialog({
    title,
    body: formView(SETTINGS_FORM, network),
    action: "Preview…",
    submit(typed) {
      const settings = changedFields(SETTINGS_FORM, network, typed);
      if (!Object.keys(settings).length) return true;
      return openPreview(workspace, title, (query, tag) => api.changeSettings(id, settings, query, tag));
    },
  });
}

function openDeletionDialog(name) {
  return formDialog({
    title: `Delete ${name}`,
    body: html`<p class="notice">
        Its schedule, history, log, orbits, webhooks and calendars go too. This cannot be taken back.
      </p>
      ${textField("Type the network's name", "name", "", { required: true })}`,
    action: "Delete",
    async submit(typed) {
      if (typed.name !== name) throw new Error(`Its name is ${name}.`);
      await api.deleteNetwork(name);
      location.hash = "#/";
    },
  });
}

function rulesView(workspace) {
  const { board, edits } = workspace;
  const rules = { ...USUAL_RULES, ...board.plan.rules };
  function edit() {
    const edited = edits.editedRules(rules);
    return formDialog({
      title: "Change the rules",
      body: formView(RULES_FORM, edited),
      action: "Change",
      submit(typed) {
        const fields = changedFields(RULES_FORM, edited, typed);
        if (Object.keys(fields).length) edits.add({ text: "Change the rules", rules: fields });
      },
    });
  }
  return partView(
    "Rules",
    "Priorities, goals and requests come before the aim. The switch time lies between any two contacts on a device.",
    { "Change the rules…": workspace.may("plan") && edit },
    factsView([
      ["Aim for", new Map(OBJECTIVES).get(rules.objective)],
      ["An antenna's switch time", duration(rules.antenna_switch_s)],
      ["A recorder's switch time", duration(rules.recorder_switch_s)],
      ["Least that trimming leaves", duration(rules.min_downlink_s)],
    ]),
  );
}
