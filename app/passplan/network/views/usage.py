"""The log, added up for each mission, satellite, station or antenna. A station counts only its antennas."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, Field

from passplan.domain.plan.goals import COST_UNITS
from passplan.network.log import Charge, Logged
from passplan.network.views.view import View

By = Literal["mission", "satellite", "station", "antenna"]


class UsageRow(BaseModel):
    member: str
    contacts: int = Field(description="Those that have not failed. An array is one for each member in it.")
    contact_s: int
    cost: float = Field(description="At the prices when the contacts began.")
    failed: int = Field(description="Failed contacts count only here.")


@dataclass
class _Sums:
    contacts: int = 0
    contact_s: int = 0
    cost: int = 0  # In `COST_UNITS`, so that no rounding adds up.
    failed: int = 0


class UsageTally:
    def __init__(self, by: By, view: View) -> None:
        self._by = by
        self._view = view
        self._sums: defaultdict[str, _Sums] = defaultdict(_Sums)

    def add(self, contacts: Iterable[Logged]) -> None:
        for contact in contacts:
            length_s = contact.end - contact.start
            for member, cost in self._costs(contact, length_s).items():
                sums = self._sums[member]
                if contact.outcome == "failed":
                    sums.failed += 1
                else:
                    sums.contacts += 1
                    sums.contact_s += length_s
                    sums.cost += cost

    def rows(self) -> list[UsageRow]:
        return [
            UsageRow(member=member, **vars(sums) | {"cost": round(sums.cost / COST_UNITS, 6)})
            for member, sums in sorted(self._sums.items())
        ]

    def _costs(self, contact: Logged, length_s: int) -> dict[str, int]:
        """For each member that the contact counts for."""
        costs: defaultdict[str, int] = defaultdict(int)
        for charge in contact.charges:
            if self._view.shows(contact.mission, charge.station):
                costs[self._member(contact, charge)] += charge.cost(length_s)
        return costs

    def _member(self, contact: Logged, charge: Charge) -> str:
        return getattr(charge if self._by in ("station", "antenna") else contact, self._by)
