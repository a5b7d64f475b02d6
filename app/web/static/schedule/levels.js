// The levels of a score, in the order in which schedules are compared.

import { duration, number } from "../format.js";

const LEVELS = {
  urgent: { name: "Urgent", better: "more" },
  important: { name: "Important", better: "more" },
  scheduled: { name: "Scheduled", better: "more" },
  changed: { name: "Changed", better: "fewer" },
  contact_s: { name: "Contact time", better: "more", format: duration },
  shared_pairs: { name: "Shared pairs", better: "fewer" },
  preference: { name: "Preference", better: "more" },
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
