// What the page offers to each role. The service has the last word.

import { PRIORITIES } from "../schedule/board.js";

const RIGHTS = {
  operator: ["task", "pin", "outage", "ground_outage", "satellite_outage", "failure", "device", "plan"],
  viewer: [],
  station: ["outage", "ground_outage", "failure"],
  mission: ["task", "outage", "satellite_outage", "failure"],
};

export const may = ({ role }, right) => RIGHTS[role].includes(right);

export const seesAll = ({ role }) => role === "operator" || role === "viewer";

export const prioritiesOf = ({ role, max_priority }) =>
  PRIORITIES.slice(role === "mission" ? PRIORITIES.indexOf(max_priority ?? "normal") : 0);
