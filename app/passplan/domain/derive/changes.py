"""The shape of a list of changes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from passplan.domain.fields import NUMERIC, Id, Input, Items, PositiveSeconds, Text
from passplan.domain.occupancy.outages import Owner
from passplan.domain.plan.goals import Goal
from passplan.domain.plan.measures import RateMbps
from passplan.domain.plan.model import Rules, Satellite, Station, Task
from passplan.domain.plan.outages import Outage
from passplan.domain.plan.storage import Acquisition
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp

_WITH_REPEATS = "The outage's, to mean all its later occurrences too. Without it, one occurrence is meant."


class OfOwner(Input):
    antenna: Id | None = None
    recorder: Id | None = None
    station: Id | None = None
    satellite: Id | None = None

    @model_validator(mode="after")
    def _check_owner(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in OfOwner.model_fields) != 1:
            raise ValueError("must name exactly one of antenna, recorder, station and satellite")
        return self

    @property
    def owner(self) -> Owner:
        return next(Owner(kind, name) for kind in OfOwner.model_fields if (name := getattr(self, kind)))


class NewOutage(OfOwner, Outage):
    """An outage of one antenna, recorder, station or satellite."""


class OutageEnd(OfOwner):
    """Ends the outages that would last beyond `end`."""

    start: TimeRoundedDown | None = Field(None, description="The occurrence's. Without it, those under way.")
    end: TimeRoundedUp | None = Field(None, description="In a network it may be left out, and is then now.")
    every_s: PositiveSeconds | None = Field(None, description=_WITH_REPEATS)


class OutageRemoval(OfOwner):
    start: TimeRoundedDown
    end: TimeRoundedUp | None = Field(None, description="To tell apart outages with one start.")
    every_s: PositiveSeconds | None = Field(None, description=_WITH_REPEATS)
    reason: Text | None = Field(None, description="It is ignored, so an outage can be given as it was added.")
    until: TimeRoundedUp | None = Field(None, description="Likewise.")


class FailedContact(Input):
    """The task loses the option that failed, and leaves the plan if it has no other."""

    task: Id
    option: Annotated[int, Field(ge=0), NUMERIC] | None = Field(
        None, description="A network knows it. Elsewhere, without it, the task leaves the plan."
    )
    part: Annotated[int, Field(ge=0), NUMERIC] | None = Field(
        None, description="In a network, which of its parts failed. Without it, all did."
    )
    reason: Annotated[Text, Field(max_length=200)] | None = None


class NewAcquisition(Acquisition):
    satellite: Id


class AcquisitionRemoval(Input):
    """Removes the satellite's acquisitions that start then."""

    satellite: Id
    start: TimeRoundedUp
    end: TimeRoundedDown | None = Field(None, description="To tell apart those with one start.")
    rate_mbps: RateMbps | None = Field(None, description="Likewise.")


class OnBoardCorrection(Input):
    """What was really on board. The acquisitions and downlinks before it no longer count."""

    satellite: Id
    gbit: Annotated[float, Field(ge=0, le=1e9), NUMERIC]
    at: TimeRoundedDown | None = Field(None, description="In a network it may be left out, and is then now.")


class PlanChanges(Input):
    name: Text | None = Field(None, description="Without it, the new plan keeps the old one's name.")
    add_tasks: Items[Task] = []
    replace_tasks: Items[Task] = Field([], description="Whole tasks, each in place of the one with its id.")
    remove_tasks: Items[Id] = []
    failed_contacts: Items[FailedContact] = []
    add_outages: Items[NewOutage] = []
    end_outages: Items[OutageEnd] = []
    remove_outages: Items[OutageRemoval] = []
    set_stations: Items[Station] = Field(
        [], description="A station or a device that lists no `outages` keeps its own."
    )
    remove_stations: Items[Id] = Field([], description="With the options and tasks that need them.")
    set_satellites: Items[Satellite] = Field([], description="One that lists no `outages` keeps its own.")
    remove_satellites: Items[Id] = Field([], description="With their tasks.")
    add_acquisitions: Items[NewAcquisition] = []
    remove_acquisitions: Items[AcquisitionRemoval] = []
    set_on_board: Items[OnBoardCorrection] = []
    set_goals: Items[Goal] = []
    remove_goals: Items[Id] = []
    set_rules: Rules | None = Field(None, description="Only the fields that are given change.")
    remove_rules: Items[Literal["antenna_switch_s", "recorder_switch_s", "min_downlink_s", "objective"]] = (
        Field([], description="These go back to their defaults.")
    )

    @property
    def changes_resources(self) -> bool:
        """In a way that any task could be affected by."""
        parts = ("stations", "satellites", "goals", "rules")
        return any(getattr(self, f"{verb}_{part}") for verb in ("set", "remove") for part in parts)

    @property
    def changes_storage(self) -> bool:
        return bool(self.add_acquisitions or self.remove_acquisitions or self.set_on_board)
