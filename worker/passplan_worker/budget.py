"""How long the search of a change may run. It usually converges well before that."""

from collections.abc import Callable

from passplan.store.changes import Claim
from passplan.store.turns import Precedence

FACTS_S, CROWDED_FACTS_S = 1, 0.2
HURRIED_S = 1
OPERATOR_S = 15


class Budget:
    def __init__(self, claim: Claim) -> None:
        caps, time_limit_s = claim.request.caller.caps, claim.request.time_limit_s
        if claim.precedence == Precedence.FACTS:
            self._most_s: float = CROWDED_FACTS_S if claim.is_crowded else FACTS_S
        elif time_limit_s:
            self._most_s = float("inf")  # The solver keeps to the limit itself.
        else:
            self._most_s = caps.search_s if caps else OPERATOR_S
        self._is_hurried = False
        self.was_cut_for_facts = False

    def hurry(self) -> None:
        """Facts wait for this change."""
        self._is_hurried = True

    def for_one_search(self, clock_s: Callable[[], float]) -> Callable[[], bool]:
        """Tells whether it is used up. It counts from the first call, which comes after the encoding."""
        began_s: float | None = None

        def is_used_up() -> bool:
            nonlocal began_s
            if began_s is None:
                began_s = clock_s()
            used_s = clock_s() - began_s
            if self._is_hurried and HURRIED_S <= used_s < self._most_s:
                self.was_cut_for_facts = True
                return True
            return used_s >= self._most_s

        return is_used_up
