"""What passplan needs of a provider. An adapter only translates: it stores nothing, and decides nothing."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, Literal, NamedTuple

from passplan.domain.errors import PassplanError

CALL_TIMEOUT_S = 30  # No one call may take longer, so that a request that is in doubt is soon out of doubt.

RemoteStatus = Literal[
    "pending",  # The provider has the request, and has not decided.
    "booked",  # Also while it is flown, and afterwards until its outcome is known.
    "refused",
    "taken_back",  # The provider cancelled it, or failed to fly it. It is not billed.
    "cancelled",  # By its owner.
    "succeeded",
    "failed",  # It was flown in vain, and is billed.
]


class ProviderTerms(NamedTuple):
    notice_s: int  # A request must come this long before its contact.
    cancel_notice_s: int  # And so must a cancellation.
    horizon_s: int  # A contact must end within this time from now.
    min_contact_s: int | None = None
    max_contact_s: int | None = None
    gap_s: int = 0  # Between two contacts on one antenna.
    max_antennas: int | None = None
    billing_step_s: int | None = None
    bills: bool = False
    bills_cancelled: bool = False  # A booking that is cancelled costs as much as one that is flown.
    quota_contacts: int | None = None  # These two bound what one account has booked and not yet flown.
    quota_s: int | None = None
    makes_offers: bool = False  # Its windows take the place of predicted passes.
    look_every_s: int = 60


class Offer(NamedTuple):
    """A window in which the provider would take a contact."""

    satellite: str
    start: int
    end: int
    peak_elevation_deg: float | None = None


class RemoteBooking(NamedTuple):
    """A booking as the provider has it."""

    reference: str  # The provider's id of it.
    satellite: str | None  # Our id, or None if it is not for a satellite of the adapter's `config`.
    start: int
    end: int
    status: RemoteStatus
    label: str | None = None  # That of its request, if the provider keeps labels.
    is_foreign: bool = False  # It is certainly somebody else's.
    detail: str = ""  # Why it was refused, taken back or failed.


class ProviderError(PassplanError):
    """A call failed, and may have taken effect. The message is stored and shown, so it holds no secret."""


class NotTakenError(ProviderError):
    """The call certainly had no effect, and may work later. It was throttled, say, or over a quota."""

    def __init__(self, message: str, retry_after_s: float = 0) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


class RefusedError(ProviderError):
    """The call had no effect, and the provider will never take this very request or cancellation."""


class Adapter(ABC):
    """One station of a provider. Times are seconds since 1970. No method repeats a call that could book."""

    terms: ProviderTerms
    place: str  # Which of the provider's stations it is.
    account: str  # Stations with one account share its quotas.
    satellites: Collection[str]  # Those that it can book.

    @abstractmethod
    def __init__(self, config: dict[str, Any]) -> None:
        """Raises `InvalidInputError`, with paths into `config`. It makes no call, and needs no secret."""

    def offers(self, start: int, end: int) -> list[Offer]:
        """All that lie between these times. It is called only if `terms.makes_offers`.

        A pass that is booked, by us too, may be left out.
        """
        raise NotImplementedError

    @abstractmethod
    def bookings(self, start: int, end: int) -> list[RemoteBooking]:
        """All at this station that are pending or booked between these times, whoever made them.

        A provider that keeps labels also gives ours that have ended. A list is whole, or else it is an error.
        """

    @abstractmethod
    def booking(self, reference: str) -> RemoteBooking | None:
        """None only if the provider says that it has no such booking."""

    @abstractmethod
    def request(self, satellite: str, start: int, end: int, label: str) -> RemoteBooking:
        """`label` has at most 100 letters, digits and `_-/`."""

    @abstractmethod
    def cancel(self, reference: str) -> None:
        """A booking that is already gone is no error."""

    def close(self) -> None:  # noqa: B027
        """Closes its connections."""
