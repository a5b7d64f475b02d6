// The edits that are not yet in the schedule.
//
// An edit has its `text`, and one of these:
//   `task`     {id, fields}
//   `record`   {list, id, fields, isNew}, where `list` is "stations", "satellites" or "goals"
//   `device`   {type, id, station, fields, isNew, isRemoved}
//   `rules`    fields of the plan's rules
//   `changes`  a piece of the API's changes document
// Fields are laid over the latest plan when the edits are sent. So they keep whatever someone else has changed
// meanwhile, and whatever the page does not know of.

import { withFields } from "./records.js";

export class EditList {
  constructor(all) {
    this.all = all;
  }

  /** The task as the next plan will have it. */
  edited(task) {
    return this.#laidOver(task, (edit) => edit.task);
  }

  editedRecord(list, record) {
    return this.#laidOver(record, (edit) => edit.record?.list === list && edit.record);
  }

  editedDevice(type, device) {
    return this.#laidOver(device, (edit) => edit.device?.type === type && edit.device);
  }

  editedRules(rules) {
    return Object.assign({ ...rules }, ...this.all.map((edit) => edit.rules));
  }

  /** One list of the changes document, from the edits that carry a piece of it. */
  listed(field) {
    return this.all.flatMap((edit) => edit.changes?.[field] ?? []);
  }

  isDropped(id) {
    return (
      this.listed("remove_tasks").includes(id) ||
      this.listed("failed_contacts").some(({ task }) => task === id)
    );
  }

  toChanges({ plan, entriesById }) {
    const fields = new Set(this.all.flatMap((edit) => Object.keys(edit.changes ?? {})));
    const changes = Object.fromEntries([...fields].map((field) => [field, this.listed(field)]));

    const ids = new Set(
      this.all.filter((edit) => edit.task && !this.isDropped(edit.task.id)).map((edit) => edit.task.id),
    );
    changes.replace_tasks = [...ids].map((id) => this.edited(entriesById.get(id)?.task ?? refuseMissing(id)));
    changes.set_stations = this.#records(plan, "stations").map((station) => this.#withDevices(station));
    changes.set_satellites = this.#records(plan, "satellites").map(withoutStored);
    changes.set_goals = this.#records(plan, "goals");
    if (this.all.some((edit) => edit.rules)) changes.set_rules = this.editedRules({});
    return changes;
  }

  #laidOver(original, pieceOf) {
    return this.all
      .map(pieceOf)
      .filter((piece) => piece?.id === original.id)
      .reduce((record, { fields }) => withFields(record, fields), original);
  }

  /** The stations, satellites or goals that the edits touch, whole. */
  #records(plan, list) {
    const pieces = this.all.filter((edit) => edit.record?.list === list).map((edit) => edit.record);
    const hosts = list === "stations" ? this.all.flatMap((edit) => edit.device?.station ?? []) : [];
    const removed = this.listed(`remove_${list}`);
    const ids = [...new Set([...pieces.map(({ id }) => id), ...hosts])].filter((id) => !removed.includes(id));
    return ids.map((id) => {
      const isNew = pieces.some((piece) => piece.id === id && piece.isNew);
      const inPlan = plan[list]?.find((record) => record.id === id);
      if (isNew && inPlan) throw new Error(`The plan has gained ${id} meanwhile. Undo its edits to go on.`);
      return this.editedRecord(list, isNew ? { id } : (inPlan ?? refuseMissing(id)));
    });
  }

  #withDevices(station) {
    const devices = (type) => {
      const own = this.all
        .map((edit) => edit.device)
        .filter((piece) => piece?.type === type && piece.station === station.id);
      return [...(station[`${type}s`] ?? []), ...own.filter(({ isNew }) => isNew).map(({ id }) => ({ id }))]
        .filter((device) => !own.some(({ id, isRemoved }) => isRemoved && id === device.id))
        .map((device) => withoutOutages(this.editedDevice(type, device)));
    };
    return { ...withoutOutages(station), antennas: devices("antenna"), recorders: devices("recorder") };
  }
}

/** The user's own list, which survives a reload of the tab. */
export class Edits extends EditList {
  #storageName;
  #onChange;

  constructor(name, onChange) {
    const storageName = `passplan.edits ${name}`;
    super(JSON.parse(sessionStorage.getItem(storageName)) ?? []);
    this.#storageName = storageName;
    this.#onChange = onChange;
  }

  add(edit) {
    this.#keep([...this.all, edit]);
  }

  remove(...edits) {
    this.#keep(this.all.filter((edit) => !edits.includes(edit)));
  }

  undo() {
    this.remove(this.all.at(-1));
  }

  changeTask(text, id, fields) {
    this.add({ text, task: { id, fields } });
  }

  #keep(edits) {
    this.all = edits;
    sessionStorage.setItem(this.#storageName, JSON.stringify(edits));
    this.#onChange();
  }
}

function refuseMissing(id) {
  throw new Error(`${id} is no longer in the plan. Undo its edits to go on.`);
}

// The service keeps the outages, and what is on board, of a record that leaves them out.
const withoutOutages = ({ outages, ...record }) => record;
const withoutStored = ({ storage, ...satellite }) => ({
  ...withoutOutages(satellite),
  storage: storage && { capacity_gbit: storage.capacity_gbit },
});
