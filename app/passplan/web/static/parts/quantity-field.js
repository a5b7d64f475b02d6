// A field for a duration, a price, a rate or an angle, in any unit. The service reads it, as it reads a cell.

import * as api from "../api.js";
import { textField } from "./fields.js";

/** `unit` is that of a bare number. What is read, and its `min` and `max`, are in the unit that a plan uses. */
export function quantityField(label, name, value, { kind, unit = "", min = 0, max = Infinity, ...others }) {
  const quantity = JSON.stringify({ label, kind, unit, min, max: String(max) });
  return textField(label, name, value, { ...others, quantity });
}

/** A form's values by name, without those that were left empty. Each quantity is a number's text. */
export async function fieldsOf(form) {
  const data = new FormData(form);
  const fields = Object.fromEntries([...data].filter(([, value]) => value !== ""));
  for (const { dataset } of form.querySelectorAll("[data-list]"))
    fields[dataset.list] = data.getAll(dataset.list);
  const typed = [...form.querySelectorAll("[data-quantity]")].filter(({ name }) => name in fields);
  const values = await Promise.all(
    typed.map((input) => read(input.value, JSON.parse(input.dataset.quantity))),
  );
  typed.forEach(({ name }, index) => (fields[name] = String(values[index])));
  return fields;
}

async function read(text, { label, kind, unit, min, max }) {
  const refuse = (why) => {
    throw new Error(`${label}: “${text}” ${why}.`);
  };
  const value = await api.readQuantity(kind, text, unit).catch((problem) => {
    if (!problem.errors?.length) throw problem;
    refuse(problem.errors[0].message);
  });
  if (value < min) refuse("is too low");
  if (value > Number(max)) refuse("is too high");
  return value;
}
