// What the parts of the Set-up tab share.

import { changedFields, formView, text } from "../editing/records.js";
import { compareText } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { table } from "../parts/table.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

/** The names that a form can offer, in order. */
export function namesIn({ stations, satellites }) {
  const sorted = (names) => [...new Set(names)].sort(compareText);
  return {
    stations: sorted(stations.map(({ id }) => id)),
    satellites: sorted(satellites.map(({ id }) => id)),
    missions: sorted(satellites.map(({ id, mission }) => mission ?? id)),
  };
}

/** `buttons` are functions by their labels. One that is not a function is left out. */
export function partView(title, hint, buttons, body) {
  const shown = Object.entries(buttons).filter(([, action]) => action);
  return html`<section class="card" aria-label=${title}>
    <header>
      <h2>${title}</h2>
      ${shown.map(([label, action]) => html`<button @click=${action}>${label}</button>`)}
    </header>
    <p class="hint">${hint}</p>
    ${body}
  </section>`;
}

export const listView = (headings, rows) =>
  rows.length ? table(headings, rows, Infinity) : html`<p>There is none.</p>`;

export const factsView = (pairs) =>
  html`<dl class="facts">
    ${pairs.map(
      ([name, value]) =>
        html`<dt>${name}</dt>
          <dd>${value}</dd>`,
    )}
  </dl>`;

/** Plain text if there is no `action`. */
export const linkView = (label, action) =>
  action ? html`<button class="link" @click=${action}>${label}</button>` : label;

/** A row's buttons, as functions by their labels. `name` tells a screen reader which row they are in. */
export function rowButtons(name, buttons) {
  const button = ([label, action]) =>
    action ? html`<button aria-label="${label}: ${name}" @click=${action}>${label}</button>` : nothing;
  return html`<span class="buttons">${Object.entries(buttons).map(button)}</span>`;
}

/**
 * Changes a station, a satellite or a goal, or without `inPlan` adds one. The result is an edit.
 * `usual` is what a new one starts with, and `complete(fields, id)` may add to a new one's fields.
 */
export function openRecordDialog(
  { board, edits },
  { list, noun, form, inPlan, usual = {}, complete = (fields) => fields, removal },
) {
  const record = inPlan ? edits.editedRecord(list, inPlan) : usual;
  const naming = inPlan ? [] : [[text("Name", "id", { required: true })]];
  const remove = () =>
    edits.add({ text: `Remove ${record.id}${removal ?? ""}`, changes: { [`remove_${list}`]: [record.id] } });
  return formDialog({
    title: inPlan ? `Change ${record.id}` : `Add a ${noun}`,
    body: formView([...naming, ...form], record),
    others: inPlan ? { Remove: remove } : {},
    action: inPlan ? "Change" : "Add",
    submit(typed) {
      const id = inPlan?.id ?? typed.id.trim();
      if (!inPlan && board.plan[list]?.some((each) => each.id === id))
        throw new Error(`The plan already has ${id}.`);
      const fields = inPlan
        ? changedFields(form, record, typed)
        : complete(changedFields(form, {}, typed), id);
      if (inPlan && !Object.keys(fields).length) return;
      edits.add({
        text: `${inPlan ? "Change" : "Add"} the ${noun} ${id}`,
        record: { list, id, fields, isNew: !inPlan },
      });
    },
  });
}

/** Shows a secret or an address that the service gives only once. */
export function showOnce(title, label, secret) {
  return formDialog({
    title,
    body: html`<label
        >${label} <input class="secret" readonly value=${secret} @focus=${({ target }) => target.select()}
      /></label>
      <p class="notice">Copy it now. It is shown only this once.</p>`,
  });
}
