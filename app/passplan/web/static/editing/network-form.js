// The fields of a network's settings and of a plan's rules, and what a new network has unless told otherwise.

import { OBJECTIVES } from "../schedule/describing.js";
import { choice, duration, number } from "./records.js";

export const SOUND_SETTINGS = { lead_s: 300, firm_s: 7200, days: 3, tolerance_s: 5 };
export const SOUND_RULES = { objective: "value", antenna_switch_s: 120 };

export const NOTICE = duration("Notice that stations need", "lead_s", "min", { placeholder: "None" });
export const FIRMNESS = duration("Bookings are firm for", "firm_s", "h", { placeholder: "All are firm" });
export const DAYS = number("Days of passes kept ahead", "days", {
  min: 0.01,
  max: 365,
  step: "any",
  placeholder: "Only as given",
});
export const TOLERANCE = duration("Passes stay if they move by up to", "tolerance_s", "s", { max: 600 });

export const OBJECTIVE = choice("Aim for", "objective", OBJECTIVES);
export const SWITCH = duration("An antenna's switch time", "antenna_switch_s", "s", { required: true });
