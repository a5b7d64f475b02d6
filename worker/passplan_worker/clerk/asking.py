"""Requests and cancellations. Each is stored before it is sent, and is never sent again without a look."""

import time

from sqlalchemy import Connection

from passplan.domain.plan.goals import COST_UNITS
from passplan.network.providers.agenda import Wanted
from passplan.network.providers.reservations import Reservation, followed, label_of
from passplan.providers.adapter import CALL_TIMEOUT_S, NotTakenError, RefusedError
from passplan.store import reservations
from passplan.store.columns import new_id
from passplan_worker.clerk.desk import Desk

# Until so long before its start, a contact that is over a limit waits for an operator to raise the limit.
_GIVE_UP_S = 6 * 3600
QUOTA = "the account's quota is used up by earlier contacts"


def cancel(desk: Desk, record: Reservation) -> None:
    assert record.reference
    with desk.writing() as (connection, is_current):
        if not is_current:  # The network may want it again.
            return
        reservations.write(connection, [record.having("cancelling", desk.terms, desk.now)])
    try:
        desk.adapter.cancel(record.reference)
    except RefusedError as error:
        desk.write(record._replace(may_cancel=False, detail=f"it cannot be cancelled: {error}"[:200]))
    except NotTakenError:
        desk.write(record)
        raise
    else:
        desk.write(record.having("cancelled", desk.terms, desk.now))


def request(desk: Desk, wanted: Wanted) -> str | None:
    """Gives what the contact must wait for, if anything."""
    satellite, start, end = wanted.slot
    price, stored_at = desk.agenda.price(start, end, wanted.part.antennas), time.monotonic()
    with desk.writing() as (connection, is_current):
        if not is_current:
            return None
        record = Reservation(
            new_id("res"), wanted.part.task, satellite, start, end, price, desk.now, cost=price
        )
        obstacle, is_final = _cost_limit_in_the_way(connection, desk, record)
        if obstacle and is_final and start < desk.now + _GIVE_UP_S:
            reservations.add(connection, desk.claim, record.having("refused", desk.terms, desk.now, obstacle))
            return None
        if obstacle and is_final:
            desk.memory.trouble = f"{wanted.part.task} is not requested, as {obstacle}"
        if obstacle := obstacle or _quota_in_the_way(connection, desk, record):
            return obstacle
        reservations.add(connection, desk.claim, record)
    try:
        if time.monotonic() > stored_at + CALL_TIMEOUT_S:  # Another process may take it for unsent by now.
            raise NotTakenError("The worker was held up before it could send a request.")
        remote = desk.adapter.request(satellite, start, end, label_of(desk.claim.network, record.id))
    except RefusedError as error:
        desk.write(record.having("refused", desk.terms, desk.now, str(error)))
    except NotTakenError:
        with desk.writing() as (connection, _):
            reservations.forget(connection, record)
        raise
    else:
        desk.memory.failures = 0  # While requests get through, the pauses between attempts stay short.
        desk.write(followed(record, remote, desk.terms, desk.now))
    return None


def _cost_limit_in_the_way(
    connection: Connection, desk: Desk, record: Reservation
) -> tuple[str | None, bool]:
    """With whether that is final. The solver keeps to a limit too, but does not count cancelled bookings."""
    if not desk.terms.bills:
        return None, False
    limits = desk.agenda.limits(record.start)
    if not limits:
        return "no limit on cost has begun by then", True
    obstacle = None
    for limit in limits:
        spent, most = (
            reservations.spent(connection, desk.claim.network, limit),
            round(limit.most * COST_UNITS),
        )
        if spent.certainly + record.price > most:
            return f"with the bookings that were cancelled, it would pass the limit of {limit.goal}", True
        if spent.at_most + record.price > most:
            obstacle = f"requests that are not yet decided may use up the limit of {limit.goal}"
    return obstacle, False


def _quota_in_the_way(connection: Connection, desk: Desk, record: Reservation) -> str | None:
    terms, (count, total_s) = desk.terms, reservations.booked_ahead(connection, desk.claim)
    is_too_many = terms.quota_contacts is not None and count >= terms.quota_contacts
    is_too_long = terms.quota_s is not None and total_s + record.end - record.start > terms.quota_s
    return QUOTA if is_too_many or is_too_long else None
