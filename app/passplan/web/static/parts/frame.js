// The bar across the top of every page.

import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { forgetKey, storedKey } from "./key.js";

export function frame({ trail = [], actions = nothing, content }, caller) {
  return html`
    <header class="masthead">
      <nav aria-label="Breadcrumb">
        <a class="brand" href="#/"><img src="static/icon.svg" alt="" />passplan</a>
        ${trail.map((step) => html`<span class="step">${step}</span>`)}
      </nav>
      ${actions} ${caller && storedKey() ? callerView(caller) : nothing}
      <a href="docs">API</a>
    </header>
    <main>${content}</main>
  `;
}

function callerView({ name, role, mission, station }) {
  return html`<span class="caller">${name} · ${role} ${mission ?? station}</span>
    <button class="link" @click=${forgetKey}>Sign out</button>`;
}

export const planName = (plan) => plan.name || "Unnamed plan";
