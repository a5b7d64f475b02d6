"""One visit to a provider: look, tell the network what is new, and only then cancel and request."""

import hashlib
import logging
import traceback
from collections.abc import Container
from contextlib import suppress

from passplan.logs import fields
from passplan.network.providers.agenda import Wanted
from passplan.network.providers.offers import offers_basis, with_offers
from passplan.network.providers.reports import Answers, Offers, Report, taken_changes
from passplan.network.providers.reservations import STANDING
from passplan.network.requests import ITSELF, Request
from passplan.providers.adapter import Adapter, NotTakenError, ProviderError
from passplan.store import changes, rentals
from passplan.store.changes import NewChange
from passplan.store.database import Database
from passplan.store.documents import Stored
from passplan.store.errors import DatabaseUnavailableError, NotFoundError
from passplan.store.records import LIVE
from passplan.store.rentals import NEVER, Claim, LostClaimError
from passplan_worker.clerk import asking
from passplan_worker.clerk.desk import Desk
from passplan_worker.clerk.looking import look

log = logging.getLogger(__name__)

_FRESH_S = (
    10  # A look that is older than this is too old to act on. An undecided request is looked at as often.
)
_OFFERS_EVERY_S = 900
_REPORT_PAUSE_S = 1
_MOST_CALLS = 20  # The network then hears of their answers, before the next visit goes on.
_MOST_ERRANDS_SHOWN = 200


def visit(database: Database, claim: Claim, adapter: Adapter) -> bool:
    """Whether it has queued a change."""
    with suppress(LostClaimError):
        return _Visit(Desk(database, claim, adapter)).run()
    return False


