"""Plans and schedules as they are stored: gzipped JSON, with the version of its format."""

import gzip
import json
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import Schedule
from passplan.domain.schedule.submitted import bookings_of
from passplan.store.errors import ConflictError

# Raise it when old documents no longer fit the models, and convert them in `Stored.json`.
FORMAT_VERSION = 1
NAME_CHARS = 4096  # What lists show of a name, and find a plan by.


class Stored(NamedTuple):
    format_version: int
    document: bytes

    @classmethod
    def of(cls, text: str | bytes) -> "Stored":
        data = text.encode() if isinstance(text, str) else text
        return cls(FORMAT_VERSION, gzip.compress(data, compresslevel=3))

    @property
    def json_bytes(self) -> int:
        return int.from_bytes(self.document[-4:], "little")  # A gzip stream ends with its original size.

    def json(self) -> bytes:
        if self.format_version > FORMAT_VERSION:
            raise ConflictError("A newer passplan stored this document. Upgrade this one to read it.")
        return gzip.decompress(self.document)


class PackedPlan(NamedTuple):
    """A valid plan, ready to be stored."""

    name: str | None
    task_count: int
    stored: Stored


def pack_plan(plan: Plan) -> PackedPlan:
    name = plan.name and plan.name[:NAME_CHARS]
    return PackedPlan(
        name, len(plan.tasks), Stored.of(plan.model_dump_json(exclude_unset=True, exclude_none=True))
    )


@collector_paused()
def unpack_plan(stored: Stored) -> Plan:
    return Plan.model_validate(json.loads(stored.json()))


def pack_schedule(schedule: Schedule) -> Stored:
    return Stored.of(schedule.model_dump_json())


@collector_paused()
def unpack_schedule(stored: Stored) -> Schedule:
    return Schedule.model_validate_json(stored.json())


@collector_paused()
def unpack_bookings(stored: Stored) -> list[Booking]:
    return bookings_of(json.loads(stored.json()))


def unpack_baseline(stored: Stored | None) -> list[Booking] | None:
    return None if stored is None else unpack_bookings(stored)
