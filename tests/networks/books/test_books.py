"""A network's books stay right through random histories. docs/maintaining.md has the long mode."""

import gc
import os
from collections import Counter
from itertools import count

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from passplan.solver.search import tuning
from tests.networks.books.machine import Books
from tests.networks.support import Desk
from tests.service.samples import on_both_databases

STEPS = int(os.environ.get("BOOKS_STEPS", 120))
SEED = int(os.environ.get("BOOKS_SEED", 1))
_STEPS_OF_A_HISTORY = 80


@pytest.fixture
def short_searches(monkeypatch):
    """The books must be right however little the solver has searched, and that leaves time for more steps."""
    monkeypatch.setattr(tuning, "SMALL_PLAN_MOVES", 2000)
    monkeypatch.setattr(tuning, "QUICK_MOVES_BY_TASKS", {0: 1000})
    monkeypatch.setattr(tuning, "LEAST_MOVES_BY_TASKS", {0: 3000})
    monkeypatch.setattr(tuning, "COUPLED_MOVES_BY_CANDIDATES", {0: 5000})
    monkeypatch.setattr(tuning, "FIRST_MOVES_PER_TASK", 10**6)  # One cycle takes them all.
    monkeypatch.setattr(tuning, "FIRST_PROOF_US", 2000)
    monkeypatch.setattr(tuning, "FIRST_MODEL_US_BY_GROUP_SIZE", {0: 0})


@on_both_databases
def test_the_books_are_right_after_every_step(api, short_searches, request):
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
