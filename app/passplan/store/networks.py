"""Networks and their revisions. `changes` adds to them."""

import re
from collections.abc import Collection
from typing import NamedTuple

from pydantic import BaseModel, Field, computed_field
from pydantic.json_schema import SkipJsonSchema
from sqlalchemy import ColumnElement, Connection, and_, delete, exists, func, select, update

from passplan.domain.times import Time
from passplan.domain.wording import counted
from passplan.network.alerts import Alert
from passplan.network.outlook import REPLAY_BEHIND_S
from passplan.network.revisions import Quality
from passplan.network.sources import Source
from passplan.store import reservations, rows
from passplan.store.conditions import Conditions, Mark
from passplan.store.database import Database, Now
from passplan.store.documents import Stored
from passplan.store.errors import ConflictError, NotFoundError
from passplan.store.records import Moment, Page
from passplan.store.tables import changes, networks, revisions, webhooks

_PAGE_BYTES = 4 * 2**20  # Of JSON. A page has at least one revision, however large.
_FIRST_ROWS = 8
_PURGE_BATCH = 200


class Network(BaseModel):
    id: str
    name: str
    revision: int = Field(description="The one in force. It is also the `ETag`.")
    oldest_revision: int = Field(description="Those before it were deleted by retention.")
    lead_s: int = Field(description="The notice that its stations need.")
    firm_s: int | None = Field(description="How far ahead its bookings are firm. If null, all are.")
    days: float | None = Field(description="How far ahead it keeps its passes by itself.")
    tolerance_s: int = Field(description="Fresh orbits leave a pass that moves by no more.")
    sources: list[Source] = Field(description="Where it fetches orbits. Stations and missions get none.")
    alerts: list[Alert] = Field([], description="What it needs somebody for. Each role gets its own.")
    now: Time = Field(description="The time of its latest revision.")
    created_at: Moment
    updated_at: Moment
    stamp: SkipJsonSchema[str] = Field(exclude=True)

    @property
    def mark(self) -> Mark:
        return Mark(self.id, self.revision, self.stamp)

    @computed_field(description="Names the revision in force, and is never given out again.")  # type: ignore[prop-decorator]
    @property
    def tag(self) -> str:
        return self.mark.tag


class Chain(NamedTuple):
    """What leads to a revision's state."""

    mark: Mark
    deltas: list[Stored]
    is_whole: bool  # Whether the first is a snapshot, and not the delta after the revision that was known.
    quality: Quality


class StoredRevision(NamedTuple):
    mark: Mark
    caller: str
    document: Stored


def get(database: Database, name: str) -> Network:
    with database.read() as connection:
        row = connection.execute(
            select(networks).where(networks.c.name == name, networks.c.revision > 0)
        ).first()
    if row is None:
        raise NotFoundError("network", name)
    return Network.model_validate(row._asdict())


def present(database: Database, network: Network) -> int:
    """Its time, which goes on between revisions. A replay stands still at the time that it was last given."""
    if network.updated_at.timestamp() - network.now > REPLAY_BEHIND_S:
        return network.now
    return max(network.now, clock_s(database))


def clock_s(database: Database) -> int:
    with database.read() as connection:
        return int(connection.execute(select(Now())).scalar_one())


def page(
    database: Database, names: Collection[str] | None, *, limit: int, cursor: str | None
) -> Page[Network]:
    """With `names`, only those."""
    wanted = [networks.c.revision > 0]
    if names is not None:
        wanted.append(networks.c.name.in_(names))
    with database.read() as connection:
        return rows.page(connection, networks, Network, wanted, limit, cursor)


def hold(connection: Connection, network_id: str, conditions: Conditions) -> Mark:
    """Until the transaction ends, the network is neither deleted nor given another revision."""
    query = select(networks.c.id, networks.c.revision, networks.c.stamp).where(networks.c.id == network_id)
    if (row := connection.execute(query.with_for_update()).first()) is None:
        raise NotFoundError("network", network_id)
    in_force = Mark(*row)
    through_time(connection, in_force, conditions).check(in_force)
    return in_force


def through_time(connection: Connection, in_force: Mark, conditions: Conditions) -> Conditions:
    """An `If-Match` still holds if only time has passed since the revision that it names."""
    tags = conditions.if_match or ()
    numbers = {int(match[0]) for tag in tags if (match := re.match(r"[0-9]{1,9}", tag))} - {in_force.number}
    if not numbers:
        return conditions
    query = select(revisions.c.number, revisions.c.stamp).join_from(revisions, networks)
    query = query.where(networks.c.id == in_force.network, revisions.c.number >= networks.c.edited_revision)
    for row in connection.execute(query.where(revisions.c.number.in_(numbers))).all():
        if any(map(Mark(in_force.network, *row).is_named_by, tags)):
            return conditions._replace(if_match=[in_force.tag])
    return conditions


def remove(database: Database, network_id: str, conditions: Conditions) -> None:
    with database.write() as connection:
        hold(connection, network_id, conditions)
        if count := reservations.count_to_come(connection, network_id):
            advice = "Remove their stations while the providers are live, which cancels the bookings."
            raise ConflictError(f"The network has {counted(count, 'booking')} at providers. {advice}")
        connection.execute(delete(networks).where(networks.c.id == network_id))


