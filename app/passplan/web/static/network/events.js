// A revision's events in words, and who gains and loses by them.

import {
  clock,
  compareText,
  count,
  dayAndClock,
  duration,
  number,
  toSeconds,
  toSpan,
  words,
} from "../format.js";
import { table } from "../parts/table.js";
import { withPlainTimes } from "../parts/times.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const MOST_EVENTS = 100;
const WORST_FIRST = ["cancelled", "declined", "moved", "booked", "confirmed"];

export function countEvents(events) {
  const byType = Map.groupBy(events, ({ type }) => type);
  const counts = WORST_FIRST.filter((type) => byType.has(type)).map(
    (type) => `${number(byType.get(type).length)} ${type}`,
  );
  return counts.join(", ") || "No contact changes";
}

export function eventsView(events, label = "Events") {
  const shown = events
    .toSorted((a, b) => WORST_FIRST.indexOf(a.type) - WORST_FIRST.indexOf(b.type))
    .slice(0, MOST_EVENTS);
  const item = ({ type, satellite, detail, before, after }) =>
    html`<li class=${type}>
      <b>${words(type)}</b>
      <span
        >${withPlainTimes(detail)}
        <small>${[satellite, placesOf(before, after)].filter(Boolean).join(": ")}</small></span
      >
    </li>`;
  return html`<ul class="events" aria-label=${label} tabindex="0">
    ${shown.map(item)}
    ${events.length > shown.length ? html`<li>And ${number(events.length - shown.length)} more.</li>` : nothing}
  </ul>`;
}

const placesOf = (...sides) => [...new Set(sides.filter((rows) => rows.length).map(placeOf))].join(" → ");

function placeOf(rows) {
  const [{ antenna, start, end }] = rows;
  const more = rows.length > 1 ? ` and ${count(rows.length - 1, "other row")}` : "";
  return `${antenna}, ${dayAndClock(toSeconds(start)).slice(5)} to ${clock(toSeconds(end))}${more}`;
}

/** Each satellite whose contacts or time change, the greatest loss first. */
export function balanceView(events) {
  const lengthS = (row) => toSpan(row).end - toSpan(row).start;
  const contacts = (rows) => rows.filter((row) => !row.array || row.array[0] === row.antenna);
  const balances = [...Map.groupBy(events, ({ satellite }) => satellite)]
    .map(([satellite, own]) => {
      const [before, after] = ["before", "after"].map((side) =>
        own.flatMap((event) => contacts(event[side])),
      );
      const totalS = (rows) => rows.reduce((sum, row) => sum + lengthS(row), 0);
      const name = own[0].mission === satellite ? satellite : `${satellite} (${own[0].mission})`;
      return { name, more: after.length - before.length, moreS: totalS(after) - totalS(before) };
    })
    .filter(({ more, moreS }) => more || moreS)
    .sort((a, b) => a.moreS - b.moreS || compareText(a.name, b.name));
  if (!balances.length) return html`<p>No satellite gains or loses any time.</p>`;
  const signed = (amount, format) =>
    amount
      ? html`<span class=${amount < 0 ? "loss" : "gain"}
          >${amount < 0 ? "−" : "+"}${format(Math.abs(amount))}</span
        >`
      : "";
  const rows = balances.map(({ name, more, moreS }) => [name, signed(more, number), signed(moreS, duration)]);
  return table(["Who gains and who loses", "Contacts", "Time"], rows);
}
