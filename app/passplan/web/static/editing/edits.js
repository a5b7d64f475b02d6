// The edits that are not yet in the schedule. They survive a reload of the tab.
//
// An edit has its `text`, and one of three things: `task` or `device`, with an id and the fields to replace, or
// `changes`, a piece of the API's changes document. Fields are laid over the latest plan when the edits are sent,
// so they keep whatever someone else has changed meanwhile.

export class Edits {
  #storageName;
  #onChange;

  constructor(name, onChange) {
    this.#storageName = `passplan.edits ${name}`;
    this.#onChange = onChange;
    this.all = JSON.parse(sessionStorage.getItem(this.#storageName)) ?? [];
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

  /** The task as the next plan will have it. */
  edited(task) {
    return Object.assign(
      { ...task },
      ...this.all.map((edit) => edit.task?.id === task.id && edit.task.fields),
    );
  }

  editedDevice(type, device) {
    const isAbout = (edit) => edit.device?.type === type && edit.device.id === device.id;
    return Object.assign({ ...device }, ...this.all.filter(isAbout).map((edit) => edit.device.fields));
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
    changes.replace_tasks = [...ids].map((id) => {
      if (!entriesById.has(id)) throw new Error(`${id} is no longer in the plan. Undo its edits to go on.`);
      return this.edited(entriesById.get(id).task);
    });

    const edited = (station, type) =>
      (station[`${type}s`] ?? []).map((device) => this.editedDevice(type, device));
    const has = (station, { type, id }) => station[`${type}s`]?.some((device) => device.id === id);
    changes.set_stations = plan.stations
      .filter((station) => this.all.some(({ device }) => device && has(station, device)))
      .map((station) => ({
        ...station,
        antennas: edited(station, "antenna"),
        recorders: edited(station, "recorder"),
      }));
    return changes;
  }

  #keep(edits) {
    this.all = edits;
    sessionStorage.setItem(this.#storageName, JSON.stringify(edits));
    this.#onChange();
  }
}
