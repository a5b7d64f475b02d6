"""The limits and the shortfall of accounts, in a CP-SAT model."""

from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from passplan.solver.model.problem import COVER, NO_LIMIT
from passplan.solver.model.tables import Record
from passplan.solver.search.state.accounts import squared_miss

Term = Any  # A variable, a linear expression or a constant.
MAX_ARCS = 300_000


class Posting(NamedTuple):
    """A possible contact in an account. `taken` is True if it is certain."""

    terms: Record  # Only its ranges of times are read.
    start: Term
    end: Term
    taken: Term
    seconds: Term
    cost: Term


class _Fixed(NamedTuple):
    earliest_start: int
    earliest_end: int
    latest_end: int


def certain(start: int, end: int, cost: int = 0) -> Posting:
    return Posting(_Fixed(start, end, end), start, end, True, end - start, cost)


class AccountModel:
    """Each shortfall is only held from below, so it is right once it is minimised."""

    def __init__(self, cp: cp_model.CpModel) -> None:
        self._cp = cp
        self.arcs = 0

    def shortfall(self, account: Record, postings: list[Posting]) -> Term:
        """Also adds its limits. Its times count from the model's origin."""
        if account.kind == COVER:
            return account.weight * self._gap_squares(account, postings) if account.max_gap_s else 0
        contacts = account.contacts + sum(each.taken for each in postings)
        seconds = account.seconds + sum(each.seconds for each in postings)
        cost = account.cost + sum(each.cost for each in postings)
        for total, most in (
            (contacts, account.most_contacts),
            (seconds, account.most_s),
            (cost, account.most_cost),
        ):
            if most < NO_LIMIT:
                self._cp.add(total <= most)
        squares = 0
        for total, wanted in ((contacts, account.wanted_contacts), (seconds, account.wanted_s)):
            if wanted:
                miss, square = self._new_miss(1000)
                self._cp.add(miss * wanted >= 1000 * (wanted - total))
                squares += square
        return account.weight * squares

    def _new_miss(self, most: int) -> tuple[Term, Term]:
        miss, square = self._cp.new_int_var(0, most, ""), self._cp.new_int_var(0, most**2, "")
        self._cp.add_multiplication_equality(square, miss, miss)
        return miss, square

    def _gap_squares(self, account: Record, postings: list[Posting]) -> Term:
        """Each contact picks one that ends later, and pays for the time until that starts."""
        inside = [
            p for p in postings if p.terms.earliest_start < account.end and account.start < p.terms.latest_end
        ]
        inside.sort(key=lambda posting: posting.terms.earliest_start)
        nodes = [certain(account.start, account.start), *(self._from(account.start, each) for each in inside)]
        sink = certain(account.end, NO_LIMIT)
        return sum(
            self._gap_after(account, [*nodes, sink], n) for n in range(len(nodes)) if self.arcs <= MAX_ARCS
        )

    def _from(self, time: int, posting: Posting) -> Posting:
        if posting.terms.earliest_end >= time:
            return posting
        end = self._cp.new_int_var(time, posting.terms.latest_end, "")
        self._cp.add_max_equality(end, posting.end, time)
        return posting._replace(end=end)

    def _gap_after(self, account: Record, nodes: list[Posting], number: int) -> Term:
        cp, one, max_gap_s = self._cp, nodes[number], account.max_gap_s
        arcs, squares, miss = [], [], None
        for other_number, other in enumerate(nodes):
            step_s = int(other_number < number)  # Of two that end together, the first picks the second.
            if other is one or other.terms.latest_end < one.terms.earliest_end + step_s:
                continue
            arcs.append(arc := cp.new_bool_var(""))
            cp.add_implication(arc, other.taken)
            is_surely_later = other.terms.earliest_end >= one.terms.latest_end + step_s
            if not is_surely_later:
                cp.add(other.end >= one.end + step_s).only_enforce_if(arc)
            lack_s = other.start - one.end - max_gap_s
            if isinstance(lack_s, int):
                squares.append(arc * squared_miss(lack_s, max_gap_s))
            else:
                if miss is None:
                    miss, square = self._new_miss(1000 * (account.end - account.start) // max_gap_s)
                    squares.append(square)
                cp.add(miss * max_gap_s >= 1000 * lack_s).only_enforce_if(arc)
            if other.taken is True and is_surely_later:
                break
        cp.add(sum(arcs) == one.taken)
        self.arcs += len(arcs)
        return cp_model.LinearExpr.sum(squares)
