"""A plan as tables of integers: the one representation that every algorithm reads.

A task has candidates. A candidate is one antenna, ranges for start, end and length, and the recorders that
may go with it. Fixed, trimmed, sliding and pinned contacts differ only in those numbers, and outages are
already cut out. What is left of the rules is that no account passes a limit, and that holds do not collide:

    each of its claims   [start - lead_s, end + trail_s)                       one at a time
    its recorder         [start + data_lead_s, end - data_tail_s + switch_s)   within its capacity
"""

from typing import NamedTuple

import numpy as np

from passplan.solver.model.tables import NONE, Table, record

TASK = record(
    "first_candidate",
    "end_candidate",
    "pinned",
    "is_of_pin",  # It is pinned, or is a further part of a task that is.
    "urgent",
    "important",
    "requested",
    "firm",  # Keeping its baseline counts on the level FIRM too.
    "channels",
    "rate_kbps",
    "satellite",
    "split",  # Its row of `splits`, if it is one part of a plan's task.
    "first_pass",  # The row of `passes` for its first option.
    "reach_start",  # No hold of any candidate lies outside these two.
    "reach_end",
    "by_end",  # The nth task of a group has here which of them, from 0, can end nth.
)

# A task's candidates are sorted by antenna, then by time. Both ends of each range can be reached.
CANDIDATE = record(
    "task",
    "option",
    "antenna",
    "weight",  # Preference for a second on this antenna.
    "gain",  # Its row of `gains`.
    "earliest_start",
    "latest_start",
    "earliest_end",
    "latest_end",
    "shortest_s",
    "longest_s",
    "lead_s",  # These two are those of its claim on the antenna, which the moves read most.
    "trail_s",  # Teardown and the antenna's switch time.
    "first_claim",  # What it holds, in `claims`. The antenna is first, and the rest are its side claims.
    "end_claim",
    "first_choice",  # Its recorders in `choices`, best first. The range is empty if it needs none.
    "end_choice",
    "data_lead_s",  # Both are 0 except on a combined task.
    "data_tail_s",
    "keeps",  # 1 if every contact within these ranges leaves the baseline's contact unchanged.
    "first_entry",  # The accounts that it counts in, in `entries`.
    "end_entry",
)

# One option of a task. `value_per_s` is 0 if the score has no value.
PASS = record("value_per_s", "peak_microdeg", "peak_at")
NO_PEAK = -(2**60)

# A resource that a contact holds alone. A candidate claims no resource twice.
CLAIM = record("resource", "lead_s", "trail_s")

CHOICE = record("resource", "weight")

# Only a recorder has channels. The slots reserve room, in one table, for all the holds that it could have.
RESOURCE = record(
    "switch_s", "channels", "rate_kbps", "first_slot", "end_slot", "per_contact", "per_second", "step_s"
)

# A total that contacts share. A period counts those that start in it, and a share counts them all. A cover
# lists them in a lane, and counts the gaps between them. A store lists their downlinks, and counts the data.
PERIOD, SHARE, COVER, STORE = range(4)
NO_LIMIT = 2**61
ACCOUNT = record(
    "kind",
    "weight",
    "start",
    "end",
    "lane",  # The resource that lists its contacts, if it has gaps or limits.
    "max_gap_s",
    "wanted_contacts",
    "wanted_s",
    "most_contacts",
    "most_s",
    "most_cost",
    "contacts",  # These are what the history gives it. A search keeps them up in its own copy.
    "seconds",
    "cost",
    "shortfall",  # In millionths.
    "first_segment",  # A store's, in `segments`. The last only marks the end of the one before.
    "end_segment",
    "capacity_kbit",
    "supply_kbit",  # All that it has at first, and acquires.
)
# A span of steady acquisition. The amounts are those on board at its start, and sent during it.
SEGMENT = record("start", "filling_kbps", "level_kbit", "sent_kbit")
# A plan's task that may run in parts is several tasks here, any of which may be placed. It counts once.
SPLIT = record(
    "first_task",
    "end_task",
    "least_s",  # In all, unless it has begun. Then reaching this counts as a fraction of a pin.
    "most_s",
    "most_parts",
    "min_part_s",
    "old_parts",  # It keeps the baseline if so many of its parts do.
    "is_begun",
)
FLOWN = record("account", "start", "end")  # A contact of the history, in a cover.

# A schedule is one of these for each task. `choice` is NONE without a recorder.
PLACEMENT = record("candidate", "start", "end", "choice")
UNPLACED = (NONE, 0, 0, NONE)


class Problem(NamedTuple):
    """Holds the tasks that have a candidate, by group, then by conflict group, then by time.

    The order of the plan's rows leaves no trace in it.
    """

    tasks: Table
    candidates: Table
    claims: Table
    choices: Table
    gains: Table
    resources: Table
    accounts: Table
    entries: Table
    flown: Table
    segments: Table
    splits: Table
    passes: Table  # Empty if the plan has no value and no sky to prefer.
    group_starts: Table  # Group g is tasks[group_starts[g] : group_starts[g + 1]].
    conflict_starts: Table  # The same for conflict groups, which accounts join into groups.
    level_order: Table
    preference_scale: int  # A weight is this divided by the rank, rounded up.
    side_lead_s: int  # The furthest that a side claim or a recorder's hold reaches outside its contact.
    side_trail_s: int
    has_arrays: bool
    features: frozenset[str]

    @property
    def group_sizes(self) -> Table:
        return np.diff(self.group_starts)

    @property
    def first_candidates(self) -> Table:
        """Of each group."""
        return self.tasks["first_candidate"][self.group_starts[:-1]]

    @property
    def pin_gain(self) -> int:
        return 1 + int(self.splits["is_begun"].sum())

    @property
    def has_value(self) -> bool:
        return bool(self.passes["value_per_s"].any())

    @property
    def empty_shortfall(self) -> int:
        """That of a schedule with no contact."""
        return int(self.accounts["shortfall"].sum())


def empty_schedule(task_count: int) -> Table:
    placements = np.empty(task_count, PLACEMENT)
    placements[:] = UNPLACED
    return placements


def ranking(problem: Problem, score: Table) -> tuple[int, ...]:
    """A sort key: the greater, the better."""
    return tuple(score[problem.level_order].tolist())


def best_choices(candidates: Table) -> Table:
    """For each, the choice of its best recorder, or NONE if it needs none."""
    return np.where(candidates["first_choice"] < candidates["end_choice"], candidates["first_choice"], NONE)


def pass_numbers(tasks: Table, candidates: Table) -> Table:
    """Each candidate's row in `passes`."""
    return tasks["first_pass"][candidates["task"]] + candidates["option"]


def runs_whole(candidates: Table) -> Table:
    """Whether each has just one start and one end."""
    return candidates["shortest_s"] == candidates["latest_end"] - candidates["earliest_start"]
