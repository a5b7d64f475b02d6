// What the page offers to each role. The service has the last word.

import { PRIORITIES } from "../schedule/board.js";

const REPORTING = ["outage", "failure"];
const RIGHTS = {
  viewer: [],
  station: [...REPORTING, "ground_outage", "confirmation"],
  mission: [...REPORTING, "satellite_outage", "task", "goal", "orbits", "webhooks"],
};

/** Rights that no other role has, such as "pin", "device" and "plan", are an operator's. */
export const may = ({ role }, right) => role === "operator" || RIGHTS[role].includes(right);

/** A key that is limited to some networks reaches no plan, job or key. */
export const reachesPlans = (caller) => seesAll(caller) && !caller.networks;

export const seesAll = ({ role }) => role === "operator" || role === "viewer";

export const prioritiesOf = ({ role, max_priority }) =>
  PRIORITIES.slice(role === "mission" ? PRIORITIES.indexOf(max_priority ?? "normal") : 0);
