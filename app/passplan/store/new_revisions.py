"""All that is written with a revision, in the transaction that ends its change."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, insert, update

from passplan.domain.plan.model import Station
from passplan.network.log import Logged
from passplan.network.orbits import OrbitChanges
from passplan.network.outlook import Outlook
from passplan.network.requests import Request
from passplan.network.revisions import Quality
from passplan.network.state import Settings
from passplan.store import downloads, logs, orbits, rentals
from passplan.store.conditions import Mark
from passplan.store.database import Now
from passplan.store.documents import Stored
from passplan.store.tables import networks, revisions, upkeep


class NewRevision(NamedTuple):
    mark: Mark
    document: Stored
    quality: Quality
    delta: Stored
    snapshot: int
    room_bytes: int
    now: int
    settings: Settings
    logged: Sequence[Logged]
    orbits: OrbitChanges
    outlook: Outlook
    sets_sources: bool
    rented: Sequence[Station] | None  # None if no station has a provider, or had one in the last revision.


def put_in_force(connection: Connection, new: NewRevision, request: Request) -> None:
    network_id, number, stamp = new.mark
    row = {"snapshot": new.snapshot, "room_bytes": new.room_bytes, "delta": new.delta.document}
    row |= {"caller": request.caller.id, "quality": new.quality.model_dump(), **new.document._asdict()}
    connection.execute(
        insert(revisions).values(network=network_id, number=number, stamp=stamp, created_at=Now(), **row)
    )
    logs.write(connection, network_id, new.logged)
    orbits.write(connection, network_id, new.orbits)
    if new.sets_sources:
        downloads.set_sources(connection, network_id, new.settings.sources)
    if new.rented is not None:
        rentals.set_stations(connection, network_id, new.rented)

    foreseen = {"outlook": new.outlook, "look_at": 0}
    if number == 1:
        connection.execute(insert(upkeep).values(network=network_id, **foreseen))
    else:
        connection.execute(update(upkeep).where(upkeep.c.network == network_id).values(foreseen))

    in_force = {"revision": number, "stamp": stamp, "now": new.now, "updated_at": Now()}
    if request.kind != "time":
        in_force["edited_revision"] = number
    values = in_force | new.settings.document()
    connection.execute(update(networks).where(networks.c.id == network_id).values(values))
