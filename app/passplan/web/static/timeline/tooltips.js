// What the pointer is told about a bar or an outage.

import { duration, gbit, period } from "../format.js";
import { KIND_NAMES, describePart } from "../schedule/board.js";
import { describeTimes } from "../schedule/outages.js";

export function describeBar({ entry, window, role, status, stacked, start, end }) {
  const { contact } = entry;
  const notes = [
    KIND_NAMES[window.kind],
    entry.priority,
    role === "unscheduled" && status.replace("_", " "),
    role === "recording" && stacked && "shares the recorder",
    status === "trimmed" && `trimmed by ${duration(contact.trimmed_s)}`,
    describePart(entry),
    contact?.volume_gbit !== undefined && gbit(contact.volume_gbit),
  ];
  const lines = [`${entry.id} · ${entry.task.satellite}`, `${period({ start, end })} UTC`];
  return [...lines, notes.filter(Boolean).join(", ")].join("\n");
}

export function describeOutage(outage) {
  const whose = outage.owner.type === "station" ? ` of ${outage.owner.id}` : ""; // Any other has its own row.
  return `Outage${whose}${outage.reason ? `: ${outage.reason}` : ""}\n${describeTimes(outage)}`;
}
