"""A network's books stay right through random histories. docs/maintaining.md has the long mode."""

import gc
import os
from collections import Counter
from itertools import count

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from benchmarks.networks.simulation import short_searches
from tests.networks.books.machine import Books
from tests.networks.support import Desk
from tests.service.samples import on_both_databases

STEPS = int(os.environ.get("BOOKS_STEPS", 120))
SEED = int(os.environ.get("BOOKS_SEED", 1))
_STEPS_OF_A_HISTORY = 80


@on_both_databases
def test_the_books_are_right_after_every_step(api, cleanup, request):
    cleanup.enter_context(short_searches())  # The books must be right however little the solver has searched.
    operator, tally = Desk(api), Counter()
    desks = {
        "operator": operator,
        "station": operator.with_key(role="station", station="NORTH"),
        "mission": operator.with_key(
            role="mission", mission="ALPHA", max_priority="urgent", caps={"search_s": 600}
        ),
    }
    options = settings(
        max_examples=max(2, min(10, STEPS // _STEPS_OF_A_HISTORY)),
        stateful_step_count=_STEPS_OF_A_HISTORY,
        phases=[Phase.generate],  # A step depends on all before it, so shrinking gains little, and slowly.
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        deadline=None,
        database=None,
    )
    gc.freeze()  # The compiler's objects are many, and would be scanned over and over.
    request.addfinalizer(gc.unfreeze)
    for run in count(1000 * SEED):
        if tally["steps"] >= STEPS:
            break
        run_state_machine_as_test(seed(run)(lambda run=run: Books(desks, tally, run)), settings=options)
    print(*sorted(tally.items(), key=str), sep="\n")
    assert tally["refused"] < tally["steps"] / 3
    # Histories in which nothing is ever disturbed would prove little.
    assert len({key[1] for key in tally if key[0] in ("moved", "cancelled")}) >= 3
