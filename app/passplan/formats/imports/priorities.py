"""Priorities that are numbers. They become weights, once the user has said which way they run."""

import re

from passplan.domain.plan.model import MOST_WEIGHT
from passplan.formats.reading import Reading
from passplan.formats.tables import cells
from passplan.formats.tables.grid import Cell
from passplan.formats.tables.table import Record

_NUMBER = re.compile(r"P?(\d{1,9})(?:\.0*)?", re.IGNORECASE | re.ASCII)


def priority_or_number(cell: Cell) -> object:
    match = _NUMBER.fullmatch(str(cell))
    return int(match[1]) if match else cells.priority(cell)


def numbers_to_weights(records: list[Record], reading: Reading) -> None:
    """A number's weight does not depend on the other rows, so that two lists agree. Only a 0 shifts all."""
    numbered = [record for record in records if isinstance(record.values.get("priority"), int)]
    numbers = [record.values.pop("priority") for record in numbered]
    if not numbered:
        return
    order, place = reading.options.priority_numbers, numbered[0].place("priority")
    if order is None:
        advice = reading.or_set(
            "priority_numbers", "low-first or high-first, which makes the numbers weights"
        )
        message = (
            f"{numbers[0]} could be a high priority or a low one; write urgent, important or normal{advice}"
        )
        reading.refuse(place, message, str(numbers[0]))
        return
    shift = 1 if 0 in numbers else 0
    if shift:
        reading.warn(place, "the priorities count from 0, so 1 is added to each")
    for record, number in zip(numbered, numbers, strict=True):
        if "weight" in record.values:
            reading.refuse(record.place("priority"), "is a number, and the row has a weight too; keep one")
        elif number + shift > MOST_WEIGHT:
            reading.refuse(record.place("priority"), f"is more than {MOST_WEIGHT - shift:,}", str(number))
        elif order == "high-first":
            record.values["weight"] = number + shift
        else:
            record.values["weight"] = round(MOST_WEIGHT / (number + shift))
