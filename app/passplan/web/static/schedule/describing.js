// Goals and objectives in a planner's words.

import { count, duration, listed, number, percent } from "../format.js";

export const OBJECTIVES = [
  ["tasks", "The most contacts"],
  ["value", "The best passes (value)"],
  ["time", "The most contact time"],
  ["cost", "The least cost"],
  ["data", "The most data"],
];

const MEMBERS = { satellite: "Each satellite", mission: "Each mission", together: "All together" };
const PERIODS = { 3600: "an hour", 86400: "a day", 604800: "a week" };
const isGiven = (value) => value !== undefined && value !== null;

export function describeGoal({ each, satellites, missions, stations, every_s, wants, limits }) {
  const period = every_s ? ` ${PERIODS[every_s] ?? `in each ${duration(every_s)}`}` : "";
  const say = (value, inWords) => (isGiven(value) ? [inWords(value)] : []);
  const terms = [
    say(wants?.contact_s, (seconds) => `${duration(seconds)}${period}`),
    say(wants?.contacts, (contacts) => `${count(contacts, "contact")}${period}`),
    say(wants?.share, (share) => `${percent(share)} of what is asked`),
    say(wants?.max_gap_s, (seconds) => `no gap over ${duration(seconds)}`),
    say(limits?.contact_s, (seconds) => `at most ${duration(seconds)}${period}`),
    say(limits?.contacts, (contacts) => `at most ${count(contacts, "contact")}${period}`),
    say(limits?.cost, (cost) => `a cost of at most ${number(cost)}${period}`),
    say(limits?.min_gap_s, (seconds) => `contacts at least ${duration(seconds)} apart`),
  ];
  const names = [...(satellites ?? []), ...(missions ?? [])];
  const who = `${MEMBERS[each ?? "satellite"]}${names.length ? ` (${listed(names)})` : ""}`;
  return `${who}${stations ? ` at ${listed(stations)}` : ""}: ${terms.flat().join(", ")}`;
}
