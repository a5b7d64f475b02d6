"""Why a goal missed what it did in one period."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Literal

from passplan.domain.explain.aims import FAR, request_for
from passplan.domain.explain.blocking import place_or_reason
from passplan.domain.explain.effort import Effort, UndecidedError
from passplan.domain.explain.fitting import Fitter
from passplan.domain.explain.gains import Gains
from passplan.domain.explain.limits import Limits
from passplan.domain.explain.moves import SEARCH_STEPS, why_not_moved
from passplan.domain.explain.obstacles import MOST_NAMED
from passplan.domain.explain.reach import Chance, Reach, serving
from passplan.domain.explain.reason import Reason
from passplan.domain.explain.reasons import not_placed
from passplan.domain.explain.wants import LongGap, Miss, Want, period_wants, share_wants
from passplan.domain.goals.accounts import Account
from passplan.domain.goals.wording import amount
from passplan.domain.replan import Replan
from passplan.domain.rules.verify import Inspection
from passplan.domain.schedule.model import Gap, ReasonCode
from passplan.domain.times import format_span
from passplan.domain.wording import listed

# The first of these that stopped a helpful contact is the reason for the miss.
_CAUSES: tuple[ReasonCode, ...] = (
    "antennas_busy",
    "recorders_busy",
    "outage",
    "satellite_busy",
    "limit",
    "not_placed",
    "not_extended",
    "trade_off",
    "not_needed",
)
_PASSES_TOLD = 3


class Misses:
    def __init__(self, seen: Inspection, replan: Replan | None, reasons: Mapping[str, Reason]) -> None:
        self._seen = seen
        self._replan = replan
        self._reasons = reasons
        self._gains = Gains(seen, replan)
        # A plan may have far more periods than tasks. The last ones get too few steps for any search.
        self._proving = Effort(steps_thereafter=SEARCH_STEPS // 2)
        self._searching = Effort(steps_thereafter=SEARCH_STEPS // 2)

    @cached_property
    def _reach(self) -> Reach:
        return Reach(self._seen, self._replan)

    def like_no_other(self, account: Account) -> set[int]:
        """The periods whose reasons depend on more than what they wanted and got."""
        numbers = self._reach.periods_with_windows(account)
        if freeze := self._replan and self._replan.freeze:
            numbers.update(range(bisect_left(account.periods.starts, freeze.now)))
        return numbers

    def why(
        self, account: Account, number: int, long_gaps: Sequence[Gap]
    ) -> tuple[Literal["no_passes", ReasonCode] | None, Reason]:
        wants = period_wants(account, number) + share_wants(account)
        misses: list[Miss] = [want for want in wants if want.lack > 0]
        misses += [LongGap(gap.start, gap.end, account.goal.wants.max_gap_s or 0) for gap in long_gaps]
        found = self._reasons_found(account, misses)
        codes = {reason.code for reason in found}
        cause: ReasonCode = next((code for code in _CAUSES if code in codes), "undecided")
        told = [reason for reason in found if reason.code == cause]
        sentences = [f"{account.member} {listed([_in_words(miss) for miss in misses])}."]
        is_beyond_reach = self._is_beyond_reach(account, misses)
        # The passes that are over have left the plan, so nothing can be said of why they were not used.
        is_partly_over = any(map(self._is_partly_over, misses))
        if is_beyond_reach:
            which = "the passes that are still to come" if is_partly_over else "its usable passes"
            sentences.append(f"Even all of {which} would not be enough.")
        elif not told:
            sentences.append("No change to one task was found that would help, and no cause could be proved.")
        sentences += list(dict.fromkeys(reason.detail for reason in told))[:_PASSES_TOLD]
        tasks = list(dict.fromkeys(task for reason in told for task in reason.blocked_by))
        reason = Reason(cause, " ".join(sentences), tasks[:MOST_NAMED])
        if is_beyond_reach and not is_partly_over:
            return "no_passes", reason
        if is_beyond_reach and not told:  # Passes that are over may have been enough, so no code is true.
            return None, reason
        return cause, reason

    def _is_partly_over(self, miss: Miss) -> bool:
        freeze = self._replan and self._replan.freeze
        return bool(freeze and self._seen.occupancy.book.plan.history and -FAR < miss.start < freeze.now)

    def _is_beyond_reach(self, account: Account, misses: Sequence[Miss]) -> bool:
        self._proving.begin()
        try:
            return any(self._reach.is_beyond(account, miss, self._proving) for miss in misses)
        except UndecidedError:
            return False

    def _reasons_found(self, account: Account, misses: Sequence[Miss]) -> list[Reason]:
        """Why each task does no more, as far as the effort goes."""
        self._searching.begin()
        found: list[Reason] = []
        with suppress(UndecidedError):
            for miss in misses:
                for chance in self._reach.chances(account, miss, self._searching):
                    with suppress(UndecidedError):
                        found.extend(self._why_no_more(account, miss, chance))
        return found

    def _why_no_more(self, account: Account, miss: Miss, chance: Chance) -> Iterator[Reason]:
        seen, task, effort = self._seen, chance.task, self._searching
        if task.id in seen.booked:
            yield from why_not_moved(seen, self._gains, account, miss, chance, effort)
            return
        aims = serving(chance.counting_in(account), miss, 1)
        if not aims:
            return
        own_reason = self._reasons[task.id]
        if aims == chance.aims and own_reason.code != "undecided":  # It would help wherever it ran.
            yield own_reason
            return
        effort.spend(SEARCH_STEPS)
        request = request_for(aims, chance.aims)
        found = place_or_reason(Fitter(seen.occupancy, effort), Limits(seen.accounts), request)
        if not isinstance(found, Reason):
            if self._gains.effect((), found) != "better":
                return
            found = not_placed(found)
        yield found._replace(detail=f"{task.id} ({task.satellite}) could help, but {found.detail}.")


def _in_words(miss: Miss) -> str:
    if isinstance(miss, Want):
        return f"gets {amount(miss.name, miss.got)} of {miss.wanted:,}"
    return f"has no contact from {format_span(miss.start, miss.end)}"
