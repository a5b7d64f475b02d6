// The small labels of a task: its priority, and how its contact stands.

import { words } from "../format.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const PRIORITY_SIGNS = { urgent: "▲", important: "◆" };
const MEANINGS = {
  firm: "It gives way only to an outage, a pin, or an urgent or important task.",
  tentative: "It may still give way to a better schedule.",
  proposed: "Its station has not yet agreed.",
  confirmed: "Its station has agreed.",
  assumed: "Nobody has reported on it, so it counts as flown.",
};

export function priorityTag(priority) {
  const sign = PRIORITY_SIGNS[priority];
  return sign ? html`<span class="tag ${priority}">${sign} ${priority}</span>` : nothing;
}

/** How a contact of a network stands. It can be both proposed and tentative. */
export function standingsOf({ contact, logged, status }) {
  if (!contact) return [];
  if (logged && (status === "flown" || logged.outcome !== "assumed")) return [logged.outcome];
  const standings = [contact.status, contact.tentative && "tentative"].filter(Boolean);
  return standings.length ? standings : ["firm"];
}

export const standingTag = (name) =>
  html`<span class="standing ${name}" title=${MEANINGS[name] ?? nothing}>${words(name)}</span> `;

export const standingTags = (entry) => standingsOf(entry).map(standingTag);
