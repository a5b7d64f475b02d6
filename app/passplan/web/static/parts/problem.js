// Shows an error. For refused input, that is every fault with its place in the file.

import { count, number } from "../format.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const MOST_FAULTS = 1000;

export function problemView(problem) {
  if (!problem) return nothing;
  const faults = problem.errors ?? [];
  if (!faults.length) return html`<div class="problem" role="alert">${problem.message}</div>`;
  return html`<div class="problem" role="alert">
    <strong>Refused, with ${count(faults.length, "fault")}</strong>${faultList(faults)}
  </div>`;
}

/** What the service said when it made a plan or a network, by the id or name. It says that only once. */
export const firstWarnings = new Map();

export function warningsView(warnings) {
  if (!warnings?.length) return nothing;
  return html`<div class="notice" role="status">
    <strong>${count(warnings.length, "warning")}</strong>${faultList(warnings)}
  </div>`;
}

function faultList(faults) {
  return html`<ul class="faults" tabindex="0">
    ${faults.slice(0, MOST_FAULTS).map(faultView)}
    ${faults.length > MOST_FAULTS ? html`<li>And ${number(faults.length - MOST_FAULTS)} more.</li>` : nothing}
  </ul>`;
}

function faultView({ path, value, message }) {
  const found =
    value === null || value === undefined || message.startsWith(`${value} `)
      ? nothing
      : html`<span class="found">Found: <code>${value}</code></span>`;
  return html`<li>${path ? html`<b>${path}</b>` : nothing} <span>${message} ${found}</span></li>`;
}
