"""What one visit to a provider works with."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from passplan.network.providers.agenda import Agenda
from passplan.network.providers.reservations import FOLLOWED_S, Reservation
from passplan.providers.adapter import Adapter
from passplan.store import rentals, reservations
from passplan.store.database import Database
from passplan.store.rentals import Claim
from passplan_worker import states

_MOST_BEHIND_S = 30 * 86_400  # How far back a look goes, after a restore or a long stop.


class Desk:
    """The network's state, its reservations and their agenda are all as of the last `read`."""

    def __init__(self, database: Database, claim: Claim, adapter: Adapter) -> None:
        self.database, self.claim, self.memory = database, claim, claim.rental.memory
        self.adapter, self.terms = adapter, adapter.terms
        self.read()

    def read(self) -> None:
        with rentals.holding(self.database, self.claim) as (connection, present):
            self.in_force, self.rental, self.now = present
            self.records = reservations.current(connection, self.claim, self.look_from - FOLLOWED_S)
        self.state = states.state_at(self.database, self.in_force)
        self.agenda = Agenda(self.state, self.rental, self.records, self.now)

    @property
    def look_from(self) -> float:
        """A look covers all that may have happened since the last."""
        return max(self.now - _MOST_BEHIND_S, min(self.now, self.memory.looked_at or self.now))

    @contextmanager
    def writing(self) -> Iterator[tuple[Connection, bool]]:
        """With whether the revision that was read is still in force."""
        with rentals.holding(self.database, self.claim) as (connection, present):
            self.now = present.now
            yield connection, present.in_force == self.in_force
            rentals.remember(connection, self.claim)

    def write(self, *records: Reservation) -> None:
        with self.writing() as (connection, _):
            reservations.write(connection, records)
