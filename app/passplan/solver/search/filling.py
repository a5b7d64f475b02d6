"""Makes schedules with no search: each task in turn takes its best free place."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.tables import NONE
from passplan.solver.search import tuning
from passplan.solver.search.moves.insertion import PRECEDENCES, place_anywhere, precedence_of
from passplan.solver.search.moves.mending import mend_broken, mend_touched
from passplan.solver.search.state.accounts import cost_of
from passplan.solver.search.state.contacts import become, is_placed, lift, remember, undo_move
from passplan.solver.search.state.journal import begin_move
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.random import between
from passplan.solver.search.state.scoring import compare, copy_score


@kernel
def scatter(s: Search, samples: int) -> None:
    """Become the best of so many random schedules."""
    for sample in range(samples):
        for task in range(s.counts.free):
            lift(s, task)
        _place_greedily(s)
        mend_broken(s)
        if sample == 0 or compare(s, s.score, s.saved_score, LEVEL_COUNT) > 0:
            remember(s, s.saved, s.saved_score)
    become(s, s.saved)


@kernel
def fill(s: Search) -> None:
    """Place whatever fits and is a gain. The score never falls."""
    if not s.counts.is_selective:
        _place_greedily(s)
        return
    for task in range(s.counts.free):
        if _could_gain(s, task):
            begin_move(s)
            copy_score(s.score, s.spare_score)
            lift(s, task)
            place_anywhere(s, task)
            mend_touched(s)
            if s.counts.broken or compare(s, s.score, s.spare_score, LEVEL_COUNT) <= 0:
                undo_move(s)


@kernel
def _could_gain(s: Search, task: int) -> bool:
    at = s.placements[task]
    if at.candidate == NONE:
        return True
    length_s = at.end - at.start
    return length_s < s.candidates[at.candidate].longest_s or cost_of(s, at.candidate, length_s) > 0


@kernel
def _place_greedily(s: Search) -> None:
    """Pins first, then by priority, and roughly in time order."""
    for task in range(s.counts.free):
        other = between(s, max(0, task - tuning.GREEDY_SHUFFLE), task + 1)
        s.marks[task] = s.marks[other]
        s.marks[other] = task
    for precedence in range(PRECEDENCES):
        for n in range(s.counts.free):
            task = s.marks[n]
            if precedence_of(s.tasks[task]) == precedence and not is_placed(s, task) and not stopping(s):
                place_anywhere(s, task)
