// The Passes tab: a satellite's next passes, which of them are free, and asking for one.

import * as api from "../api.js";
import { changedFields, choice, duration as durationField, formView } from "../editing/records.js";
import { openNewTaskDialog } from "../editing/task-dialogs.js";
import { compareText, dayAndClock, degrees, duration, toSpan, words } from "../format.js";
import { formDialog } from "../parts/dialog.js";
import { prioritiesOf } from "../parts/roles.js";
import { periodView, shortTimeView } from "../parts/times.js";
import { KIND_NAMES, overlaps } from "../schedule/board.js";
import { standingTags } from "../schedule/tags.js";
import { stateChoice } from "../schedule/toolbar.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";

const MOST_PASSES = 300;
const NO_ORBIT = 409;
const MINUTE_S = 60;

export function passesView(workspace) {
  const { board, source, state, answers } = workspace;
  const names = [...board.satellitesById.keys()].sort(compareText);
  const satellite = names.includes(state.satellite) ? state.satellite : names[0];
  const kind = state.kind || (board.satellitesById.get(satellite)?.passes?.kind ?? "downlink");
  const query = { satellite, station: state.station, kind, limit: MOST_PASSES };
  // Whether a pass is free changes with the bookings, and as it comes too near.
  const version = `${source.revision.revision} ${Math.floor(source.now() / MINUTE_S)}`;
  const answer = satellite && answers.get(["passes", query], () => api.listPasses(source.id, query), version);
  const typing = html`<button class="link" @click=${() => openNewTaskDialog(workspace)}>
    Type a window instead…
  </button>`;
  return html`<div class="page passes">
    <div class="controls">
      ${stateChoice(
        workspace,
        "Satellite",
        "satellite",
        names.map((name) => [name, name]),
        satellite,
      )}
      ${stateChoice(workspace, "Kind", "kind", Object.entries(KIND_NAMES), kind)}
      ${workspace.may("task") ? typing : nothing}
    </div>
    ${
      !answer || answer.problem?.status === NO_ORBIT
        ? html`<p class="notice">
            The network has no orbit of ${satellite ?? "any satellite"}, or no site of the station, so it
            cannot tell the passes. Both are given under Set-up.
          </p>`
        : answers.show(answer, (page) => listView(workspace, page, kind))
    }
  </div>`;
}

function listView(workspace, { items, next_cursor }, kind) {
  const { board, source } = workspace;
  const now = source.now();
  if (!items.length) return html`<p class="hint">It has no pass in the next three days.</p>`;
  const own = board.entries.filter(
    ({ task, status }) => task.satellite === items[0].satellite && status !== "flown",
  );
  function row(pass) {
    const span = toSpan(pass);
    const isIn = (entry) =>
      entry.windows.some(({ station }) => station === pass.station) && overlaps(entry.span, span);
    const booked = own.find((entry) => entry.contact && isIn(entry));
    const isTooSoon =
      span.start < now + (board.stationsById.get(pass.station)?.lead_s ?? source.network.lead_s);
    // A pass that is a task already is asked for by that task, which then follows fresh orbits.
    const offered = [booked, ...own].find((entry) => entry && isIn(entry) && isWholePass(entry, kind));
    const mayAsk = workspace.may("task") && !isTooSoon && (!booked || booked.contact.tentative);
    const label = booked ? "Make it firm…" : pass.free ? "Ask for it…" : "Ask anyway…";
    const ask = html`<button
      class=${pass.free && !booked ? "inviting" : ""}
      aria-label="${label} ${pass.station}, ${dayAndClock(span.start)}"
      @click=${() => openRequestDialog(workspace, pass, kind, offered)}
    >
      ${label}
    </button>`;
    const status = booked
      ? html`<button class="link" @click=${() => workspace.select(booked)}>Booked</button>
          ${standingTags(booked)}`
      : isTooSoon
        ? html`<span class="hint">Too soon</span>`
        : html`<span class="standing ${pass.free ? "free" : "taken"}"
            >${pass.free ? "Free" : "Not free"}</span
          >`;
    return html`<tr>
      <td class="who">${pass.station}</td>
      <td class="time" data-label="Rise">${shortTimeView(span.start, now)}</td>
      <td class="set" data-label="Set">${shortTimeView(span.end, span.start)}</td>
      <td class="length">${duration(span.end - span.start)}</td>
      <td class="peak" data-label="Peak">
        <span>${degrees(pass.peak_elevation_deg)}</span
        ><progress aria-hidden="true" max="90" value=${pass.peak_elevation_deg}></progress>
      </td>
      <td class="status">${status}</td>
      <td class="number">${mayAsk ? ask : nothing}</td>
    </tr>`;
  }
  return html`<table class="card" aria-label="Passes">
      <thead>
        <tr>
          <th>Station</th>
          <th>Rise (UTC)</th>
          <th>Set (UTC)</th>
          <th>Length</th>
          <th>Peak</th>
          <th>Status</th>
          <th><span class="unseen">Ask</span></th>
        </tr>
      </thead>
      <tbody>
        ${items.map(row)}
      </tbody>
    </table>
    <p class="hint">
      A pass is free if a normal request for it would be booked with no firm booking moved.
      ${next_cursor ? `These are the first ${MOST_PASSES}. Choose a station to see further.` : "These are the next three days."}
    </p>`;
}

