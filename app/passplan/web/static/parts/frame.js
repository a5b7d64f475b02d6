// The bar across the top of every page.

import { html, nothing } from "../vendor/lit-html/lit-html.js";

export function frame({ trail = [], actions = nothing, content }) {
  return html`
    <header class="masthead">
      <nav aria-label="Breadcrumb">
        <a class="brand" href="#/"><img src="static/icon.svg" alt="" />passplan</a>
        ${trail.map((step) => html`<span class="step">${step}</span>`)}
      </nav>
      ${actions}
      <a href="docs">API</a>
    </header>
    <main>${content}</main>
  `;
}

export const planName = (plan) => plan.name || "Unnamed plan";
