"""Each network's orbits. They are written with the revision that took them."""

from collections.abc import Collection

from sqlalchemy import Connection, bindparam, delete, insert, select

from passplan.network.orbits import KeptOrbit, OrbitChanges
from passplan.store.database import Database
from passplan.store.tables import orbits

_MOST_NAMED = 500  # In one query.


def of(database: Database, network_id: str, satellites: Collection[str] | None = None) -> list[KeptOrbit]:
    """In the order in which they came. Without `satellites`, those of all."""
    query = select(*(orbits.c[name] for name in KeptOrbit._fields)).where(orbits.c.network == network_id)
    if satellites is not None and len(satellites) <= _MOST_NAMED:
        query = query.where(orbits.c.satellite.in_(list(satellites)))
    with database.read() as connection:
        found = [KeptOrbit(*row) for row in connection.execute(query.order_by(orbits.c.serial))]
    return [orbit for orbit in found if satellites is None or orbit.satellite in satellites]


def write(connection: Connection, network_id: str, changes: OrbitChanges) -> None:
    if changes.removed:
        one = delete(orbits).where(orbits.c.serial == bindparam("removed"))
        connection.execute(one, [{"removed": serial} for serial in changes.removed])
    rows = [{"network": network_id, **orbit._asdict()} for orbit in changes.added]
    for row in rows:
        del row["serial"]
    if rows:
        connection.execute(insert(orbits), rows)
