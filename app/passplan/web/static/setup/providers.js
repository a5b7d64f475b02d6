// How the network stands with the providers from which it rents stations.

import * as api from "../api.js";
import { clockS, dayAndClock, number, toSeconds } from "../format.js";
import { html } from "../vendor/lit-html/lit-html.js";
import { listView, partView } from "./parts.js";

const RENEWED_S = 10;

export function providersView({ source, answers }) {
  const answer = answers.get(
    "providers",
    () => api.getList(source.id, "providers"),
    Math.floor(clockS() / RENEWED_S),
  );
  const row = ({ station, live, looked_at, error, cost, to_do }) => [
    station,
    live ? "Live" : "Only reads",
    error
      ? html`<span class="loss">${error}</span>`
      : looked_at
        ? dayAndClock(toSeconds(looked_at))
        : "Not yet",
    number(cost),
    number(to_do.length),
  ];
  return partView(
    "Providers",
    "The service asks these for their contacts by itself. A station's provider is set in its plan, or through the API.",
    {},
    answers.show(answer, ({ items }) =>
      listView(["Station", "State", "Last looked at (UTC)", "Cost so far", "Steps to do"], items.map(row)),
    ),
  );
}