def still_at(database: Database, marks: Collection[Mark]) -> set[Mark]:
    """Those that are in force."""
    query = select(networks.c.id, networks.c.revision, networks.c.stamp)
    with database.read() as connection:
        found = connection.execute(query.where(networks.c.id.in_({mark.network for mark in marks})))
        return {Mark(*row) for row in found}.intersection(marks)


def mark(database: Database, network_id: str, number: int) -> Mark:
    query = select(revisions.c.stamp).where(revisions.c.network == network_id, revisions.c.number == number)
    with database.read() as connection:
        if (stamp := connection.scalar(query)) is None:
            raise NotFoundError("revision", str(number))
    return Mark(network_id, number, stamp)


def chain(database: Database, wanted: Mark, known: Mark | None = None) -> Chain:
    """It starts after the `known` revision, if the wanted one follows from that."""
    of_network, number = revisions.c.network == wanted.network, wanted.number
    with database.read() as connection:
        last = connection.execute(
            select(revisions.c.snapshot, revisions.c.quality).where(_is(wanted))
        ).first()
        if last is None:
            raise NotFoundError("revision", str(number))
        first = last.snapshot
        if (
            known
            and first <= known.number <= number
            and connection.scalar(select(exists().where(_is(known))))
        ):
            first = known.number + 1
        query = select(revisions.c.format_version, revisions.c.delta).order_by(revisions.c.number)
        deltas = [
            Stored(*row)
            for row in connection.execute(query.where(of_network, revisions.c.number.between(first, number)))
        ]
    if len(deltas) <= number - first:  # Retention took them meanwhile.
        raise NotFoundError("revision", str(number))
    return Chain(wanted, deltas, first == last.snapshot, Quality.model_validate(last.quality))


def _is(mark: Mark) -> ColumnElement[bool]:
    return and_(
        revisions.c.network == mark.network,
        revisions.c.number == mark.number,
        revisions.c.stamp == mark.stamp,
    )


def revisions_after(database: Database, network_id: str, after: int, limit: int) -> list[StoredRevision]:
    found: list[StoredRevision] = []
    columns = (revisions.c[name] for name in ("number", "stamp", "caller", "format_version", "document"))
    query = select(*columns).where(revisions.c.network == network_id).order_by(revisions.c.number)
    size_bytes = 0
    with database.read() as connection:
        while len(found) < limit and size_bytes < _PAGE_BYTES:  # A few at a time, as each may be large.
            later = query.where(revisions.c.number > (found[-1].mark.number if found else after))
            some = connection.execute(later.limit(min(_FIRST_ROWS + len(found), limit - len(found)))).all()
            for number, stamp, caller, *document in some:
                if size_bytes < _PAGE_BYTES:
                    found.append(StoredRevision(Mark(network_id, number, stamp), caller, Stored(*document)))
                    size_bytes += found[-1].document.json_bytes
            if not some:
                break
    return found


def revision(database: Database, network_id: str, number: int) -> StoredRevision:
    found = revisions_after(database, network_id, number - 1, 1)
    if not found or found[0].mark.number != number:
        raise NotFoundError("revision", str(number))
    return found[0]


def purge(database: Database, older_than_s: float) -> int:
    """Deletes old revisions, but none that the one in force, a newer one or a webhook still needs."""
    with database.read() as connection:
        network_ids = connection.scalars(select(networks.c.id).where(networks.c.revision > 0)).all()
        kept = {
            network_id: _first_to_keep(connection, network_id, older_than_s) for network_id in network_ids
        }
    deleted = 0
    for network_id, first in kept.items():
        if first is not None:
            with database.write() as connection:
                is_behind = (networks.c.id == network_id) & (networks.c.oldest_revision < first)
                connection.execute(update(networks).where(is_behind).values(oldest_revision=first))
                old = (revisions.c.network == network_id) & (revisions.c.number < first)
                deleted += connection.execute(delete(revisions).where(old)).rowcount
    return deleted


def _first_to_keep(connection: Connection, network_id: str, older_than_s: float) -> int | None:
    """None if nothing is to go."""
    network = connection.execute(select(networks).where(networks.c.id == network_id)).first()
    if network is None:
        return None
    of_network = revisions.c.network == network_id
    delivered = connection.scalar(
        select(func.min(webhooks.c.delivered_through)).where(
            webhooks.c.network == network_id, webhooks.c.disabled_at.is_(None)
        )
    )
    is_needed = (revisions.c.created_at >= Now() - older_than_s) | (
        revisions.c.number >= min(network.revision, network.revision if delivered is None else delivered + 1)
    )
    first = connection.scalar(
        select(revisions.c.snapshot).where(of_network, is_needed).order_by(revisions.c.number).limit(1)
    )
    return first if first and first > network.oldest_revision else None


def purge_unborn(database: Database) -> None:
    """Deletes the networks whose first plan was refused or only tried, once their changes are gone."""
    unborn = (networks.c.revision == 0) & ~exists().where(changes.c.network == networks.c.id)
    with database.read() as connection:
        batch = connection.scalars(select(networks.c.id).where(unborn).limit(_PURGE_BATCH)).all()
    if batch:
        with database.write(exclusive=True) as connection:
            connection.execute(delete(networks).where(networks.c.id.in_(batch), unborn))
