import { html, nothing } from "../vendor/lit-html/lit-html.js";

/** The first `named` columns are text, and the others are figures. */
export function table(headings, rows, named = 1) {
  const align = (index) => (index < named ? nothing : "number");
  const row = (cells) =>
    html`<tr>
      ${cells.map((cell, index) => html`<td class=${align(index)}>${cell}</td>`)}
    </tr>`;
  return html`<div class="rows" tabindex="0">
    <table>
      <thead>
        <tr>
          ${headings.map((heading, index) => html`<th class=${align(index)}>${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(row)}
      </tbody>
    </table>
  </div>`;
}

export const card = (title, body) =>
  html`<section class="card" aria-label=${title}>
    <h2>${title}</h2>
    ${body}
  </section>`;
