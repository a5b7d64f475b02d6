// The levels of a score, in the order in which schedules are compared.

import { duration, number } from "../format.js";

const LEVELS = {
  urgent: { name: "Urgent", better: "more", meaning: "Urgent tasks scheduled" },
  important: { name: "Important", better: "more", meaning: "Important tasks scheduled" },
  scheduled: { name: "Scheduled", better: "more", meaning: "Tasks scheduled" },
  changed: { name: "Changed", better: "fewer", meaning: "Earlier contacts now dropped, moved or cut" },
  contact_s: { name: "Contact time", better: "more", meaning: "All contacts together", format: duration },
  shared_pairs: { name: "Shared pairs", better: "fewer", meaning: "Pairs of tasks on one recorder at once" },
  preference: { name: "Preference", better: "more", meaning: "Seconds on each device, divided by its rank" },
};

/** Each level with its value, its bound, and the gap between them. */
export function levelsOf({ plan, schedule: { score, bound } }) {
  const [third, fourth] =
    plan.rules?.objective === "time" ? ["contact_s", "scheduled"] : ["scheduled", "contact_s"];
  return ["urgent", "important", third, "changed", fourth, "shared_pairs", "preference"]
    .filter((key) => key in score)
    .map((key) => {
      const gap = Math.abs(bound[key] - score[key]);
      return { key, format: number, ...LEVELS[key], value: score[key], bound: bound[key], gap };
    });
}
