// Labelled fields of a form.

import { html, nothing } from "../vendor/lit-html/lit-html.js";

/** `quantity` is for `quantityField`. */
export const textField = (
  label,
  name,
  value,
  { required = false, placeholder = nothing, quantity = nothing } = {},
) =>
  html`<label>
    ${label}
    <input
      name=${name}
      value=${value ?? ""}
      placeholder=${placeholder}
      autocomplete="off"
      data-quantity=${quantity}
      ?required=${required}
    />
  </label>`;

export const numberField = (
  label,
  name,
  value,
  { min = 0, max = nothing, step = 1, required = false, placeholder = nothing } = {},
) =>
  html`<label>
    ${label}
    <input
      type="number"
      name=${name}
      value=${value ?? ""}
      min=${min}
      max=${max}
      step=${step}
      placeholder=${placeholder}
      ?required=${required}
    />
  </label>`;

/** Each option is a value, or a value and its text. */
export function choiceField(label, name, options, chosen) {
  const option = (each) => {
    const [value, text = value] = [each].flat();
    return html`<option value=${value} ?selected=${value === chosen}>${text}</option>`;
  };
  return html`<label
    >${label}
    <select name=${name}>
      ${options.map(option)}
    </select></label
  >`;
}

export const flagField = (label, name, isOn) =>
  html`<label class="flag"><input type="checkbox" name=${name} ?checked=${isOn} />${label}</label>`;

/** Its value is the list of the names that are ticked. */
export function checklistField(label, name, names, chosen) {
  const ticked = new Set(chosen);
  const item = (each) =>
    html`<label class="flag"
      ><input type="checkbox" name=${name} value=${each} ?checked=${ticked.has(each)} />${each}</label
    >`;
  return html`<fieldset data-list=${name}>
    <legend>${label}</legend>
    <div class="checklist">${names.map(item)}</div>
  </fieldset>`;
}

/** The API reads null as a field left out. */
export const numberOrNull = (text) => (text === undefined ? null : Number(text));

/** The rows of a form whose fields are named `ROW.FIELD`. */
export function rowsOf(fields) {
  const rows = [];
  for (const [key, value] of Object.entries(fields)) {
    const [, row, name] = key.match(/^(\d+)\.(.+)/) ?? [];
    if (name) rows[row] = { ...rows[row], [name]: value };
  }
  return rows.filter(Boolean);
}
