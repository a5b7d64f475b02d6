"""Breaks a schedule's ties for the sky: higher passes, and the middle of a pass."""

import numpy as np

from passplan.solver.control import Control, Outcome
from passplan.solver.model.baseline import credit_kept
from passplan.solver.model.encoding import Encoding
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import NO_PEAK, Problem, pass_numbers
from passplan.solver.model.scores import group_scores, total_score
from passplan.solver.model.tables import NONE, Table
from passplan.solver.proof.ledger import Ledger, with_older_bound
from passplan.solver.search.rounds import Round, RoundMaker
from passplan.solver.search.runner import Particles, Runner


def with_ties_to_the_sky(encoding: Encoding, outcome: Outcome, control: Control) -> Outcome:
    """The score never falls. It takes so little time that no limit or cancel stops it."""
    problem, placements = encoding.problem, outcome.placements
    if not len(problem.passes):
        return outcome
    tasks = _could_do_better(problem, placements)
    is_still = np.array([encoding.has_old_times(task, placements[task]) for task in tasks.tolist()], bool)
    groups = np.unique(np.searchsorted(problem.group_starts, tasks[~is_still], "right") - 1)
    if not len(groups):
        return outcome

    problem = _without_preferences(problem, tasks[is_still])
    rng = np.random.default_rng(1)
    particles = Particles(placements[np.newaxis], placements[np.newaxis])
    with Control(control.threads) as own:
        runner = Runner(problem, own, RoundMaker(problem, rng, LEVEL_COUNT), particles, rng)
        moved, _ = runner.run(placements, Round(groups, problem.group_sizes[groups], seeks_sky=True))
    moved = credit_kept(problem, moved)
    control.record(total_score(problem, moved), control.fraction)
    return outcome._replace(placements=moved, bound=_bound_after(problem, outcome, moved))


def _could_do_better(problem: Problem, placements: Table) -> Table:
    """The tasks that have a higher pass than their own, or room to slide in a pass with a peak."""
    candidates, firsts = problem.candidates, problem.tasks["first_candidate"]
    passes = problem.passes[pass_numbers(problem.tasks, candidates)]
    highest = np.maximum.reduceat(passes["peak_microdeg"], firsts)
    own = passes[placements["candidate"]]
    is_off_peak = abs(placements["start"] + placements["end"] - 2 * own["peak_at"]) > 1
    may_slide = np.maximum.reduceat(candidates["latest_start"], firsts) > np.minimum.reduceat(
        candidates["earliest_start"], firsts
    )
    could_gain = (own["peak_microdeg"] < highest) | (may_slide & is_off_peak & (own["peak_at"] != NO_PEAK))
    return np.flatnonzero((placements["candidate"] != NONE) & could_gain)


def _without_preferences(problem: Problem, tasks: Table) -> Problem:
    """These tasks get passes that are all alike, so that they stay where they are."""
    alike = np.zeros(problem.candidates["option"].max() + 1, problem.passes.dtype)
    alike["peak_at"] = NO_PEAK
    rows = problem.tasks.copy()
    rows["first_pass"][tasks] = len(problem.passes)
    return problem._replace(tasks=rows, passes=np.concatenate([problem.passes, alike]))


def _bound_after(problem: Problem, outcome: Outcome, moved: Table) -> Table:
    before, after = total_score(problem, outcome.placements), total_score(problem, moved)
    if (after >= before).all():
        return outcome.bound
    return with_older_bound(problem, Ledger(problem).bound(group_scores(problem, moved)), after, outcome)
