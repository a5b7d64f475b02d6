"""What a provider's list says has become of each contact."""

import re
from typing import Literal

from passplan.formats.tables import cells
from passplan.formats.tables.grid import Cell, plain

Status = Literal["booked", "open", "cancelled"]

_CANCELLED = re.compile(
    r"cancel|reject|declin|denied|refused|fail|abort|delet|withdraw|revok|expired|dropped|unscheduled|取消"
)
_BOOKED = re.compile(r"(scheduled|scheduling|confirmed|booked|reserved|committed|accepted|approved)")
_OPEN = re.compile(
    r"available|free|open|offered|requested|pending|proposed|planned|tentative|future|ok|active"
)


def status(cell: Cell) -> Status:
    spelled = " ".join(re.split(r"[\W_]+", plain(cells.text(cell)))).strip()
    if _CANCELLED.search(spelled) and not re.search(r"\b(not|no)\b", spelled):
        return "cancelled"
    if _BOOKED.fullmatch(spelled):
        return "booked"
    if _OPEN.fullmatch(spelled):
        return "open"
    raise ValueError("is no status that is known")
