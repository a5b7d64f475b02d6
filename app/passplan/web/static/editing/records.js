// Forms for the records of a plan. A form is a list of fields. A field has the `path` of its value, such as
// "wants.contacts", a `view` of that value, and a way to `read` what was typed. Left empty, it reads as null.

import { exactDuration } from "../format.js";
import * as plain from "../parts/fields.js";
import { quantityField } from "../parts/quantity-field.js";
import { readTime, timeField } from "../parts/time-field.js";
import { html } from "../vendor/lit-html/lit-html.js";

export const text = (label, path, options) => ({
  path,
  view: (value) => plain.textField(label, path, value, options),
  read: (typed) => typed?.trim() || null,
});

export const number = (label, path, options) => ({
  path,
  view: (value) => plain.numberField(label, path, value, options),
  read: plain.numberOrNull,
});

export const quantity = (label, path, kind, options) => ({
  path,
  view: (value) => quantityField(label, path, value, { kind, ...options }),
  read: plain.numberOrNull,
});

/** `unit` is that of a bare number, and the label says it. */
export const duration = (label, path, unit, options) => ({
  path,
  view: (seconds) =>
    quantityField(`${label} (${unit})`, path, seconds ? inUnit(seconds, unit) : seconds, {
      kind: "duration",
      unit,
      ...options,
    }),
  read: (typed) => (typed === undefined ? null : Math.round(typed)),
});

const UNITS_S = { s: 1, min: 60, h: 3600 };
const inUnit = (seconds, unit) =>
  seconds % UNITS_S[unit] ? exactDuration(seconds) : seconds / UNITS_S[unit];

export const time = (label, path) => ({
  path,
  view: (value) => timeField(label, path, value ? Date.parse(value) / 1000 : undefined, { required: false }),
  read: (typed) => (typed ? readTime(typed) : null),
});

/** The first option is what a plan means if it says nothing. */
export const choice = (label, path, options) => ({
  path,
  view: (value) => plain.choiceField(label, path, options, value),
  read: (typed) => typed ?? null,
  usual: [options[0]].flat()[0] || null,
});

export const flag = (label, path, usual = false) => ({
  path,
  view: (value) => plain.flagField(label, path, value ?? usual),
  read: Boolean,
  usual,
});

export const checklist = (label, path, names) => ({
  path,
  view: (chosen) => plain.checklistField(label, path, names, chosen ?? []),
  read: (chosen) => (chosen?.length ? chosen : null),
});

/** Words or numbers with commas between them. */
export const list = (label, path, { parse = String, ...options } = {}) => ({
  path,
  view: (values) => plain.textField(label, path, values?.join(", "), options),
  read: (typed) => typed?.match(/[^,;\s][^,;]*/g)?.map((item) => parse(item.trim())) ?? null,
});

/** `rows` are lists of fields, and headings between them. */
export function formView(rows, record) {
  return rows.map((row) =>
    typeof row === "string"
      ? html`<h3>${row}</h3>`
      : html`<div class="fields">${row.map((field) => field.view(valueAt(record, field.path)))}</div>`,
  );
}

/** The values that differ from the record's, by their paths. */
export function changedFields(rows, record, typed) {
  const fields = rows.flat().filter((field) => field.path);
  const pairs = fields.map((field) => [field, field.read(typed[field.path])]);
  const differs = ([{ path, usual = null }, value]) =>
    JSON.stringify(value) !== JSON.stringify(valueAt(record, path) ?? usual);
  return Object.fromEntries(pairs.filter(differs).map(([{ path }, value]) => [path, value]));
}

const valueAt = (record, path) => path.split(".").reduce((within, name) => within?.[name], record);

/** A copy with these values. An inner record that is left with nothing becomes null. */
export function withFields(record, fields) {
  const copy = { ...record };
  for (const [path, value] of Object.entries(fields)) {
    const [name, inner] = path.split(".");
    copy[name] = inner ? { ...copy[name], [inner]: value } : value;
    if (inner && Object.values(copy[name]).every((each) => each === null)) copy[name] = null;
  }
  return copy;
}
