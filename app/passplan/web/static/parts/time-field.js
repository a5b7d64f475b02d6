// A field for a UTC time. It is plain text, because a browser's own picker suggests local time.

import { HAS_LOCAL_TIME, dayAndClock, toLocal, toRfc3339, toSeconds } from "../format.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const TYPED_TIME = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d)(:\d\d)?Z?$/;

export function timeField(label, name, seconds, { required = true } = {}) {
  const text = seconds === undefined ? "" : dayAndClock(seconds);
  // The note is drawn by the style sheet, so that it is no part of the field's name.
  const onInput = ({ target }) => (target.parentElement.dataset.local = inLocalTime(target.value));
  return html`<label data-local=${HAS_LOCAL_TIME ? inLocalTime(text) : nothing}>
    ${label} (UTC)
    <input
      name=${name}
      value=${text}
      placeholder="YYYY-MM-DD hh:mm${required ? "" : ", or leave empty"}"
      autocomplete="off"
      ?required=${required}
      @input=${HAS_LOCAL_TIME ? onInput : nothing}
    />
  </label>`;
}

function inLocalTime(text) {
  const [, date, minutes] = text.trim().match(TYPED_TIME) ?? [];
  const seconds = toSeconds(`${date}T${minutes}:00Z`);
  return !date || Number.isNaN(seconds) ? "" : `${dayAndClock(toLocal(seconds)).slice(0, 16)} local`;
}

/** What was typed into a time field, as the API wants it. */
export function readTime(text) {
  const [, date, minutes, seconds = ":00"] = text.trim().match(TYPED_TIME) ?? [];
  const time = `${date}T${minutes}${seconds}Z`;
  // Going there and back catches 30 February, which Date would take for 2 March.
  if (Number.isNaN(toSeconds(time)) || toRfc3339(toSeconds(time)) !== time) {
    throw new Error(`"${text}" is not a time. Write it like 2026-04-28 02:10.`);
  }
  return time;
}

/** Two time fields as a window or an outage. */
export function readSpan(start, end, what) {
  if (!start || !end) throw new Error(`Give both ends of the ${what}.`);
  const span = { start: readTime(start), end: readTime(end) };
  if (toSeconds(span.end) <= toSeconds(span.start)) throw new Error(`The ${what} must end after it starts.`);
  return span;
}
