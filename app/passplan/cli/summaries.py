"""Results as a few lines that a planner can read."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from passplan.cli.hints import hints
from passplan.domain.explain.idle import plain_slips
from passplan.domain.plan.model import PRIORITIES, Plan
from passplan.domain.rules.verify import Verdict
from passplan.domain.schedule.difference import Difference, Slot
from passplan.domain.schedule.model import CHOICES, Schedule
from passplan.domain.score.levels import Score, Stability, first_difference
from passplan.domain.times import format_span
from passplan.domain.wording import counted, listed
from passplan.formats.elements.changes import Refresh


def schedule_summary(plan: Plan, schedule: Schedule, stability: Stability) -> Iterator[str]:
    score, run = schedule.score, schedule.solver
    priorities = {task.id: task.priority for task in plan.tasks}
    requested = {task.id for task in plan.tasks if task.requested}
    asked = Counter(priorities.values()) + Counter(requested=len(requested))
    ranked = [
        f"{getattr(score, name)} of {asked[name]} {name}"
        for name in ("urgent", "important", "requested")
        if asked[name]
    ]
    if not schedule.contacts:
        yield from _why_empty(plan, schedule)
    yield from _needs_met(schedule)
    yield f"Scheduled {score.scheduled:,} of {counted(len(plan.tasks), 'task')}" + "".join(
        f", {r}" for r in ranked
    )

    trimmed = len({contact.task for contact in schedule.contacts if contact.trimmed_s})
    share = f"{schedule.paper.time_share:.1%} of the time asked for"
    yield f"  Contact time  {_hours(score.contact_s)}, {share}; {counted(trimmed, 'contact')} trimmed"
    if score.value is not None:
        yield f"  Value         {score.value:,.2f}"
    if score.shared_pairs:
        yield f"  Recorders     shared by {counted(score.shared_pairs, 'pair')} of tasks"
    if score.changed is not None:
        yield f"  Changed       {counted(score.changed, 'contact')} of the baseline"
    left_out: dict[str, list[str]] = {}
    passed_over = Counter[str]()
    for row in sorted(schedule.unscheduled, key=lambda row: PRIORITIES.index(priorities[row.task])):
        priority = priorities[row.task]
        if priority == "normal" and row.task not in requested and row.reason in CHOICES:
            passed_over["not needed" if row.reason == "not_needed" else "ruled out by a limit"] += 1
        else:
            name = row.task if priority == "normal" else f"{row.task} ({priority})"
            left_out.setdefault(row.reason, []).append(name)
    if passed_over:
        yield f"  Passed over   {', '.join(f'{count:,} {why}' for why, count in passed_over.most_common())}"
    for number, (reason, tasks) in enumerate(left_out.items()):
        yield f"  {'' if number else 'Left out':<14}{len(tasks):,} {reason}: {listed(tasks, 4)}"
    yield f"  Quality       {_quality(plan, schedule, stability)}"
    yield f"  Solver        {run.algorithm}, seed {run.seed}, {run.seconds:.3f} s"
    for hint in hints(plan, schedule):
        yield f"Hint: {hint}"


def _why_empty(plan: Plan, schedule: Schedule) -> Iterator[str]:
    causes = [slip.message for slip in plain_slips(plan)]
    if not causes and schedule.unscheduled:
        [(usual, _)] = Counter(row.reason for row in schedule.unscheduled).most_common(1)
        causes = [next(row.detail for row in schedule.unscheduled if row.reason == usual).removesuffix(".")]
    yield f"Nothing is scheduled: {'; '.join(causes[:3]) or 'the plan has no tasks'}."


def _needs_met(schedule: Schedule) -> Iterator[str]:
    score, missed = schedule.score, [result for result in schedule.goals if not result.met]
    if score.shortfall is not None:
        met = (
            f"Goals met in {len(schedule.goals) - len(missed):,} of {counted(len(schedule.goals), 'period')}"
        )
        yield f"{met}, shortfall {score.shortfall:g}" if missed else met
    for reason, results in groupby(sorted(missed, key=attrgetter("reason")), attrgetter("reason")):
        members = [each.member for each in results]
        yield f"  Missed        {len(members):,} {reason}: {listed(list(dict.fromkeys(members)), 4)}"
    if schedule.storage:
        down, lost, left = (
            sum(getattr(each, f"{key}_gbit") for each in schedule.storage)
            for key in ("brought_down", "lost", "left")
        )
        yield f"Brought down {down:,.1f} Gbit, lost {lost:,.1f}, left on board {left:,.1f}"
    if score.cost is not None:
        yield f"Cost {score.cost:,.2f}"


def _hours(seconds: int) -> str:
    minutes = seconds // 60
    return (
        f"{minutes // 60:,} h {minutes % 60} min"
        if minutes >= 60
        else f"{seconds // 60} min {seconds % 60} s"
    )


def _quality(plan: Plan, schedule: Schedule, stability: Stability) -> str:
    """The first level that is not proved is the one that says how much better a schedule might be."""
    if level := first_difference(plan.rules.objective, schedule.score, schedule.bound, stability):
        got, bound = getattr(schedule.score, level.name), getattr(schedule.bound, level.name)
        return f"{got:,} {level.phrase}, against a proved bound of {bound:,}"
    if schedule.optimal and not schedule.contacts:
        return "no schedule of this plan does better"
    return "proved optimal" if schedule.optimal else "meets its bounds to two decimals"


def verdict_summary(verdict: Verdict) -> Iterator[str]:
    yield "Valid" if verdict.valid else f"Not valid: {counted(len(verdict.violations), 'violation')}"
    for violation in verdict.violations:
        yield f"  [{violation.rule}] {violation.message}"
    yield f"Score: {_score(verdict.score)}"


def _score(score: Score) -> str:
    return ", ".join(f"{level} {value}" for level, value in score.model_dump().items())


def difference_summary(difference: Difference) -> Iterator[str]:
    lists = {kind: changes for kind, changes in difference if isinstance(changes, list)}
    counts = [f"{len(changes):,} {kind}" for kind, changes in lists.items() if changes]
    yield ", ".join([*counts, f"{difference.unchanged:,} unchanged"])
    for kind, changes in lists.items():
        for change in changes:
            yield f"{kind:<11}{change.task}"
            for label, slot in (("was", change.before), ("now", change.after)):
                if slot:
                    yield f"{'':<11}  {label} {_slot(slot)}"


def _slot(slot: Slot) -> str:
    return f"{format_span(slot.start, slot.end)} on {listed([*filter(None, [slot.antenna, slot.recorder])])}"


def refresh_summary(refresh: Refresh) -> Iterator[str]:
    largest = sorted(refresh.moved, key=lambda move: -max(abs(move.start_s), abs(move.end_s)))
    moves = [f"{move.task} by {max(move.start_s, move.end_s, key=abs):+} s" for move in largest]
    yield f"{len(refresh.added):,} added, {len(moves):,} moved, {len(refresh.removed):,} removed"
    for title, tasks in (
        ("Added", refresh.added),
        ("Moved", moves),
        ("Removed", refresh.removed),
        ("Pins loosened", refresh.loosened),
    ):
        if tasks:
            yield f"  {title:<15}{listed(tasks, 10)}"
