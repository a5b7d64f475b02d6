// Times are seconds since 1970 inside the page, and UTC wherever they are shown or typed.

export const toSeconds = (rfc3339) => Date.parse(rfc3339) / 1000;
export const toRfc3339 = (seconds) => `${new Date(seconds * 1000).toISOString().slice(0, 19)}Z`;

/** The start and end of a window, outage or contact from the API, in seconds. */
export const toSpan = ({ start, end }) => ({ start: toSeconds(start), end: toSeconds(end) });

export const clockS = () => Math.floor(Date.now() / 1000);

export const day = (seconds) => toRfc3339(seconds).slice(0, 10);
export const clock = (seconds) => toRfc3339(seconds).slice(11, 19);
export const dayAndClock = (seconds) => `${day(seconds)} ${clock(seconds)}`;

/** "2026-04-28 02:10:00 to 02:19:30", with a second date only if it differs. */
export function period({ start, end }) {
  return `${dayAndClock(start)} to ${day(start) === day(end) ? clock(end) : dayAndClock(end)}`;
}

/** The two largest units: "45 s", "9 min 30 s" or "53 h 31 min". */
export function duration(seconds) {
  const whole = Math.round(seconds);
  const parts = [
    [Math.floor(whole / 3600), "h"],
    [Math.floor(whole / 60) % 60, "min"],
    [whole < 3600 ? whole % 60 : 0, "s"],
  ];
  const shown = parts.filter(([amount]) => amount).map(([amount, unit]) => `${number(amount)} ${unit}`);
  return shown.join(" ") || "0 s";
}

export const number = new Intl.NumberFormat("en", { maximumFractionDigits: 2 }).format;
export const fine = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 }).format;
export const gbit = (amount) => `${number(Math.round(amount * 10) / 10)} Gbit`;
export const percent = new Intl.NumberFormat("en", { style: "percent", maximumFractionDigits: 1 }).format;
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** Orders "A2" before "A10". */
export const compareText = new Intl.Collator("en", { numeric: true }).compare;

/** An API code as words: "antennas_busy" becomes "Antennas busy". */
export const words = (code) => code[0].toUpperCase() + code.slice(1).replaceAll("_", " ");

/** "02:10". */
export const minute = (seconds) => clock(seconds).slice(0, 5);

const offsetS = (seconds) => -60 * new Date(seconds * 1000).getTimezoneOffset();
const HALF_YEAR_S = 183 * 86400;

/** Whether the browser's time zone ever differs from UTC. */
export const HAS_LOCAL_TIME = Boolean(offsetS(clockS()) || offsetS(clockS() + HALF_YEAR_S));

/** Shifted so that `clock` and its like write the browser's local time. */
export const toLocal = (seconds) => seconds + offsetS(seconds);
export const localSpan = ({ start, end }) => ({ start: toLocal(start), end: toLocal(end) });

/** "4 min 05 s" within the hour, so that it keeps its width, and "3 h 12 min" beyond it. */
export function countdown(seconds) {
  const whole = Math.max(0, Math.ceil(seconds));
  if (whole < 60 || whole >= 3600) return duration(whole);
  return `${Math.floor(whole / 60)} min ${String(whole % 60).padStart(2, "0")} s`;
}

/** "1 h 30 min 5 s": all of it, as a field would read it back. */
export function exactDuration(seconds) {
  const parts = [
    [Math.floor(seconds / 3600), "h"],
    [Math.floor(seconds / 60) % 60, "min"],
    [seconds % 60, "s"],
  ];
  const shown = parts.filter(([amount]) => amount).map((part) => part.join(" "));
  return shown.join(" ") || "0 s";
}

export const degrees = (angle) => `${Math.round(angle)}°`;

const MOST_NAMED = 8;

/** "A, B and 3 more". */
export function listed(names) {
  const more = names.length > MOST_NAMED ? ` and ${number(names.length - MOST_NAMED)} more` : "";
  return names.slice(0, MOST_NAMED).join(", ") + more;
}
