"""A look brings the reservations up to date with the provider's own list."""

from collections.abc import Iterator, Sequence

from passplan.network.providers.reservations import (
    DOUBT_S,
    STANDING,
    Reservation,
    followed,
    is_worth_checking,
    matched,
    missing,
)
from passplan.providers.adapter import RemoteBooking
from passplan.store import reservations
from passplan.store.columns import new_id
from passplan_worker.clerk.desk import Desk

_MOST_CHECKED = 10  # Bookings that one look asks about one by one.


def look(desk: Desk) -> list[tuple[int, int]]:
    """Gives the times that others have taken."""
    began_at, terms = desk.now, desk.terms
    in_doubt = [each.start for each in desk.records if each.status == "asking"]
    listed = desk.adapter.bookings(int(min([desk.look_from, *in_doubt])), int(began_at) + terms.horizon_s)
    found = matched(desk.claim.network, desk.records, listed)
    records = [followed(known, remote, terms, began_at) for known, remote in found.pairs]
    shared, foreign = _shared(desk, found.foreign)
    with desk.writing() as (connection, _):
        reservations.write(connection, set(records) - set(desk.records))
        for record in (*_strays(desk, found.strays), *shared):
            reservations.add(connection, desk.claim, record)
        for known in found.unlisted:
            if known.status == "asking" and began_at >= known.asked_at + DOUBT_S:
                reservations.forget(connection, known)
        desk.memory.looked_at, desk.memory.must_look = began_at, False
    _check(desk, [known for known in found.unlisted if known.reference])
    desk.read()
    _adopt(desk)
    return _taken(desk, foreign)


def _strays(desk: Desk, strays: Sequence[RemoteBooking]) -> Iterator[Reservation]:
    for remote in strays:
        yield _record_of(desk, remote, None, desk.agenda.price(remote.start, remote.end))


def _shared(desk: Desk, foreign: Sequence[RemoteBooking]) -> tuple[list[Reservation], list[RemoteBooking]]:
    """Somebody else's booking of just what the network wants will do. The rest are in its way."""
    wanted = {each.slot: each.part.task for each, record in desk.agenda.pairs if record is None}
    shared, rest = [], []
    for remote in foreign:
        if task := wanted.pop((remote.satellite or "", remote.start, remote.end), None):
            shared.append(_record_of(desk, remote, task, 0)._replace(may_cancel=False))
        else:
            rest.append(remote)
    return shared, rest


def _record_of(desk: Desk, remote: RemoteBooking, task: str | None, price: int) -> Reservation:
    record = Reservation(
        new_id("res"), task, remote.satellite or "", remote.start, remote.end, price, desk.now
    )
    return followed(record, remote, desk.terms, desk.now)


def _check(desk: Desk, unlisted: Sequence[Reservation]) -> None:
    """Nothing is taken for gone only because a list lacks it. Contacts to come are checked first."""
    terms, now = desk.terms, desk.now
    due = [each for each in unlisted if is_worth_checking(each, terms, now)]
    for known in sorted(due, key=lambda each: (each.start < now, each.checked_at))[:_MOST_CHECKED]:
        assert known.reference
        remote = desk.adapter.booking(known.reference)
        desk.write(followed(known, remote, terms, now) if remote else missing(known, terms, now))


def _adopt(desk: Desk) -> None:
    """A stray that a contact now uses is like any other reservation."""
    used = [(wanted, record) for wanted, record in desk.agenda.pairs if record and record.task is None]
    if used:
        desk.write(*(record._replace(task=wanted.part.task) for wanted, record in used))
        desk.read()


def _taken(desk: Desk, foreign: Sequence[RemoteBooking]) -> list[tuple[int, int]]:
    """No time that the provider has granted us is taken, whatever else it has booked then."""
    gap_s = desk.terms.gap_s
    used = [record for _, record in desk.agenda.pairs if record and record.status in STANDING]
    stuck = [each for each in desk.records if each.status in STANDING and not each.may_cancel]
    spans = [(each.start - gap_s, each.end + gap_s) for each in foreign]
    spans += [(each.start - gap_s, each.end + gap_s) for each in stuck if each not in used]
    ours = [each for each in used if each.status == "booked"]
    return sorted(
        {span for span in spans if not any(each.start < span[1] and span[0] < each.end for each in ours)}
    )
