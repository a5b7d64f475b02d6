"""What one visit to a provider works with."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from passplan.network.providers.duties import Duties
from passplan.network.providers.reservations import FOLLOWED_S, Reservation
from passplan.providers.registry import adapter_classes
from passplan.store import rentals, reservations
from passplan.store.database import Database
from passplan.store.rentals import Claim
from passplan_worker import states

_MOST_BEHIND_S = 30 * 86_400  # How far back a look goes, after a restore or a long stop.


class Desk:
    """The network's state, its reservations and their duties are all as of the last `read`."""

    def __init__(self, database: Database, claim: Claim) -> None:
        self.database, self.claim, self.memory = database, claim, claim.rental.memory
        provider = claim.rental.provider
        self.adapter = adapter_classes()[provider.kind](provider.config)
        self.terms = self.adapter.terms
        self.read()

    def read(self) -> None:
        with rentals.holding(self.database, self.claim) as (connection, moment):
            self.in_force, self.rental, self.now = moment
            self.records = reservations.current(connection, self.claim, self.look_from - FOLLOWED_S)
        self.state = states.state_at(self.database, self.in_force)
        self.duties = Duties(self.state, self.rental, self.records, self.now)

    @property
    def look_from(self) -> float:
        """A look covers all that may have happened since the last."""
        return max(self.now - _MOST_BEHIND_S, min(self.now, self.memory.looked_at or self.now))

    @contextmanager
    def writing(self) -> Iterator[tuple[Connection, bool]]:
        """With whether the revision that was read is still in force."""
        with rentals.holding(self.database, self.claim) as (connection, moment):
            self.now = moment.now
            yield connection, moment.in_force == self.in_force
            rentals.remember(connection, self.claim)

    def write(self, *records: Reservation) -> None:
        with self.writing() as (connection, _):
            reservations.write(connection, records)
