// The Now tab: what is under way, what comes next and what has just been flown, beside the sky.

import { count, countdown, degrees, duration, minute, number } from "../format.js";
import { onArrowKeys, tabStopIn } from "../parts/arrow-keys.js";
import { shortPeriodView } from "../parts/times.js";
import { contactKey, describePart } from "../schedule/board.js";
import { priorityTag, standingTag, standingTags } from "../schedule/tags.js";
import { passOf, skyView } from "../sky/sky.js";
import { repeat } from "../vendor/lit-html/directives/repeat.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { answerButtons, awaitsAnswer, outcomeButtons } from "./reports.js";

const FIRST_ROWS = { next: 7, flown: 4 };
const MORE_ROWS = 25;
const MOST_LOOKED_UP = 12; // Of the contacts whose tasks do not say what their passes are.

export function nowView(workspace) {
  const { source, state } = workspace;
  const now = source.now();
  const contacts = workspace.found.filter(({ contact }) => contact);
  const isOver = ({ span, status }) => span.end <= now || status === "flown";
  const underWay = contacts.filter((entry) => entry.span.start <= now && !isOver(entry));
  const next = contacts.filter(({ span }) => span.start > now);
  const flown = contacts
    .filter((entry) => entry.span.start <= now && isOver(entry))
    .sort((a, b) => b.span.end - a.span.end);
  const shownOf = (name, entries) => entries.slice(0, FIRST_ROWS[name] + (state.moreRows[name] ?? 0));
  const [shownNext, shownFlown] = [shownOf("next", next), shownOf("flown", flown)];

  const passes = new Map(
    [...underWay, ...shownNext].map((entry, index) => [
      entry,
      passOf(workspace, entry, index < MOST_LOOKED_UP),
    ]),
  );
  const columns = { hasPasses: [...passes.values()].some(Boolean), passes };
  const moreButton = (name, shown, all) => {
    const showMore = () =>
      workspace.update({ moreRows: { ...state.moreRows, [name]: (state.moreRows[name] ?? 0) + MORE_ROWS } });
    return all.length > shown.length
      ? html`<button class="link more" @click=${showMore}>Show more of the ${number(all.length)}</button>`
      : nothing;
  };
  const section = (title, entries, body) =>
    html`<section aria-label=${title}>
      <h2>${title}</h2>
      ${entries.length ? body : html`<p class="hint">${emptyNote(title, next, now)}</p>`}
    </section>`;

  const focus = state.selected ?? underWay[0] ?? next[0];
  const sky = focus ? skyView(workspace, focus, underWay) : nothing;
  return html`<div class="now">
    <div class="agenda">
      ${section("Under way", underWay, comingView(workspace, "Ends in", underWay, columns))}
      ${section("Next", next, [comingView(workspace, "Starts in", shownNext, columns), moreButton("next", shownNext, next)])}
      ${flown.length ? section("Just flown", flown, [flownView(workspace, shownFlown), moreButton("flown", shownFlown, flown)]) : nothing}
    </div>
    ${
      sky === nothing
        ? nothing
        : html`<section class="outlook" aria-label="Sky" tabindex="0">
            <h2>
              ${workspace.palette.nameView(focus.task.satellite)} at
              ${focus.contact?.station ?? focus.windows[0].station}
            </h2>
            ${sky}
          </section>`
    }
  </div>`;
}

function emptyNote(title, next, now) {
  if (!next.length) return title === "Next" ? "No contact is booked." : "No contact is under way.";
  return `No contact is under way. The next starts in ${duration(next[0].span.start - now)}.`;
}

function comingView(workspace, heading, entries, { hasPasses, passes }) {
  const now = workspace.source.now();
  function passCells(pass) {
    return html`<td class="rise" data-label="Rise">${pass ? minute(pass.start) : nothing}</td>
      <td class="set" data-label="Set">${pass ? minute(pass.end) : nothing}</td>
      <td class="peak" data-label="Peak">${pass ? degrees(pass.peakDeg) : nothing}</td>`;
  }
  function when({ span: { start, end } }) {
    if (start > now) return html`<b class="ahead">${countdown(start - now)}</b>`;
    return html`<b class="left">${countdown(end - now)}</b
      ><progress aria-hidden="true" value=${(now - start) / (end - start)}></progress>`;
  }
  const rest = (entry) =>
    html`${hasPasses ? passCells(passes.get(entry)) : nothing}
      <td class="status">
        ${standingTags(entry)}
        ${awaitsAnswer(entry, now) ? html`<span class="buttons">${answerButtons(workspace, entry)}</span>` : nothing}
      </td>`;
  const headings = hasPasses
    ? html`<th class="rise">Rise</th>
        <th class="set">Set</th>
        <th class="peak">Peak</th>`
    : nothing;
  return contactsTable(workspace, entries, {
    heading,
    headings: html`${headings}
      <th class="status">Status</th>`,
    when,
    rest,
  });
}

function flownView(workspace, entries) {
  const now = workspace.source.now();
  const outcomeOf = ({ logged }) => logged?.outcome ?? "assumed";
  const agoS = ({ span }) => Math.max(60, Math.floor((now - span.end) / 60) * 60);
  return contactsTable(workspace, entries, {
    heading: "Ended",
    headings: html`<th class="outcome">Outcome</th>`,
    when: (entry) => `${duration(agoS(entry))} ago`,
    rest: (entry) =>
      html`<td class="outcome">
        ${standingTag(outcomeOf(entry))}
        <span class="buttons">${outcomeButtons(workspace, entry.contact, outcomeOf(entry))}</span>
      </td>`,
  });
}

function contactsTable(workspace, entries, { heading, headings, when, rest }) {
  const { state, palette, source } = workspace;
  const tabIndexOf = tabStopIn(entries, state.selected);
  const onClick = (entry) => (event) => {
    if (!event.target.closest(".buttons")) workspace.select(entry);
  };
  const row = (entry) =>
    html`<tr aria-current=${entry === state.selected} @click=${onClick(entry)}>
      <td class="when">${when(entry)}</td>
      <td class="who">
        <button class="plain" tabindex=${tabIndexOf(entry)}>${palette.nameView(entry.task.satellite)}</button>
        <small>${priorityTag(entry.priority)} ${describePart(entry)}</small>
      </td>
      <td class="where">${entry.contact.antenna}<small>${entry.contact.station}</small></td>
      <td class="time">${shortPeriodView(entry.span, source.now())}</td>
      ${rest(entry)}
    </tr>`;
  // Rows move up as time passes. Keys keep the focus on its contact.
  const keyOf = ({ contact }) => contactKey(contact);
  return html`<table class="contacts" aria-label=${count(entries.length, "contact")}>
    <thead>
      <tr>
        <th class="when">${heading}</th>
        <th>Satellite</th>
        <th class="where">Antenna</th>
        <th class="time">Contact (UTC)</th>
        ${headings}
      </tr>
    </thead>
    <tbody @keydown=${(event) => onArrowKeys(event, { among: "button.plain" })}>
      ${repeat(entries, keyOf, row)}
    </tbody>
  </table>`;
}
