// The edits that a planner has made since this schedule. A stored plan never changes, so they are
// collected here and sent together to POST /v1/plans/{id}/derive. They survive a reload of the tab.

import { period, toSpan } from "../format.js";

export class Edits {
  /** Each is {antenna or recorder, start, end, reason}. */
  outages;
  #tasks; // By task id: the fields to replace.
  #storageName;
  #board;
  #onChange;

  constructor(jobId, board, onChange) {
    this.#storageName = `passplan.edits.${jobId}`;
    this.#board = board;
    this.#onChange = onChange;
    const { outages = [], tasks = [] } = JSON.parse(sessionStorage.getItem(this.#storageName)) ?? {};
    this.outages = outages;
    this.#tasks = new Map(tasks);
  }

  /** The task as the next plan will have it. */
  edited(entry) {
    return { ...entry.task, ...this.#tasks.get(entry.id) };
  }

  setPriority(entry, priority) {
    this.#setField(entry, "priority", priority, priority === entry.priority);
  }

  /** A pin of null removes it. */
  setPin(entry, pin) {
    this.#setField(entry, "pin", pin, !pin && !entry.task.pin);
  }

  addOutage(outage) {
    this.outages.push(outage);
    this.#save();
  }

  /** Each edit in words, with the function that takes it back. */
  list() {
    const ofOutages = this.outages.map((outage, index) => ({
      text: `Outage of ${outage.antenna ?? outage.recorder}, ${period(toSpan(outage))} UTC`,
      undo: () => {
        this.outages.splice(index, 1);
        this.#save();
      },
    }));
    const ofTasks = [...this.#tasks].flatMap(([id, fields]) =>
      Object.entries(fields).map(([field, value]) => ({
        text: field === "priority" ? `Make ${id} ${value}` : `${value ? "Pin" : "Unpin"} ${id}`,
        undo: () => this.#setField({ id }, field, null, true),
      })),
    );
    return [...ofOutages, ...ofTasks];
  }

  /** The body of the derive request. */
  toChanges() {
    const entries = [...this.#tasks.keys()].map((id) => this.#board.entriesById.get(id));
    return { replace_tasks: entries.map((entry) => this.edited(entry)), add_outages: this.outages };
  }

  #setField({ id }, field, value, isAsInPlan) {
    const fields = { ...this.#tasks.get(id), [field]: value };
    if (isAsInPlan) delete fields[field];
    if (Object.keys(fields).length) this.#tasks.set(id, fields);
    else this.#tasks.delete(id);
    this.#save();
  }

  #save() {
    sessionStorage.setItem(
      this.#storageName,
      JSON.stringify({ outages: this.outages, tasks: [...this.#tasks] }),
    );
    this.#onChange();
  }
}
