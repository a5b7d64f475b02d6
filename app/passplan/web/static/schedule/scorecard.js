// The strip above the timeline: the score, and how the schedule stands.

import { duration, gbit, number } from "../format.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { levelsOf } from "./levels.js";

// These mean little by themselves, or are summed up by the count of goals met. The Summary tab explains them.
const IN_SUMMARY = ["shared_pairs", "preference", "shortfall", "value", "firm_changed"];

export function scorecardView(workspace) {
  const figure = ({ title, meaning = nothing, text, note }) =>
    html`<div title=${meaning}>
      <dt>${title}</dt>
      <dd>${text} ${note ? html`<small>${note}</small>` : nothing}</dd>
    </div>`;
  return html`<section class="scorecard" aria-label="Score">
    <dl>${figuresOf(workspace.board).map(figure)}</dl>
    ${workspace.source.statusView(workspace)}
  </section>`;
}

function figuresOf(board) {
  const { goals = [], storage = [], score } = board.schedule;
  const needed = [...board.entriesById.values()].filter((entry) => entry.status !== "unbooked");
  const withPriority = (priority) => needed.filter((entry) => entry.priority === priority).length;
  const asked = {
    urgent: withPriority("urgent"),
    important: withPriority("important"),
    requested: needed.filter(({ task }) => task.requested).length,
    scheduled: needed.length,
  };
  const outOf = (name) =>
    name === "scheduled" && needed.length < board.entriesById.size
      ? `of ${number(board.entriesById.size)} passes`
      : name in asked && `of ${number(asked[name])}`;
  const lostGbit = storage.reduce((sum, each) => sum + each.lost_gbit, 0);
  const levels = levelsOf(board)
    .filter(
      ({ name }) =>
        asked[name] !== 0 && !IN_SUMMARY.includes(name) && (name !== "changed" || !board.schedule.revision),
    )
    .map(({ name, title, meaning, format, value }) => ({
      title,
      meaning,
      text: format(value),
      note: outOf(name),
    }));
  // A station or a mission is not told how schedules are ranked.
  const own = [
    { title: "Scheduled", text: number(score.scheduled), note: outOf("scheduled") },
    { title: "Contact time", text: duration(score.contact_s) },
  ];
  return [
    goals.length && {
      title: "Goals met",
      text: number(goals.filter(({ met }) => met).length),
      note: `of ${number(goals.length)} periods`,
    },
    ...(board.levels ? levels : own),
    storage.length && { title: "Lost on board", text: gbit(lostGbit) },
  ].filter(Boolean);
}

export function draftView(job, { schedule: { contacts, unscheduled } }) {
  const stopped = job.status === "cancelled" ? " Stopped early." : "";
  const [title, note] = contacts.length
    ? ["A draft", `No station follows it until it is put in force.${stopped}`]
    : ["Nothing is scheduled", usualCause(unscheduled)];
  return html`<p class="verdict"><strong>${title}</strong> <small>${note}</small></p>`;
}

function usualCause(unscheduled) {
  const byReason = [...Map.groupBy(unscheduled, ({ reason }) => reason).values()];
  const [usual] = byReason.sort((one, other) => other.length - one.length);
  return usual ? usual[0].detail : "The plan has no tasks.";
}
