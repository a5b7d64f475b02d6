"""A reason, and the allowance that keeps a schedule's reasons from growing without limit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from passplan.domain.schedule.model import BlockingOutage, ReasonCode

MOST_EXPLAINING_CHARS = 50_000_000
MOST_THOROUGH = 2_000  # So many reasons name what blocks every place. The rest name what blocks one.
_OUTAGE_CHARS = 80


class Reason(NamedTuple):
    code: ReasonCode
    detail: str
    blocked_by: Sequence[str] = ()
    outages: Sequence[BlockingOutage] = ()

    def fields(self) -> dict[str, Any]:
        """As a row of the schedule has them."""
        code, detail, tasks, outages = self
        return {"reason": code, "detail": detail, "blocked_by": list(tasks), "outages": list(outages)}


class Allowance:
    """Reasons name other tasks and outages, so together they could be far larger than the plan."""

    def __init__(self) -> None:
        self._chars_left = MOST_EXPLAINING_CHARS

    def fit(self, reason: Reason) -> Reason:
        if self._chars_left < 0:
            return Reason(reason.code, "No details are given, as this schedule already has too many.")
        self._chars_left -= len(reason.detail) + sum(map(len, reason.blocked_by))
        for each in reason.outages:
            self._chars_left -= _OUTAGE_CHARS + len(each.device) + len(each.reason or "")
        return reason
