// Shows the page that the address names. Every plan and job has an address that can be bookmarked.

import { homePage } from "./pages/home.js";
import { jobPage } from "./pages/job.js";
import { planPage } from "./pages/plan.js";
import { frame } from "./parts/frame.js";
import { problemView } from "./parts/problem.js";
import { parseAddress } from "./routes.js";
import { html, render } from "./vendor/lit-html/lit-html.js";

let visit = new AbortController();

async function navigate() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const root = document.createElement("div");
  document.getElementById("page").replaceChildren(root);

  // A page may still be waiting for an answer when the user leaves it. It must not draw after that.
  const show = (view) => {
    if (signal.aborted) return;
    document.title = view.title ? `${view.title} · passplan` : "passplan";
    render(frame(view), root);
  };

  const { section, id, query } = parseAddress();
  const page = { plans: planPage, jobs: jobPage }[section] ?? homePage;
  show({ content: html`<p class="loading" role="status">Loading…</p>` });
  try {
    await page({ id, query, show, signal });
  } catch (error) {
    const retry = html`<p><button @click=${navigate}>Try again</button> <a href="#/">All plans</a></p>`;
    show({ content: html`<div class="sheet">${problemView(error)}${retry}</div>` });
  }
}

addEventListener("hashchange", navigate);
// A file dropped beside the drop zone would otherwise replace the page.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
navigate();
