"""A reason, and the allowance that keeps a schedule's reasons from growing without limit."""

from collections.abc import Sequence
from typing import NamedTuple

from passplan.domain.schedule.model import BlockingOutage, ReasonCode

MOST_EXPLAINING_CHARS = 50_000_000
_OUTAGE_CHARS = 80


class Reason(NamedTuple):
    code: ReasonCode
    detail: str
    blocked_by: Sequence[str] = ()
    outages: Sequence[BlockingOutage] = ()


class Allowance:
    """Reasons name other tasks and outages, so together they could be far larger than the plan."""

    def __init__(self) -> None:
        self._chars_left = MOST_EXPLAINING_CHARS

    def fit(self, reason: Reason) -> Reason:
        if self._chars_left < 0:
            return Reason(reason.code, "No details are given, as this schedule already has too many.")
        self._chars_left -= len(reason.detail) + sum(map(len, reason.blocked_by))
        self._chars_left -= sum(
            _OUTAGE_CHARS + len(each.device + (each.reason or "")) for each in reason.outages
        )
        return reason
