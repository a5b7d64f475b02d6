"""A paused solve does no work, and loses neither time nor its result."""

import time

from benchmarks.load.plans import too_hard_to_prove
from passplan.domain.options import SolveOptions
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve
from passplan.solver.control import Control
from passplan.solver.stopping import PAUSE


def test_pauses_change_nothing_in_the_schedule():
    plan, polls = parse_plan(too_hard_to_prove()), []

    def now_and_then():
        polls.append(len(polls) % 7 < 3)
        return polls[-1]

    paused = solve(plan, SolveOptions(), should_pause=now_and_then)
    assert sum(polls) > 3 and paused.contacts == solve(plan, SolveOptions()).contacts


def test_the_clock_stands_still_while_the_compiled_loops_are_told_to_wait():
    seen = []

    def for_three_polls():
        seen.append((control.now(), control.stop_flag[PAUSE]))
        return len(seen) < 5

    with Control(deadline=time.perf_counter() + 600, should_pause=for_three_polls) as control:
        assert not control.stopped()
        assert len(seen) == 5 and set(seen[1:]) == {(seen[1][0], 1)} and not control.stop_flag[PAUSE]
