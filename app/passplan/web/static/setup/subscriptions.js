// Webhooks and calendars, by which others hear of each revision.

import * as api from "../api.js";
import { changedFields, checklist, choice, flag, formView, text } from "../editing/records.js";
import { count, dayAndClock, listed, toSeconds } from "../format.js";
import { confirmDialog, formDialog } from "../parts/dialog.js";
import { choiceField } from "../parts/fields.js";
import { may } from "../parts/roles.js";
import { html } from "../vendor/lit-html/lit-html.js";
import { listView, namesIn, partView, rowButtons, showOnce } from "./parts.js";

const RENEWED_S = 10; // How a webhook fares changes in no revision.

/** The list, and a way to ask for it again. */
function listOf({ answers }, name, routes) {
  const answer = answers.get(name, routes.listAll, Math.floor(Date.now() / 1000 / RENEWED_S));
  return [answer, () => answers.renew((each) => each === answer)];
}

export function webhooksView(workspace) {
  const routes = api.webhookRoutes(workspace.source.id);
  const [answer, renew] = listOf(workspace, "webhooks", routes);
  const mayEdit = may(workspace.caller, "webhooks");
  async function withSecret(dialog) {
    const webhook = await dialog;
    renew();
    if (webhook) await showOnce("The webhook's secret", "Secret, for checking signatures", webhook.secret);
  }
  const buttonsFor = ({ id, is_failing, disabled_at }) => ({
    "Try now":
      (is_failing || disabled_at) && (() => workspace.attempt(() => routes.act(id, "enable").then(renew))),
    "New secret…": () =>
      withSecret(
        confirmDialog("Make a new secret", "The old secret also signs for one more day.", "Make", () =>
          routes.act(id, "rotate"),
        ),
      ),
    "Delete…": () =>
      confirmDialog("Delete the webhook", "Nothing more is sent to it.", "Delete", () =>
        routes.remove(id).then(renew),
      ),
  });
  const row = (webhook) => [
    webhook.url,
    listed([...webhook.station, ...webhook.mission, ...webhook.satellite]) || "Everything",
    healthOf(webhook),
    rowButtons(webhook.url, mayEdit ? buttonsFor(webhook) : {}),
  ];
  return partView(
    "Webhooks",
    "Each revision with a matching event is posted to the address, signed. Its host must be in the service's PASSPLAN_WEBHOOK_HOSTS.",
    { "Add a webhook…": mayEdit && (() => withSecret(openWebhookDialog(workspace, routes))) },
    workspace.answers.show(answer, (webhooks) =>
      listView(["Address", "Hears of", "State", "Actions"], webhooks.map(row)),
    ),
  );
}

function healthOf({ disabled_at, failures, last_error, delivered_through }) {
  if (!disabled_at && !failures) return `Has had all up to revision ${delivered_through}`;
  const state = disabled_at ? "Disabled" : count(failures, "failure");
  return html`<span class="loss">${state}</span> <small>${last_error}</small>`;
}

function openWebhookDialog({ board: { plan }, caller }, routes) {
  const { stations, satellites, missions } = namesIn(plan);
  const filters = [
    checklist("Stations", "station", stations),
    ...(caller.mission ? [] : [checklist("Missions", "mission", missions)]),
    checklist("Satellites", "satellite", satellites),
  ];
  const form = [
    [text("Address", "url", { required: true, placeholder: "https://…" })],
    [
      choice("Post", "payload", [
        ["events", "The events"],
        ["notice", "Only a notice"],
      ]),
      flag("Also post alerts", "alerts"),
    ],
    "Only for these, if any is ticked",
    filters,
  ];
  return formDialog({
    title: "Add a webhook",
    body: formView(form, { alerts: true }),
    action: "Add",
    submit: (typed) => routes.add({ alerts: false, ...changedFields(form, {}, typed) }),
  });
}

export function calendarsView(workspace) {
  const routes = api.calendarRoutes(workspace.source.id);
  const [answer, renew] = listOf(workspace, "calendars", routes);
  async function add() {
    const calendar = await formDialog({
      title: "Add a calendar",
      body: choiceField("Station", "station", [...workspace.board.stationsById.keys()]),
      action: "Add",
      submit: routes.add,
    });
    renew();
    if (calendar)
      await showOnce(`The calendar of ${calendar.station}`, "Address to subscribe to", calendar.url);
  }
  const withdraw = (id) =>
    confirmDialog("Withdraw the calendar", "Its address stops working at once.", "Withdraw", () =>
      routes.remove(id).then(renew),
    );
  const row = ({ id, station, created_at }) => [
    station,
    dayAndClock(toSeconds(created_at)),
    rowButtons(station, { "Withdraw…": () => withdraw(id) }),
  ];
  return partView(
    "Calendars",
    "A calendar program can subscribe to a station's contacts. The address needs no key.",
    { "Add a calendar…": add },
    workspace.answers.show(answer, (calendars) =>
      listView(["Station", "Made (UTC)", "Actions"], calendars.map(row)),
    ),
  );
}
