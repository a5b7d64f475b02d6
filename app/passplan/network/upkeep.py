"""What a network should do by itself at one moment, and what it needs somebody for.

It has at most one change of its own waiting. `store/upkeep.py` reads the situation and queues that change.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pydantic import BaseModel

from passplan.domain.times import format_time
from passplan.network.alerts import Concern
from passplan.network.outlook import Outlook
from passplan.network.providers.rentals import Rental
from passplan.network.requests import ITSELF, Request
from passplan.network.sources import Download, publisher_of
from passplan.settings import variable

FAILING_AFTER = 5  # Attempts in a row, for a webhook. Fewer are ordinary, and are over within two seconds.
PATIENCE_S = 60  # An alert is not yet news while the network may be about to mend its cause.
_OVERDUE_S = 900
_FIRST_RETRY_S, _LONGEST_RETRY_S = 60, 3600
_EXTENSION, _TIME = "extension", "time"


class Duty(NamedTuple):
    """A change that a network owes itself."""

    name: str  # For a source, the digest of its URL.
    edition: str  # Of a source's answer, and of the plan that it is for.
    due_at: float
    request: Request


class Setback(BaseModel):
    edition: str
    failures: int
    error: str
    retry_at: float


class Pending(BaseModel):
    change: str
    duty: str
    edition: str


class Memory(BaseModel):
    """What has been done for one network. This is a stored format."""

    pending: Pending | None = None
    busy_since: float | None = None
    applied: dict[str, str] = {}  # By duty, the edition.
    setbacks: dict[str, Setback] = {}  # By duty.
    told: list[Concern] = []  # As the latest news has them.
    has_been_unattended: bool = False

    def note_end(self, error: str | None, now: float) -> None:
        """Of the pending change."""
        assert self.pending
        duty, edition = self.pending.duty, self.pending.edition
        earlier = self.setbacks.pop(duty, None)
        self.pending = None
        if error is None:
            self.applied[duty] = edition
            return
        failures = earlier.failures if earlier else 0
        retry_at = now + min(_LONGEST_RETRY_S, _FIRST_RETRY_S * 2 ** min(failures, 20))
        self.setbacks[duty] = Setback(edition=edition, failures=failures + 1, error=error, retry_at=retry_at)


class Subscription(NamedTuple):
    set_at: float
    download: Download

    @property
    def has_answer(self) -> bool:
        """Another network's answer will do only if the publisher must not be asked again so soon."""
        is_fresh = self.download.answered_at >= self.set_at
        is_rationed = publisher_of(self.download.url).least_every_s > 0
        return self.download.body_digest is not None and (is_fresh or is_rationed)


class FailingWebhook(NamedTuple):
    id: str
    failing_since: float | None
    disabled_at: float | None
    mission: Sequence[str]
    station: Sequence[str]


class Situation(NamedTuple):
    now: float
    outlook: Outlook
    memory: Memory
    has_orbits: bool
    subscriptions: Sequence[Subscription]
    failing_webhooks: Sequence[FailingWebhook]
    rentals: Sequence[Rental]

    def duties(self) -> list[Duty]:
        """Now or later, the most pressing first."""
        duties = []
        for duty in self._owed():
            setback = self.memory.setbacks.get(duty.name)
            if setback and setback.edition == duty.edition:
                duty = duty._replace(due_at=max(duty.due_at, setback.retry_at))
            duties.append(duty)
        return duties

    def concerns(self) -> list[Concern]:
        return [concern for concern in self._foreseen() if concern.since <= self.now]

    def next_time(self) -> float:
        """When something is next due or begins, unless a revision or an answer comes first."""
        times = [*(duty.due_at for duty in self.duties()), *(each.since for each in self._foreseen())]
        return min((time for time in times if time > self.now), default=math.inf)

    @property
    def awaits_first_answer(self) -> bool:
        return any(not each.has_answer and not each.download.error for each in self.subscriptions)

    def _owed(self) -> Iterator[Duty]:
        outlook = self.outlook
        for each in self.subscriptions:
            name, edition = each.download.url_digest, f"{each.download.body_digest} {outlook.basis}"
            if each.has_answer and self.memory.applied.get(name) != edition:
                note = f"Orbits from {each.download.url}"[:2000]
                yield Duty(name, edition, 0, Request(kind="orbits", caller=ITSELF, note=note))
        if outlook.extension_due_at is not None and self.has_orbits:
            request = Request(kind="orbits", caller=ITSELF, is_extension=True, note="Passes are kept ahead")
            yield Duty(_EXTENSION, outlook.basis, outlook.extension_due_at, request)
        if outlook.time_due_at is not None:
            yield Duty(_TIME, "", outlook.time_due_at, Request(kind="time", caller=ITSELF))

    def _foreseen(self) -> Iterator[Concern]:
        yield from self.outlook.concerns
        owed = {duty.name for duty in self._owed()}
        setbacks = {name: each for name, each in self.memory.setbacks.items() if name in owed}
        for each in self.subscriptions:
            yield _of_source(each, setbacks.get(each.download.url_digest))
        yield from map(_of_webhook, self.failing_webhooks)
        for rental in self.rentals:
            yield from rental.concerns()
        for name, words in ((_EXTENSION, "keep its passes ahead"), (_TIME, "let time pass")):
            if name in setbacks:
                yield Concern("upkeep_failing", f"The network could not {words}. {setbacks[name].error}")


def _of_source(subscription: Subscription, setback: Setback | None) -> Concern:
    download, since = subscription.download, 0.0
    if download.is_halted:
        asked = f"{publisher_of(download.url).name} asks that a person looks before it is asked again"
        trouble = f"failed: {download.error}. {asked}; then set `sources` again."
    elif download.error:
        trouble = f"failed: {download.error}. The network goes on from the orbits that it has."
    elif setback:
        trouble = f"gave orbits that the network cannot take. {setback.error}"
    else:
        since = max(download.due_at, subscription.set_at) + _OVERDUE_S
        trouble = f"is overdue. Is a worker running, with its host in {variable('source_hosts')}?"
    return Concern("source_failing", f"The source {download.url} {trouble}", since, download.url_digest)


def _of_webhook(webhook: FailingWebhook) -> Concern:
    if webhook.disabled_at:
        detail = f"The webhook {webhook.id} was disabled at {format_time(int(webhook.disabled_at))}."
    else:
        detail = f"The webhook {webhook.id} has failed since {format_time(int(webhook.failing_since or 0))}."
    mission = webhook.mission[0] if len(webhook.mission) == 1 else None
    station = webhook.station[0] if len(webhook.station) == 1 and not webhook.mission else None
    return Concern("webhook_failing", detail, subject=webhook.id, mission=mission, station=station)
