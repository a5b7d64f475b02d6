"""Which process delivers for which webhook, and how far it has got."""

from collections.abc import Collection, Sequence
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, Select, Table, case, func, select, update

from passplan.network.alerts import News
from passplan.network.views.view import EventFilters
from passplan.store.conditions import Mark
from passplan.store.counters import DELIVERIES, Tally
from passplan.store.database import Database, Now
from passplan.store.tables import networks, news, revisions, webhooks
from passplan.store.webhooks import NOBODY, Payload

DISABLED_AFTER_S = 7 * 86_400  # Of nothing but failures.


class Holder(NamedTuple):
    """A process that delivers."""

    token: int
    lease_s: float


class Audience(NamedTuple):
    """Webhooks with the same one are sent the same body."""

    filters: EventFilters
    payload: Payload


class Turn(NamedTuple):
    """The right to deliver a webhook's next revision, or else its next news of alerts."""

    webhook: str
    mark: Mark  # Of the news or the revision.
    url: str
    secrets: list[str]
    audience: Audience
    failures: int
    news: News | None = None
    wants_news: bool | None = None


class Outcome(NamedTuple):
    turn: Turn
    kind: Literal["delivered", "skipped", "failed"]
    error: str | None = None
    pause_s: float = 0
    is_gone: bool = False  # The receiver wants no more.


def _behind() -> ColumnElement[int]:
    latest = select(networks.c.revision).where(networks.c.id == webhooks.c.network).scalar_subquery()
    return latest - webhooks.c.delivered_through


def _has_more() -> ColumnElement[bool]:
    latest = select(networks.c.news_count).where(networks.c.id == webhooks.c.network).scalar_subquery()
    return (_behind() > 0) | (latest > webhooks.c.news_through)


def backlog(database: Database) -> tuple[int, int, int]:
    """The revisions that webhooks are behind in all, and how many webhooks are failing, and disabled."""
    is_enabled = webhooks.c.disabled_at.is_(None)
    query = select(
        func.coalesce(func.sum(_behind()).filter(is_enabled), 0),
        func.count().filter(is_enabled, webhooks.c.failures > 0),
        func.count().filter(~is_enabled),
    )
    with database.read() as connection:
        behind, failing, disabled = connection.execute(query.select_from(webhooks)).one()
    return int(behind), failing, disabled


def take_turns(database: Database, holder: Holder, held: Collection[str]) -> list[Turn]:
    """For every other webhook that is behind and due. Nobody else gets one until the lease ends."""
    is_due = webhooks.c.disabled_at.is_(None) & (webhooks.c.next_attempt_at <= Now()) & _has_more()
    due = select(webhooks.c.id).where(is_due, webhooks.c.id.not_in(held))
    with database.read() as connection:
        if connection.scalar(due.limit(1)) is None:
            return []
    with database.write() as connection:
        due_ids = connection.scalars(due.with_for_update(skip_locked=True, of=webhooks)).all()
        taking = update(webhooks).where(webhooks.c.id.in_(due_ids))
        connection.execute(taking.values(turn=holder.token, next_attempt_at=Now() + holder.lease_s))
        return _turns(connection, webhooks.c.id.in_(due_ids))


def renew(database: Database, holder: Holder, held: Collection[str]) -> None:
    own = select(webhooks.c.id).where(webhooks.c.id.in_(held), webhooks.c.turn == holder.token)
    with database.write() as connection:
        renewing = webhooks.c.id.in_(connection.scalars(own.with_for_update(skip_locked=True)).all())
        connection.execute(update(webhooks).where(renewing).values(next_attempt_at=Now() + holder.lease_s))


def note(database: Database, holder: Holder, outcomes: Sequence[Outcome]) -> list[Turn | None]:
    """Stores each outcome, and gives its webhook's next turn if the holder is to go on."""
    is_own, tally = webhooks.c.turn == holder.token, Tally()
    with database.write() as connection:
        # The networks first, as deleting one locks in that order.
        named = networks.c.id.in_({each.turn.mark.network for each in outcomes})
        connection.execute(select(networks.c.id).where(named).with_for_update(read=True, key_share=True))
        for outcome in outcomes:
            noting = update(webhooks).where(webhooks.c.id == outcome.turn.webhook, is_own)
            connection.execute(noting.values(_after(outcome)))
            if outcome.kind != "skipped":
                tally.count(DELIVERIES, outcome.kind)
        noted = webhooks.c.id.in_([each.turn.webhook for each in outcomes]) & is_own
        connection.execute(
            update(webhooks).where(noted, ~_has_more()).values(turn=NOBODY, next_attempt_at=Now())
        )
        following = {turn.webhook: turn for turn in _turns(connection, noted)}
        tally.save(connection)
    return [following.get(each.turn.webhook) for each in outcomes]


def _after(outcome: Outcome) -> dict[str, Any]:
    through = {"news_through" if outcome.turn.news else "delivered_through": outcome.turn.mark.number}
    if outcome.kind == "skipped":
        return through
    if outcome.kind == "delivered":
        return through | {"failures": 0, "failing_since": None, "last_error": None}
    is_hopeless = webhooks.c.failing_since < Now() - DISABLED_AFTER_S
    return {
        "turn": NOBODY,
        "failures": outcome.turn.failures + 1,
        "failing_since": func.coalesce(webhooks.c.failing_since, Now()),
        "last_error": outcome.error,
        "next_attempt_at": Now() + outcome.pause_s,
        "disabled_at": Now() if outcome.is_gone else case((is_hopeless, Now())),
    }


def _turns(connection: Connection, which: ColumnElement[bool]) -> list[Turn]:
    of_news = _next_in(news, webhooks.c.news_through).add_columns(news.c.document).where(which)
    turns = {
        row.id: _turn(row)._replace(news=News.from_document(row.document), wants_news=row.alerts)
        for row in connection.execute(of_news)
    }
    of_revisions = _next_in(revisions, webhooks.c.delivered_through).where(which)
    turns |= {row.id: _turn(row) for row in connection.execute(of_revisions)}
    return list(turns.values())


def _next_in(table: Table, through: ColumnElement[int]) -> Select[Any]:
    """Each webhook, with the first row of its network that it has not had."""
    later = table.alias()
    is_later = (later.c.network == webhooks.c.network) & (later.c.number > through)
    following = select(func.min(later.c.number)).where(is_later).correlate(webhooks).scalar_subquery()
    has_old_secret = (webhooks.c.old_secret_until > Now()).label("has_old_secret")
    query: Any = select(webhooks, table.c.number, table.c.stamp, has_old_secret).select_from(webhooks)
    return query.join(table, (table.c.network == webhooks.c.network) & (table.c.number == following))


def _turn(row: Row[Any]) -> Turn:
    return Turn(
        row.id,
        Mark(row.network, row.number, row.stamp),
        row.url,
        [row.secret, row.old_secret] if row.has_old_secret else [row.secret],
        Audience(EventFilters(tuple(row.station), tuple(row.satellite), tuple(row.mission)), row.payload),
        row.failures,
    )
