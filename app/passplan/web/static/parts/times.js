// Times in UTC, with the browser's local time beside them.

import {
  HAS_LOCAL_TIME,
  clock,
  day,
  dayAndClock,
  localSpan,
  minute,
  period,
  toLocal,
  toSeconds,
} from "../format.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const localNote = (text) => (HAS_LOCAL_TIME ? html`<small class="local">${text} local</small>` : nothing);

/** The month and day, unless `time` is on the day of `now`. */
const dayUnlessToday = (time, now) => (day(time) === day(now) ? "" : `${day(time).slice(5)} `);

export const periodView = (span) => html`${period(span)} UTC ${localNote(period(localSpan(span)))}`;

const ZONE = html`<span class="zone"> UTC</span>`; // Hidden under a heading that says it.

/** On another day, the date takes the room of the seconds. */
export function shortPeriodView(span, now) {
  const local = localSpan(span);
  const format = day(span.start) === day(now) ? clock : minute;
  return html`${dayUnlessToday(span.start, now)}${format(span.start)}–${format(span.end)}${ZONE}
  ${localNote(`${dayUnlessToday(local.start, toLocal(now))}${minute(local.start)}–${minute(local.end)}`)}`;
}

export function shortTimeView(time, now) {
  const local = toLocal(time);
  return html`${dayUnlessToday(time, now)}${clock(time)}${ZONE}
  ${localNote(dayUnlessToday(local, toLocal(now)) + minute(local))}`;
}

/** A sentence of the service, with its times as the page writes them, and no line break inside one. */
export function withPlainTimes(sentence) {
  return sentence
    .split(/(\d{4}-\d\d-\d\dT[\d:]{8}Z)/)
    .map((part, index) => (index % 2 ? html`<time>${dayAndClock(toSeconds(part)).slice(5)}</time>` : part));
}
