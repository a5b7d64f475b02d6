// The goals: what satellites need, and the most that they may have.

import { checklist, choice, duration, flag, number, quantity, time } from "../editing/records.js";
import { describeGoal } from "../schedule/describing.js";
import { linkView, listView, namesIn, openRecordDialog, partView } from "./parts.js";

const DAY_S = 86400;
const MEMBERS = [
  ["satellite", "Each satellite"],
  ["mission", "Each mission"],
  ["together", "All together"],
];
const KINDS = [
  ["", "Any"],
  ["downlink", "Downlink"],
  ["ttc", "TT&C"],
];

function formFor({ board: { plan }, caller }) {
  const { stations, satellites, missions } = namesIn(plan);
  const isOperator = caller.role === "operator";
  const hasMissions =
    isOperator &&
    (plan.satellites.some(({ mission }) => mission) || plan.goals?.some((goal) => goal.missions));
  const limits = [
    duration("Most time", "limits.contact_s", "min"),
    number("Most contacts", "limits.contacts"),
    quantity("Most cost", "limits.cost", "money"),
    duration("Least gap", "limits.min_gap_s", "min"),
  ];
  return [
    [
      choice("Holds for", "each", MEMBERS),
      duration("Period", "every_s", "h", { min: 1, placeholder: "All the time" }),
      choice("Contacts that count", "kind", KINDS),
    ],
    "Wants",
    [
      duration("Time", "wants.contact_s", "min"),
      number("Contacts", "wants.contacts"),
      duration("Longest gap", "wants.max_gap_s", "h", { min: 1 }),
      quantity("Share of what is asked", "wants.share", "share", { max: 1, placeholder: "Such as 80%" }),
    ],
    ...(isOperator ? ["Limits", limits] : []),
    "Only for these, if any is ticked",
    [
      checklist("Satellites", "satellites", satellites),
      ...(hasMissions ? [checklist("Missions", "missions", missions)] : []),
      checklist("Stations", "stations", stations),
    ],
    [time("From", "start"), time("Until", "end")],
    ...(isOperator
      ? [
          [
            number("Weight", "weight", { min: 1, max: 100, placeholder: "1" }),
            flag("Spread its limits over each period", "paced", true),
          ],
        ]
      : []),
  ];
}

export function goalsView(workspace) {
  const mayEdit = workspace.may("goal");
  const edit = (inPlan) =>
    openRecordDialog(workspace, {
      list: "goals",
      noun: "goal",
      form: formFor(workspace),
      inPlan,
      usual: { every_s: DAY_S },
    });
  const rows = (workspace.board.plan.goals ?? []).map((goal) => [
    linkView(goal.id, mayEdit && (() => edit(goal))),
    describeGoal(goal),
  ]);
  return partView(
    "Goals",
    "Wants come before other passes, and are shared out fairly if there is too little. No task breaks a limit.",
    { "Add a goal…": mayEdit && (() => edit()) },
    listView(["Goal", "What it says"], rows),
  );
}
