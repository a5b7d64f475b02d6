// The service's keys: making one with a role, changing what it reaches and may ask, and revoking it.

import * as api from "../api.js";
import { changedFields, formView, list, number, withFields } from "../editing/records.js";
import { dayAndClock, listed, toSeconds, words } from "../format.js";
import { confirmDialog, formDialog } from "../parts/dialog.js";
import { choiceField, flagField, textField } from "../parts/fields.js";
import { storedKey } from "../parts/key.js";
import { PRIORITIES } from "../schedule/board.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { listView, namesIn, partView, rowButtons, showOnce } from "./parts.js";

const routes = api.keyRoutes();

const OPEN_SERVICE = html`<p class="notice">
  This service asks for no key, so whoever reaches it is an operator. Set PASSPLAN_API_KEYS to close it.
</p>`;

export function keysView(workspace) {
  const { answers } = workspace;
  const answer = answers.get("keys", routes.listAll);
  const renew = () => answers.renew((each) => each === answer);
  const revoke = ({ id, name }) =>
    confirmDialog(`Revoke ${name}`, "It stops working at once, for good.", "Revoke", () =>
      routes.remove(id).then(renew),
    );
  const row = (key) => [
    key.name,
    `${words(key.role)} ${key.mission ?? key.station ?? ""}`,
    key.networks ? listed(key.networks) : "All",
    dayAndClock(toSeconds(key.created_at)),
    key.revoked_at
      ? "Revoked"
      : rowButtons(key.name, { "Change…": () => openKeyDialog(key, renew), "Revoke…": () => revoke(key) }),
  ];
  return partView(
    "Keys",
    "Give each station and each mission a key of its own. The keys of PASSPLAN_API_KEYS are not listed.",
    { "Make a key…": () => openNewKeyDialog(workspace, renew) },
    [
      storedKey() ? nothing : OPEN_SERVICE,
      answers.show(answer, (keys) =>
        listView(["Name", "Role", "Networks", "Made (UTC)", "Actions"], keys.map(row)),
      ),
    ],
  );
}

/** Each choice of a role, with the fields that the API wants for it. */
function grantsFor(plan) {
  const { stations, missions } = namesIn(plan);
  return [
    ["Viewer", { role: "viewer" }],
    ["Operator", { role: "operator" }],
    ...stations.map((station) => [`Station ${station}`, { role: "station", station }]),
    ...missions.map((mission) => [`Mission ${mission}`, { role: "mission", mission }]),
  ];
}

async function openNewKeyDialog({ board, source }, renew) {
  const grants = grantsFor(board.plan);
  const made = await formDialog({
    title: "Make a key",
    body: html`${textField("Name, which the history shows", "name", "", { required: true })}
      <div class="fields">
        ${choiceField(
          "Role",
          "grant",
          grants.map(([label], index) => [index, label]),
        )}
        ${choiceField(
          "A mission's highest priority",
          "max_priority",
          PRIORITIES.toReversed().map((name) => [name, words(name)]),
        )}
      </div>
      ${flagField(`It reaches only ${source.id}`, "isLimited", true)}`,
    action: "Make",
    submit({ name, grant, max_priority, isLimited }) {
      const [, role] = grants[grant];
      return routes.add({
        name,
        ...role,
        max_priority: role.mission && max_priority,
        networks: isLimited && [source.id],
      });
    },
  });
  if (!made) return;
  renew();
  await showOnce(`The key ${made.name}`, "Key", made.key);
}

function openKeyDialog(key, renew) {
  const labelOf = (name) => (name.endsWith("_s") ? `${words(name.slice(0, -2))} (s)` : words(name));
  const caps = Object.keys(key.caps ?? {}).map((name) =>
    number(labelOf(name), `caps.${name}`, { step: "any", required: true }),
  );
  const form = [
    [list("Networks that it reaches", "networks", { placeholder: "All" })],
    ...(caps.length ? ["The most that it may ask", caps] : []),
  ];
  return formDialog({
    title: `Change ${key.name}`,
    body: formView(form, key),
    action: "Change",
    submit: (typed) => routes.change(key.id, withFields({}, changedFields(form, key, typed))).then(renew),
  });
}
