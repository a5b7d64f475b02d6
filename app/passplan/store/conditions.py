"""What names one revision for good, and the preconditions that are held against it."""

import secrets
from collections.abc import Sequence
from typing import NamedTuple

from passplan.store.errors import PreconditionFailedError


def new_stamp() -> str:
    return secrets.token_hex(8)


class Mark(NamedTuple):
    """A number alone is given out again after a restore, or by a new network with the same name."""

    network: str
    number: int
    stamp: str  # Random. A revision from before migration 0005 has none.

    @property
    def tag(self) -> str:
        return f"{self.number}-{self.stamp or self.network[-16:]}"

    def is_named_by(self, tag: str) -> bool:
        """By its number, its tag, or an ETag, which is the tag and then the caller's view."""
        if tag == "*":
            return self.number > 0
        return tag in (str(self.number), self.tag) or tag.startswith(f"{self.tag}-")


class Conditions(NamedTuple):
    if_match: Sequence[str] | None = None
    if_none_match: Sequence[str] | None = None

    def check(self, in_force: Mark) -> None:
        if self.if_match is not None and not any(map(in_force.is_named_by, self.if_match)):
            raise PreconditionFailedError(
                f"The network is at revision {in_force.number} (tag {in_force.tag}), not at that of If-Match."
            )
        if any(map(in_force.is_named_by, self.if_none_match or ())):
            raise PreconditionFailedError(
                f"The network exists at revision {in_force.number}, which If-None-Match rules out."
            )
