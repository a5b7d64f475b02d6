"""What a candidate holds is data: claims that no rule makes yet must work in every method."""

import time
from itertools import combinations
from random import Random

import pytest

from passplan.domain.rules.verify import verify
from passplan.domain.validation.plans import parse_plan
from passplan.solver.control import Control
from passplan.solver.model.candidates import Catalogue
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import SCHEDULED
from passplan.solver.model.scores import total_score
from passplan.solver.proof import Prover
from passplan.solver.search.run import run_swarm
from tests.solver.proving import proved_optimum, solve_alone
from tests.support.random_plans import random_document

LEAD_S, TRAIL_S = 1, 4


@pytest.fixture(autouse=True)
def two_more_claims(monkeypatch):
    """Every second task also holds a spare resource, with margins. Every third holds another."""
    make, parts = Catalogue.__init__, Catalogue.parts

    def with_spares(self, *arguments):
        make(self, *arguments)
        self.resource_ids += ["spare", "second"]

    def claiming(self, task):
        spare = len(self.resource_ids) - 2
        more = ((spare, LEAD_S, TRAIL_S),) * holds_spare(task.id) + ((spare + 1, 0, 0),) * holds_second(
            task.id
        )
        return [
            part._replace(ways=[way._replace(side_claims=way.side_claims + more) for way in part.ways])
            for part in parts(self, task)
        ]

    monkeypatch.setattr(Catalogue, "__init__", with_spares)
    monkeypatch.setattr(Catalogue, "parts", claiming)


def holds_spare(name):
    return int(name[1:]) % 2 == 0


def holds_second(name):
    return int(name[1:]) % 3 == 0


def checked_score(plan, encoding, placements):
    bookings = sorted(encoding.bookings(placements), key=lambda booking: booking.start)
    assert verify(plan, bookings).valid
    for holds, gap_s in ((holds_spare, LEAD_S + TRAIL_S), (holds_second, 0)):
        holders = [booking for booking in bookings if holds(booking.task)]
        assert all(one.end + gap_s <= later.start for one, later in combinations(holders, 2))
    return total_score(encoding.problem, placements).tolist()


def searched(encoding):
    with Control(2) as control:
        return run_swarm(encoding.problem, encoding.start, control, seed=1, fills_time=False).placements


def test_the_search_the_prover_and_cp_sat_agree(monkeypatch):
    for seed in range(15):
        plan = parse_plan(random_document(Random(seed), pins=False, tasks=6, horizon_s=20))
        encoding = encode(plan)
        if not encoding.task_ids:
            continue
        with Control(1, time.perf_counter() + 600) as control:
            found = [proved_optimum(encoding.problem), solve_alone(encoding.problem, control, 1).placements]
        with monkeypatch.context() as patch:
            patch.setattr(Prover, "attempt", lambda *_: None)
            found.append(searched(encoding))
        first, *others = (checked_score(plan, encoding, placements) for placements in found)
        assert others == [first, first], seed


def test_margins_are_kept_across_the_cuts_of_a_long_group():
    plan = parse_plan(random_document(Random(1), pins=False, tasks=400, horizon_s=800))
    encoding = encode(plan)
    assert encoding.problem.group_sizes.max() > 200
    assert checked_score(plan, encoding, searched(encoding))[SCHEDULED] > 100
