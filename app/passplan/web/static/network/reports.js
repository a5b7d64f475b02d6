// What a station says of its contacts: that it agrees or not, and afterwards how they went.

import { count } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { textField } from "../parts/fields.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const REPORTABLE_S = 2 * 86400;

// A success and a confirmation move no contact, so they need no preview.
const reportSuccess = (workspace, { task, part }) =>
  workspace.source.report(workspace, { succeeded_contacts: [{ task, part }] });

/** With its times, so that the service refuses an answer about a contact that has moved meanwhile. */
const answerAbout = ({ task, part, station, start, end }) => ({ task, part, station, start, end });

const confirmContacts = (workspace, entries) =>
  workspace.source.report(workspace, {
    confirm_contacts: entries.map(({ contact }) => answerAbout(contact)),
  });

export function openFailureDialog(workspace, { task, part, option }) {
  return reasonDialog(workspace, {
    title: `Report ${task} as failed`,
    hint: "A failed contact counts for nothing, and other passes make up for it. This cannot be taken back.",
    changesWith: (reason) => ({ failed_contacts: [{ task, part, option, reason }] }),
  });
}

const openRejectionDialog = (workspace, contact) =>
  reasonDialog(workspace, {
    title: `Reject ${contact.task}`,
    hint: "The task loses this pass, and other passes make up for it.",
    changesWith: (reason) => ({ reject_contacts: [{ ...answerAbout(contact), reason }] }),
  });

const reasonDialog = (workspace, { title, hint, changesWith }) =>
  formDialog({
    title,
    body: html`<p class="hint">${hint}</p>
      ${textField("Reason", "reason", "", { placeholder: "Optional" })}`,
    action: workspace.source.proposeLabel,
    submit: ({ reason }) =>
      workspace.source.propose(workspace, { text: title, changes: changesWith(reason) }),
  });

const button = (label, task, action) =>
  html`<button aria-label="${label}: ${task}" @click=${action}>${label}</button>`;

/** For a contact that has begun. `contact` is a row of the log or of the schedule. */
export function outcomeButtons(workspace, contact, outcome = "assumed") {
  const isOpen =
    outcome !== "failed" && workspace.source.now() - Date.parse(contact.end) / 1000 < REPORTABLE_S;
  if (!isOpen || !workspace.may("failure")) return nothing;
  const maySucceed = outcome === "assumed" && workspace.source.isNetwork;
  return html`${maySucceed ? button("Succeeded", contact.task, () => reportSuccess(workspace, contact)) : nothing}
  ${button("Failed…", contact.task, () => openFailureDialog(workspace, contact))}`;
}

export const awaitsAnswer = ({ contact, span }, now) => contact?.status === "proposed" && span.start > now;

/** A station with a provider is asked by the service, and answers there. */
const mayAnswer = (workspace, { contact }) =>
  workspace.may("confirmation") && !workspace.board.stationsById.get(contact.station).provider;

export function answerButtons(workspace, entry) {
  const { contact, span } = entry;
  if (!contact?.status || span.start <= workspace.source.now() || !mayAnswer(workspace, entry))
    return nothing;
  const confirm = button("Confirm", entry.id, () => confirmContacts(workspace, [entry]));
  return html`${contact.status === "proposed" ? confirm : nothing}
  ${button("Reject…", entry.id, () => openRejectionDialog(workspace, contact))}`;
}

export function confirmAllButton(workspace, entries) {
  const own = entries.filter((entry) => mayAnswer(workspace, entry));
  if (own.length < 2) return nothing;
  return html`<p>
    <button @click=${() => confirmContacts(workspace, own)}>Confirm ${count(own.length, "contact")}</button>
  </p>`;
}
