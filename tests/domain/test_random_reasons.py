"""Reasons on random jobs that mix every feature, each checked by the oracle."""

from collections import Counter
from random import Random

import pytest

from tests.support.brute_force import brute_force
from tests.support.random_mixed import random_mixed_job
from tests.support.true_reasons import BLOCKED, SEARCH_ENDED, Checker


def assert_few_undecided(counts):
    """Saying nothing would be true as well."""
    reasons = [key for key in counts.elements() if key != "solved alone"]
    assert sum(code == "undecided" for _, code in reasons) < 0.02 * len(reasons)


# The last seeds for five tasks are some of the few with `satellite_busy`.
@pytest.mark.parametrize(("tasks", "seeds"), [(5, [*range(160), 274, 281]), (12, range(30)), (30, range(12))])
def test_every_reason_holds_in_a_schedule_that_is_far_from_optimal(tasks, seeds):
    counts = Counter()
    for seed in seeds:
        checker = Checker(random_mixed_job(seed, tasks))
        schedule = checker.random_schedule(Random(seed))
        if schedule is not None:
            checker.check(schedule)
        counts += checker.counts
    assert_few_undecided(counts)
    assert counts["solved alone"]
    if tasks == 5:
        assert all(counts["unscheduled", code] for code in (*BLOCKED, "not_placed", "not_needed"))
        assert all(counts["trimmed", code] for code in ("limit", "not_extended", "not_needed"))
        assert all(counts["goal", code] for code in ("antennas_busy", "limit", "not_placed", "trade_off"))


def test_an_optimal_schedule_never_says_that_the_search_ended():
    counts = Counter()
    for seed in range(150):
        plan, baseline, options = job = random_mixed_job(seed, 3)
        if optimum := brute_force(plan, baseline, options.freeze_before, options.stability):
            checker = Checker(job)
            checker.check(checker.schedule_of(optimum.bookings))
            counts += checker.counts
            assert not any(
                counts[kind, code] for kind in ("unscheduled", "trimmed", "goal") for code in SEARCH_ENDED
            ), seed
    assert_few_undecided(counts)
    assert counts["unscheduled", "not_needed"] and counts["trimmed", "not_needed"]