class _Visit:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._memory = desk, desk.memory
        self._waits: dict[tuple[str, int], str] = {}  # By task and start.
        self._calls = 0
        self._has_more = False

    def run(self) -> bool:
        desk, memory, pause_s = self._desk, self._memory, 0.0
        try:
            if self._awaits_report():
                with desk.writing() as (connection, _):
                    rentals.release(connection, desk.claim, desk.now + _REPORT_PAUSE_S, 0)
                return False
            self._deal()
        except (LostClaimError, DatabaseUnavailableError):
            raise
        except Exception as error:
            pause_s = self._note(error)
        desk.read()
        if memory.change is None:  # A provider that fails must not keep the network from making up for it.
            self._report_answers(None)
        self._leave(pause_s)
        return memory.change is not None

    def _awaits_report(self) -> bool:
        memory = self._memory
        if memory.change is None:
            return False
        try:
            change = changes.get(self._desk.database, memory.change)
        except NotFoundError:  # Retention took it.
            change = None
        if change and change.status in LIVE:
            return True
        memory.change = None
        self._desk.read()
        if change and change.error:
            memory.must_look, memory.offers_at, memory.reported = True, 0, ""
            raise ProviderError(f"The network could not take what the provider said. {change.error.message}")
        return False

    def _deal(self) -> None:
        desk, memory = self._desk, self._memory
        is_live = desk.rental.provider.live
        memory.live_since = (memory.live_since or desk.now) if is_live else None
        desk.read()
        taken = look(desk) if self._must_look() else None
        memory.trouble = desk.agenda.trouble()
        if self._report_answers(taken):
            return  # All is well only once the network has taken the report.
        self._cancel()
        if self._report_offers():
            return
        self._request()
        memory.note_success()

    def _must_look(self) -> bool:
        desk, age_s = self._desk, self._desk.now - self._memory.looked_at
        if self._memory.must_look or self._memory.error or age_s >= desk.terms.look_every_s:
            return True
        has_calls = any(errand.action in ("request", "cancel") for errand in desk.agenda.errands())
        return age_s >= _FRESH_S and (self._is_unsettled() or (has_calls and desk.rental.provider.live))

    def _is_unsettled(self) -> bool:
        return any(each.status in STANDING and each.status != "booked" for each in self._desk.records)

    def _may_call(self) -> bool:
        """Another visit goes on if this one has made its calls, or the provider's settings have changed."""
        provider = self._desk.rental.provider
        self._has_more = self._calls == _MOST_CALLS or provider != self._desk.claim.rental.provider
        return provider.live and not self._has_more

    def _cancel(self) -> None:
        while (records := self._desk.agenda.to_cancel()) and self._may_call():
            self._calls += 1
            asking.cancel(self._desk, records[0])
            self._desk.read()

    def _request(self) -> None:
        """A satellite whose requests are not taken must not hold up the others."""
        held_up: dict[str, NotTakenError] = {}
        while (wanted := self._next_request(held_up)) and self._may_call():
            try:
                obstacle = asking.request(self._desk, wanted)
            except NotTakenError as error:
                if error.retry_after_s:
                    raise
                held_up[wanted.satellite], obstacle = error, None
            if obstacle is None:
                self._calls += 1
                self._desk.read()
                continue
            self._waits[wanted.part.task, wanted.part.start] = obstacle
            if obstacle == asking.QUOTA:  # No later contact may take what an earlier one waits for.
                break
        if held_up:
            raise next(iter(held_up.values()))

    def _next_request(self, held_up: Container[str]) -> Wanted | None:
        for wanted, errand in self._desk.agenda.unreserved():
            is_waiting = wanted.satellite in held_up or (wanted.part.task, wanted.part.start) in self._waits
            if errand.action == "request" and not is_waiting:
                return wanted
        return None

    def _report_answers(self, taken: list[tuple[int, int]] | None) -> bool:
        desk, name = self._desk, self._desk.rental.station
        station = next((each for each in desk.state.resources.stations if each.id == name), None)
        # With several antennas, nothing says which of them is taken.
        is_known = station is not None and len(station.antennas) == 1 and not desk.rental.is_retired
        if not (station and is_known and taken is not None and taken_changes(desk.state, station, taken)):
            taken = None
        answers = Answers(
            station=name, findings=desk.agenda.findings(), strays=desk.agenda.strays_to_report(), taken=taken
        )
        if answers == Answers(station=name):
            self._memory.reported = ""
            return False
        digest = hashlib.sha256(answers.model_dump_json().encode()).hexdigest()[:16]
        if digest == self._memory.reported and taken is None:  # The network has had it, and did not need it.
            return False
        self._memory.reported = digest
        self._queue(Report(answers=answers), "Answers")
        return True

    def _report_offers(self) -> bool:
        desk, memory = self._desk, self._memory
        if desk.rental.is_retired or not desk.terms.makes_offers:
            return False
        [station] = (each for each in desk.state.resources.stations if each.id == desk.rental.station)
        basis, began_at = offers_basis(desk.state, station), desk.now
        if basis == memory.offers_basis and began_at < memory.offers_at + _OFFERS_EVERY_S:
            return False
        start, end = int(began_at) + (station.lead_s or 0), int(began_at) + desk.terms.horizon_s
        offers = desk.adapter.offers(start, end)
        reserved = [
            wanted.part.task for wanted, record in desk.agenda.pairs if record and record.status in STANDING
        ]
        plan, warnings = with_offers(desk.state, station, (start, end), offers, reserved)
        is_new = plan.tasks != desk.state.bare_plan().tasks or bool(warnings and basis != memory.offers_basis)
        memory.offers_at, memory.offers_basis = began_at, basis
        if is_new:
            found = Offers(station=station.id, start=start, end=end, offers=offers, reserved=reserved)
            self._queue(Report(offers=found), "Offers")
        return is_new

    def _queue(self, report: Report, subject: str) -> None:
        rental = self._desk.rental
        note = f"{subject} of {rental.provider.kind} for {rental.station}"[:2000]
        new = NewChange(
            Request(kind="provider", caller=ITSELF, note=note), Stored.of(report.model_dump_json())
        )
        with self._desk.writing() as (connection, _):
            self._memory.change = changes.queue(connection, self._desk.claim.network, new, None)

    def _note(self, error: Exception) -> float:
        """Only an adapter's own words are kept, since a library's may hold a secret."""
        rental = self._desk.rental
        words = str(error) if isinstance(error, ProviderError) else f"It stopped with {type(error).__name__}."
        about = fields(provider=rental.provider.kind, station=rental.station, cause=words)
        log.warning("Provider failed", extra=about)
        if not isinstance(error, ProviderError):
            log.error("It stopped here:\n%s", "".join(traceback.format_tb(error.__traceback__)))
        pause_s = self._memory.note_failure(words, self._desk.now)
        return max(pause_s, error.retry_after_s) if isinstance(error, NotTakenError) else pause_s

    def _leave(self, pause_s: float) -> None:
        desk, memory = self._desk, self._memory
        errands = desk.agenda.errands()
        is_over_quota = False
        for errand in (each for each in errands if each.action == "request"):
            obstacle = asking.QUOTA if is_over_quota else self._waits.get((errand.task or "", errand.start))
            if obstacle:
                errand.action, errand.detail, is_over_quota = "wait", obstacle, obstacle == asking.QUOTA
        memory.to_do = errands[:_MOST_ERRANDS_SHOWN]
        with desk.writing() as (connection, is_current):
            due_at = desk.now if self._has_more or pause_s or not is_current else self._next_time()
            rentals.release(connection, desk.claim, due_at, desk.now + pause_s)

    def _next_time(self) -> float:
        desk, memory = self._desk, self._memory
        if memory.change:  # Its revision makes the rental due at once, but a change that fails makes none.
            return desk.now + _REPORT_PAUSE_S
        if desk.rental.is_retired and not any(each.status in STANDING for each in desk.records):
            return NEVER
        return memory.looked_at + (_FRESH_S if self._is_unsettled() else desk.terms.look_every_s)
