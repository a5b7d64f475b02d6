"""Whose part of a network somebody may see."""

from collections.abc import Sequence
from typing import NamedTuple

from passplan.domain.plan.model import Plan
from passplan.network.requests import Caller
from passplan.network.state import missions_of


class View(NamedTuple):
    """With no stations and no missions, everything. A key has at most one; a webhook may have several."""

    stations: tuple[str, ...] = ()
    missions: tuple[str, ...] = ()

    @classmethod
    def of(cls, caller: Caller) -> "View":
        return cls((caller.station,) if caller.station else (), (caller.mission,) if caller.mission else ())

    @property
    def is_whole(self) -> bool:
        return not self.stations and not self.missions

    def shows(self, mission: str, station: str) -> bool:
        """Whether a contact or a pass of this mission at this station is in view."""
        return (not self.missions or mission in self.missions) and (
            not self.stations or station in self.stations
        )

    def own_satellites(self, plan: Plan) -> set[str]:
        return {name for name, mission in missions_of(plan).items() if mission in self.missions}


class EventFilters(NamedTuple):
    stations: Sequence[str] = ()
    satellites: Sequence[str] = ()
    missions: Sequence[str] = ()
