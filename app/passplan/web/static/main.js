// Shows the page that the address names. Every plan, job and network has an address that can be bookmarked.

import { getCaller, useKeys } from "./api.js";
import { frame } from "./parts/frame.js";
import { askForKey, storedKey } from "./parts/key.js";
import { problemView } from "./parts/problem.js";
import { startTheme } from "./parts/theme.js";
import { parseAddress } from "./routes.js";
import { html, render } from "./vendor/lit-html/lit-html.js";

// An address loads only the scripts of its own page.
const PAGES = {
  home: () => import("./pages/home.js").then(({ homePage }) => homePage),
  plans: () => import("./pages/plan.js").then(({ planPage }) => planPage),
  jobs: () => import("./pages/job.js").then(({ jobPage }) => jobPage),
  networks: () => import("./pages/network.js").then(({ networkPage }) => networkPage),
};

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
    let page;
    [page, caller] = await Promise.all([PAGES[section ?? "home"](), getCaller()]);
    await page({ id, query, caller, show, signal });
  } catch (error) {
    const retry = html`<p>
      <button @click=${() => location.reload()}>Try again</button> <a href="#/">The first page</a>
    </p>`;
    show({ content: html`<div class="sheet">${problemView(error)}${retry}</div>` });
    if (!signal.aborted) visit.abort(); // Or the page's clock would draw it again, over the error.
  }
}

startTheme();
useKeys({ storedKey, askForKey });
addEventListener("hashchange", navigate);
// A file dropped beside the drop zone would otherwise replace the page.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
navigate();
