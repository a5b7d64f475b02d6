// Shows the page that the address names. Every plan, job and network has an address that can be bookmarked.

import { getCaller, useKeys } from "./api.js";
import { homePage } from "./pages/home.js";
import { jobPage } from "./pages/job.js";
import { networkPage } from "./pages/network.js";
import { planPage } from "./pages/plan.js";
import { frame } from "./parts/frame.js";
import { askForKey, storedKey } from "./parts/key.js";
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

  let caller = null;
  // A page may still be waiting for an answer when the user leaves it. It must not draw after that.
  const show = (view) => {
    if (signal.aborted) return;
    document.title = view.title ? `${view.title} · passplan` : "passplan";
    render(frame(view, caller), root);
  };

  show({ content: html`<p class="loading" role="status">Loading…</p>` });
  try {
    const { section, id, query } = parseAddress();
    const page = { plans: planPage, jobs: jobPage, networks: networkPage }[section] ?? homePage;
    caller = await getCaller();
    await page({ id, query, caller, show, signal });
  } catch (error) {
    const retry = html`<p><button @click=${navigate}>Try again</button> <a href="#/">The first page</a></p>`;
    show({ content: html`<div class="sheet">${problemView(error)}${retry}</div>` });
  }
}

useKeys({ storedKey, askForKey });
addEventListener("hashchange", navigate);
// A file dropped beside the drop zone would otherwise replace the page.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
navigate();
