// What the pointer is told about a bar or an outage.

import { HAS_LOCAL_TIME, degrees, duration, gbit, localSpan, period } from "../format.js";
import { KIND_NAMES, describePart } from "../schedule/board.js";
import { describeTimes } from "../schedule/outages.js";
import { standingsOf } from "../schedule/tags.js";

export function describeBar({ entry, window, role, status, stacked, start, end }) {
  const { contact } = entry;
  const peakDeg = contact?.peak_elevation_deg ?? window.peakDeg;
  const notes = [
    KIND_NAMES[window.kind],
    entry.priority,
    ...standingsOf(entry).filter((name) => name !== "firm"),
    peakDeg !== undefined && `peak ${degrees(peakDeg)}`,
    role === "unscheduled" && status,
    role === "recording" && stacked && "shares the recorder",
    status === "trimmed" && `trimmed by ${duration(contact.trimmed_s)}`,
    describePart(entry),
    contact?.volume_gbit !== undefined && gbit(contact.volume_gbit),
  ];
  const lines = [`${entry.id} · ${entry.task.satellite}`, `${period({ start, end })} UTC`];
  if (HAS_LOCAL_TIME) lines.push(`${period(localSpan({ start, end }))} local`);
  return [...lines, notes.filter(Boolean).join(", ")].join("\n");
}

export function describeOutage(outage) {
  const whose = outage.owner.type === "station" ? ` of ${outage.owner.id}` : ""; // Any other has its own row.
  return `Outage${whose}${outage.reason ? `: ${outage.reason}` : ""}\n${describeTimes(outage)}`;
}
