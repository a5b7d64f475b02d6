// Every task as a row, sortable by any column, a page at a time.

import { compareText, dayAndClock, degrees, duration, number, words } from "../format.js";
import { onArrowKeys, tabStopIn } from "../parts/arrow-keys.js";
import { html, nothing } from "../vendor/lit-html/lit-html.js";
import { KIND_NAMES, describePart, priorityRank, stationsOf } from "./board.js";
import { standingsOf } from "./tags.js";

const PAGE_ROWS = 100;

const lengthS = ({ contact, span }) => (contact ? span.end - span.start : 0);
const peakDeg = ({ contact, windows }) => contact?.peak_elevation_deg ?? windows[0].peakDeg ?? -1;
const trimmedS = ({ contact }) => contact?.trimmed_s ?? 0;
const durationOrBlank = (seconds) => (seconds ? duration(seconds) : "");

/** A column sorts by its `rank` if it has one, and otherwise by its text. */
const COLUMNS = [
  { name: "Task", text: (entry) => entry.id },
  {
    name: "Status",
    text: (entry) =>
      words(entry.status) +
      [
        ...standingsOf(entry).filter((name) => name !== "firm"),
        entry.task.pin && "pinned",
        describePart(entry),
      ]
        .filter(Boolean)
        .map((note) => `, ${note}`)
        .join(""),
  },
  { name: "Satellite", text: (entry) => entry.task.satellite },
  { name: "Kind", text: (entry) => KIND_NAMES[entry.windows[0].kind] ?? "" },
  { name: "Priority", text: (entry) => words(entry.priority), rank: priorityRank },
  { name: "Station", text: (entry) => entry.contact?.station ?? stationsOf(entry).join(", ") },
  { name: "Antenna", text: (entry) => entry.contact?.antenna ?? "" },
  { name: "Recorder", text: (entry) => entry.contact?.recorder ?? "" },
  { name: "Start (UTC)", text: (entry) => dayAndClock(entry.span.start), rank: (entry) => entry.span.start },
  {
    name: "Peak",
    text: (entry) => (peakDeg(entry) < 0 ? "" : degrees(peakDeg(entry))),
    rank: peakDeg,
    numeric: true,
  },
  { name: "Length", text: (entry) => durationOrBlank(lengthS(entry)), rank: lengthS, numeric: true },
  { name: "Trimmed", text: (entry) => durationOrBlank(trimmedS(entry)), rank: trimmedS, numeric: true },
];

export const FIRST_SORT = { column: COLUMNS.find(({ name }) => name === "Start (UTC)"), direction: 1 };

export function tableView(workspace) {
  const { sort, selected } = workspace.state;
  const entries = sorted(workspace.found, sort);
  const page = Math.min(workspace.state.page, Math.max(0, Math.ceil(entries.length / PAGE_ROWS) - 1));
  const [from, to] = [page * PAGE_ROWS, Math.min((page + 1) * PAGE_ROWS, entries.length)];

  const shown = entries.slice(from, to);
  const tabIndexOf = tabStopIn(shown, selected);

  const heading = (column) => {
    const isSorted = column === sort.column;
    const order = sort.direction > 0 ? "ascending" : "descending";
    const onClick = () =>
      workspace.update({ sort: { column, direction: isSorted ? -sort.direction : 1 }, page: 0 });
    return html`<th class=${column.numeric ? "number" : nothing} aria-sort=${isSorted ? order : nothing}>
      <button @click=${onClick}>${column.name}</button>
    </th>`;
  };
  const cell = (entry, { text, numeric }) =>
    html`<td class=${numeric ? "number" : nothing}>${text(entry)}</td>`;
  const row = (entry) =>
    html`<tr class=${entry.status} aria-current=${entry === selected} @click=${() => workspace.select(entry)}>
      <td><button class="link" tabindex=${tabIndexOf(entry)}>${entry.id}</button></td>
      ${COLUMNS.slice(1).map((column) => cell(entry, column))}
    </tr>`;
  const turnTo = (page) => (event) => {
    workspace.update({ page });
    event.target.closest(".tasks").querySelector(".rows").scrollTop = 0;
  };

  return html`<div class="tasks">
    <div class="rows">
      <table aria-label="Tasks">
        <thead>
          <tr>
            ${COLUMNS.map(heading)}
          </tr>
        </thead>
        <tbody @keydown=${onArrowKeys}>
          ${shown.map(row)}
        </tbody>
      </table>
    </div>
    <footer>
      ${entries.length ? `Rows ${number(from + 1)} to ${number(to)} of ${number(entries.length)}` : "No tasks match."}
      <button ?disabled=${page === 0} @click=${turnTo(page - 1)}>Previous</button>
      <button ?disabled=${to === entries.length} @click=${turnTo(page + 1)}>Next</button>
    </footer>
  </div>`;
}

function sorted(entries, { column: { text, rank }, direction }) {
  const compare = rank ? (a, b) => rank(a) - rank(b) : (a, b) => compareText(text(a), text(b));
  return entries.toSorted((a, b) => direction * compare(a, b));
}
