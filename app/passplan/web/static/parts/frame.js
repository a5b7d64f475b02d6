// The bar across the top of every page.

import { HAS_LOCAL_TIME, clock, clockS, minute, toLocal } from "../format.js";
import { html, nothing, render } from "../vendor/lit-html/lit-html.js";
import { forgetKey, storedKey } from "./key.js";
import { themeField } from "./theme.js";

const wallClock = Object.assign(document.createElement("p"), { className: "wall-clock" });

function showTime() {
  const local = HAS_LOCAL_TIME ? html`<span>${minute(toLocal(clockS()))} local</span>` : nothing;
  render(html`<b>${clock(clockS())} UTC</b> ${local}`, wallClock);
  setTimeout(showTime, 1000 - (Date.now() % 1000));
}
showTime();

export function frame({ trail = [], actions = nothing, content }, caller) {
  const signedIn = caller && storedKey() ? callerView(caller) : nothing;
  return html`
    <header class="masthead">
      <nav aria-label="Breadcrumb">
        <a class="brand" href="#/"><img src="static/icon.svg" alt="" /><span>passplan</span></a>
        ${trail.map((step) => html`<span class="step">${step}</span>`)}
      </nav>
      ${wallClock}
      <div class="actions">${actions}</div>
      <button popovertarget="menu">Menu</button>
    </header>
    <section id="menu" class="card" aria-label="Menu" popover>
      ${signedIn} ${themeField()} <a href="docs">API reference</a>
    </section>
    <main>${content}</main>
  `;
}

function callerView({ name, role, mission, station }) {
  return html`<p><b>${name}</b><br /><small>${role} ${mission ?? station}</small></p>
    <button @click=${forgetKey}>Sign out</button>`;
}

export const planName = (plan) => plan.name || "Unnamed plan";
