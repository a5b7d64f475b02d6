"""A contact in its barest form, as the solver gives it and the verifier takes it."""

from typing import NamedTuple


class Booking(NamedTuple):
    """A contact, with nothing that can be worked out from the plan. Times are seconds since 1970."""

    task: str
    option: int | None  # A hand-edited schedule may leave it open.
    antenna: str
    recorder: str | None
    start: int
    end: int
