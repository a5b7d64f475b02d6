// Collects the pages of one of the API's lists, which are all {items, next_cursor}.

import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { problemView } from "./problem.js";

export class PagedList {
  items = [];
  #cursor = null;
  #problem = null;
  #fetchPage;

  constructor(fetchPage) {
    this.#fetchPage = fetchPage;
  }

  async loadMore() {
    const { items: known } = this; // Taken first, so that a double click adds the page once.
    const { items, next_cursor } = await this.#fetchPage(this.#cursor);
    this.items = [...known, ...items];
    this.#cursor = next_cursor;
  }

  moreButton(redraw) {
    const onClick = async () => {
      this.#problem = await this.loadMore().catch((problem) => problem);
      redraw();
    };
    if (!this.#cursor) return nothing;
    return html`${problemView(this.#problem)}<button class="more" @click=${onClick}>Show older</button>`;
  }
}
