"""A look at a network queues what it owes itself, and notes the news of its alerts.

A look is one transaction, so any process may take one at any time, and a crash leaves nothing half done.
"""

from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from passplan.domain.times import format_time
from passplan.network.alerts import News
from passplan.network.outlook import Outlook
from passplan.network.upkeep import PATIENCE_S, Pending, Situation
from passplan.store import changes, downloads, situations, tables
from passplan.store.changes import NewChange
from passplan.store.conditions import Mark, new_stamp
from passplan.store.database import Database, Now
from passplan.store.documents import Stored
from passplan.store.records import LIVE
from passplan.store.tables import networks, news, upkeep, webhooks

_KEPT_NEWS = 100  # For each network. A webhook that is further behind misses the oldest.
_BUSY_PAUSE_S, _STUCK_PAUSE_S, _LONGEST_PAUSE_S = 1, 15, 3600
_BATCH = 200


class Due(NamedTuple):
    in_force: Mark
    made_at: float
    has_outlook: bool


def due(database: Database) -> list[Due]:
    """Deliveries do not tell the upkeep, so a network is also due when other webhooks fail than before."""
    is_due = (upkeep.c.look_at <= Now()) | (upkeep.c.failing_webhooks != _failing_webhooks())
    columns = (networks.c[name] for name in ("id", "revision", "stamp", "updated_at"))
    query = select(*columns, upkeep.c.outlook.is_not(None)).join_from(upkeep, networks)
    query = query.where(is_due).order_by(upkeep.c.look_at).limit(_BATCH)
    with database.read() as connection:
        rows = connection.execute(query).all()
    return [Due(Mark(*mark), made_at, has_outlook) for *mark, made_at, has_outlook in rows]


def _failing_webhooks() -> ColumnElement[int]:
    serials = select(func.coalesce(func.sum(webhooks.c.serial), 0))
    return serials.where(webhooks.c.network == upkeep.c.network, situations.IS_FAILING).scalar_subquery()


def add_outlook(database: Database, network_id: str, outlook: Outlook) -> None:
    """For a revision from before outlooks, unless a newer one has come meanwhile."""
    lacking = (upkeep.c.network == network_id) & upkeep.c.outlook.is_(None)
    with database.write() as connection:
        connection.execute(update(upkeep).where(lacking).values(outlook=outlook))


def look(database: Database, network_id: str) -> str | None:
    """The id of the change that it queued, if any."""
    own = upkeep.c.network == network_id
    with database.write(exclusive=True) as connection:
        # The network first, as a revision and a delete lock in that order.
        query = select(networks).where(networks.c.id == network_id).with_for_update(key_share=True)
        network = connection.execute(query).first()
        # Before the situation is read, so that whatever comes later makes it due again.
        connection.execute(update(upkeep).where(own).values(failing_webhooks=_failing_webhooks()))
        situation = situations.read(connection, [network_id]).get(network_id)
        if network is None or situation is None:
            return None
        memory = situation.memory
        memory.has_been_unattended |= network.days is not None or bool(network.sources)
        _note_ended_change(connection, situation)
        queued = None if memory.pending else _queue_duty(connection, network_id, situation)
        is_busy = memory.pending is not None or situation.awaits_first_answer
        memory.busy_since = (memory.busy_since or situation.now) if is_busy else None
        is_patient = memory.busy_since is not None and situation.now < memory.busy_since + PATIENCE_S
        if not is_patient:
            _note_news(connection, network, situation)
        # A change that fails makes no revision, so nothing else would bring the next look.
        pause_s = _BUSY_PAUSE_S if is_patient else _STUCK_PAUSE_S if is_busy else _LONGEST_PAUSE_S
        look_at = min(situation.next_time(), situation.now + pause_s)
        connection.execute(update(upkeep).where(own).values(memory=memory.model_dump(), look_at=look_at))
        return queued


def _note_ended_change(connection: Connection, situation: Situation) -> None:
    memory = situation.memory
    if memory.pending:
        query = select(tables.changes.c.status, tables.changes.c.error)
        change = connection.execute(query.where(tables.changes.c.id == memory.pending.change)).first()
        if change is None:  # Retention took it. Doing it again does no harm.
            memory.pending = None
        elif change.status not in LIVE:
            memory.note_end(change.error and change.error["message"][:1000], situation.now)
    sources = {each.download.url_digest for each in situation.subscriptions}
    memory.applied = {name: edition for name, edition in memory.applied.items() if name in sources}
    owed = {duty.name for duty in situation.duties()}
    memory.setbacks = {name: setback for name, setback in memory.setbacks.items() if name in owed}


def _queue_duty(connection: Connection, network_id: str, situation: Situation) -> str | None:
    duty = next((each for each in situation.duties() if each.due_at <= situation.now), None)
    if duty is None:
        return None
    is_source = duty.request.kind == "orbits" and not duty.request.is_extension
    document = downloads.answer(connection, duty.name) if is_source else Stored.of("")
    change_id = changes.queue(connection, network_id, NewChange(duty.request, document), None)
    situation.memory.pending = Pending(change=change_id, duty=duty.name, edition=duty.edition)
    return change_id


def _note_news(connection: Connection, network: Any, situation: Situation) -> None:
    memory, concerns = situation.memory, situation.concerns()
    if {each.identity for each in concerns} == {each.identity for each in memory.told}:
        return
    number, at = network.news_count + 1, format_time(int(situation.now))
    document = News(network.name, network.revision, at, memory.has_been_unattended, memory.told, concerns)
    row = {"network": network.id, "number": number, "stamp": new_stamp(), "document": document}
    connection.execute(insert(news).values(row))
    connection.execute(delete(news).where(news.c.network == network.id, news.c.number <= number - _KEPT_NEWS))
    connection.execute(update(networks).where(networks.c.id == network.id).values(news_count=number))
    memory.told = concerns
