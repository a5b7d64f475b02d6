"""Counts of what each operator of the search tried and achieved. They show that it is at work."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import Table, record

OPERATORS = ("chain", "swap", "force", "reassign", "trade", "retime", "crossover")
CHAIN, SWAP, FORCE, REASSIGN, TRADE, RETIME, CROSSOVER = range(len(OPERATORS))
MOVE_COUNT = CROSSOVER  # The operators before it are moves.

# A move succeeds when it gains energy, and crossover when it takes over a component.
TALLY = record("tries", "successes")


@kernel
def tally(tallies: Table, operator: int, succeeded: bool) -> None:
    tallies[operator].tries += 1
    tallies[operator].successes += succeeded
