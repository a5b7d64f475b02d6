"""A schedule that comes from outside, to be checked or used as a baseline."""

from typing import Annotated

from pydantic import ConfigDict, Field

from passplan.domain.booking import Booking, bookings_from
from passplan.domain.fields import NUMERIC, Id, Input, Items
from passplan.domain.shapes import parse_as
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp


class SubmittedTask(Input):
    model_config = ConfigDict(extra="ignore")
    task: Id


class SubmittedContact(SubmittedTask):
    option: Annotated[int, Field(ge=0, lt=2**31), NUMERIC] | None = Field(
        None, description="Without it, the first option that fits."
    )
    part: Annotated[int, Field(ge=0, lt=2**31), NUMERIC] | None = Field(
        None, description="Without it, the rows of a task that have the same times are one part."
    )
    antenna: Id
    recorder: Id | None = None
    start: TimeRoundedUp
    end: TimeRoundedDown


class SubmittedSchedule(Input):
    """A schedule from outside. Whatever follows from the plan and these fields is ignored."""

    model_config = ConfigDict(extra="ignore")
    contacts: Items[SubmittedContact]
    unscheduled: Items[SubmittedTask] | None = Field(
        None, description="Without it, every task with no contact."
    )

    def bookings(self) -> list[Booking]:
        return bookings_from(self.contacts)


def bookings_of(document: object) -> list[Booking]:
    return parse_as(SubmittedSchedule, document).bookings()