const isWholePass = ({ task, options: [window, ...others] }, kind) =>
  !others.length && window.peakDeg !== undefined && window.kind === kind && !task.pin && !task.duration_s;

function openRequestDialog(workspace, pass, kind, offered) {
  const { source, caller } = workspace;
  const span = toSpan(pass);
  const priorities = prioritiesOf(caller)
    .toReversed()
    .map((value) => [value, words(value)]);
  const length = durationField("Length", "duration_s", "min", {
    min: 1,
    max: span.end - span.start,
    placeholder: "The whole pass",
  });
  const form = [[choice("Priority", "priority", priorities), ...(kind === "combined" ? [] : [length])]];
  const text = `Ask for ${pass.satellite} at ${pass.station}`;
  const warning =
    "It is not free. A higher priority may take it from another booking, and the preview says whose.";
  return formDialog({
    title: text,
    body: html`<p>${periodView(span)}</p>
      <p>${KIND_NAMES[kind]}, with a peak of ${degrees(pass.peak_elevation_deg)}.</p>
      ${pass.free ? nothing : html`<p class="notice">${warning}</p>`} ${formView(form, offered?.task ?? {})}`,
    action: source.proposeLabel,
    submit(typed) {
      const fields = { ...changedFields(form, offered?.task ?? {}, typed), requested: true };
      const edit = offered
        ? { task: { id: offered.id, fields } }
        : { changes: { add_tasks: [{ ...taskFor(workspace.board, pass, kind), ...fields }] } };
      return source.propose(workspace, { text, ...edit });
    },
  });
}

function taskFor(
  { satellitesById, entriesById },
  { satellite, station, start, end, peak_at, peak_elevation_deg },
  kind,
) {
  const name = `${satellite} at ${station} ${start.slice(0, 16).replace("T", " ")}`;
  let id = name;
  for (let copy = 2; entriesById.has(id); copy++) id = `${name} (${copy})`;
  const { setup_s, teardown_s } = satellitesById.get(satellite).passes ?? {};
  const windows = {
    downlink: kind === "ttc" ? null : { start, end },
    ttc: kind === "downlink" ? null : { start, end },
  };
  // Without a length, an imager's downlink could be trimmed, and that is not what `free` is about.
  const duration_s = kind === "combined" ? null : toSpan({ start, end }).end - toSpan({ start, end }).start;
  return { id, satellite, station, ...windows, duration_s, setup_s, teardown_s, peak_at, peak_elevation_deg };
}
