"""What a network has asked of a provider, and how that record follows the provider's own."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from passplan.providers.adapter import CALL_TIMEOUT_S, ProviderTerms, RemoteBooking

# A request with no answer may still arrive. Only a look that begins this long after can rule that out.
DOUBT_S = 4 * CALL_TIMEOUT_S
FOLLOWED_S = 2 * 86_400  # For so long after a contact, its outcome can still be reported.

Status = Literal[
    "asking",  # The request is stored, and may or may not have arrived.
    "pending",
    "booked",
    "cancelling",  # Likewise, for a cancellation.
    "cancelled",
    "cancelled_elsewhere",
    "refused",
    "taken_back",
    "succeeded",
    "failed",
    "over",  # The provider never said how it went.
]
STANDING: tuple[Status, ...] = ("asking", "pending", "booked", "cancelling")
UNDECIDED: tuple[Status, ...] = ("asking", "pending")


class Reservation(NamedTuple):
    id: str
    task: str | None  # None for a stray: one of ours that the database did not have, as after a restore.
    satellite: str
    start: int
    end: int
    price: int  # In `COST_UNITS`, like `cost`.
    asked_at: float
    status: Status = "asking"
    cost: int = 0  # What the provider bills for it, as things stand.
    reference: str | None = None
    may_cancel: bool = True  # Not if it is somebody else's, or the provider has refused to cancel it.
    checked_at: float = 0
    detail: str = ""

    @property
    def slot(self) -> tuple[str, int, int]:
        """All that the provider knows of a contact."""
        return self.satellite, self.start, self.end

    def having(self, status: Status, terms: ProviderTerms, now: float, detail: str = "") -> "Reservation":
        is_cancelled = status in ("cancelled", "cancelled_elsewhere")
        is_free = status in ("refused", "taken_back") or (is_cancelled and not terms.bills_cancelled)
        return self._replace(
            status=status, cost=0 if is_free else self.price, checked_at=now, detail=detail[:200]
        )


def label_of(network_id: str, reservation_id: str) -> str:
    return f"{network_id}/{reservation_id}"


def followed(known: Reservation, remote: RemoteBooking, terms: ProviderTerms, now: float) -> Reservation:
    """The record, as the provider now has it. A provider may be slow to show a cancellation."""
    status: Status = remote.status
    if status == "cancelled" and known.status not in ("cancelling", "cancelled"):
        status = "cancelled_elsewhere"
    is_cancelled_here = known.status in ("cancelling", "cancelled")
    if is_cancelled_here and status in STANDING and now < known.checked_at + DOUBT_S:
        return known
    if status in STANDING and now >= known.end + FOLLOWED_S:
        status = "over"
    if (status, remote.reference) == (known.status, known.reference):
        return known._replace(checked_at=now) if known.end <= now else known
    return known.having(status, terms, now, remote.detail)._replace(reference=remote.reference)


def missing(known: Reservation, terms: ProviderTerms, now: float) -> Reservation:
    """The record of a booking that the provider says it does not have."""
    if known.status == "cancelling":
        return known.having("cancelled", terms, now)
    if known.end <= now:
        return known.having("over", terms, now)
    if now < known.asked_at + DOUBT_S:
        return known
    return known.having("taken_back", terms, now, "the provider no longer has it")


def is_worth_checking(known: Reservation, terms: ProviderTerms, now: float) -> bool:
    """For one that the provider's list lacks. An outcome is asked for ever more seldom."""
    if now < known.start:
        return True
    pause_s = max(terms.look_every_s, (now - known.end) / 2)
    return now >= known.end and (known.checked_at < known.end or now >= known.checked_at + pause_s)


class Matched(NamedTuple):
    pairs: list[tuple[Reservation, RemoteBooking]]
    unlisted: list[Reservation]  # The standing ones that the provider's list lacks.
    strays: list[RemoteBooking]  # Ours by their labels, but with no record.
    foreign: list[RemoteBooking]


def matched(network_id: str, records: Sequence[Reservation], listed: Iterable[RemoteBooking]) -> Matched:
    by_reference = {each.reference: each for each in records if each.reference}
    in_doubt = {label_of(network_id, each.id): each for each in records if each.status == "asking"}
    found = Matched([], [], [], [])
    for remote in {each.reference: each for each in listed}.values():
        label = remote.label
        if label is None and not remote.is_foreign:  # Where no labels are kept, the very same times must do.
            slot = remote.satellite, remote.start, remote.end
            label = next((label for label, each in in_doubt.items() if each.slot == slot), None)
        if known := by_reference.get(remote.reference) or in_doubt.pop(label or "", None):
            found.pairs.append((known, remote))
        elif remote.satellite and label and label.startswith(label_of(network_id, "")):
            found.strays.append(remote)
        elif remote.status in STANDING:
            found.foreign.append(remote)
    seen = {known.id for known, _ in found.pairs}
    found.unlisted.extend(each for each in records if each.status in STANDING and each.id not in seen)
    return found
