"""What one revision foresees: when its network must next act, and when it will need somebody.

It is stored with the revision, so that nothing need load a state to see that nothing is due.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from passplan.domain.plan.model import Station
from passplan.domain.plan.predictions import PredictedSpan
from passplan.domain.times import format_time
from passplan.network.agreements import Agreements
from passplan.network.alerts import Concern, concerns_in
from passplan.network.extension import basis_of, extension_due_at
from passplan.network.past import DAY_S
from passplan.network.providers.terms import ASKING_S, terms_of
from passplan.network.state import IN_PLAN, State, missions_of

OLD_AFTER_S = 7 * DAY_S
_MOST_AHEAD_S = 30 * DAY_S
SHORT_HORIZON_S = DAY_S // 2  # Without `days`.
SHORT_HORIZON_SHARE = 0.75  # Of `days`.
_LEAST_ANSWERING_S = 3600
QUIET_S = 300  # The least time before a revision in which only time passes.
REPLAY_BEHIND_S = 900  # A revision by the clock is behind it too, by the time that its change took.


class Outlook(NamedTuple):
    """This is a stored format."""

    time_due_at: int | None  # When time should pass.
    extension_due_at: int | None
    basis: str
    concerns: Sequence[Concern]

    @classmethod
    def from_document(cls, document: Sequence[Any]) -> "Outlook":
        stored = cls(*document)
        return stored._replace(concerns=concerns_in(stored.concerns))


def outlook_of(state: State, clock_s: float, has_only_time_passed: bool = False) -> Outlook:
    """`clock_s` is when the revision was made."""
    time_due_at = min((time for time in _turning_points(state) if time > state.now), default=None)
    if not state.settings.is_unattended and clock_s - state.now > REPLAY_BEHIND_S:
        time_due_at = None
    # Whoever posts to a network by hand may count on the next revision being their own.
    if time_due_at is not None and (has_only_time_passed or not state.settings.is_unattended):
        time_due_at = max(time_due_at, state.now + QUIET_S)
    concerns = [*_short_horizons(state), *_old_orbits(state), *_unconfirmed(state)]
    return Outlook(time_due_at, extension_due_at(state), basis_of(state), concerns)


def _turning_points(state: State) -> Iterator[int]:
    """The times at which the plan, the schedule or the log would read differently."""
    firm_s = state.settings.firm_s
    for entry in state.entries.values():
        if entry.status in IN_PLAN:
            yield entry.span[1]
            for part in entry.bookings:
                yield from (part.start + 1, part.end)
            if entry.bookings and firm_s is not None:
                yield entry.bookings[0].start - firm_s
    for station, part in Agreements(state, state.resources).contacts():
        if station.provider:  # When it may become due.
            yield from (
                part.start - (station.lead_s or 0) + 1,
                part.end - terms_of(station.provider).horizon_s,
            )
    if state.resources.goals:  # Their periods and gaps go on with no task left.
        yield state.now + DAY_S


def _short_horizons(state: State) -> Iterator[Concern]:
    days = state.settings.days
    least_s = SHORT_HORIZON_S if days is None else days * DAY_S * SHORT_HORIZON_SHARE
    ends = _horizons(state)
    if ends:
        last = max(ends.values())
        yield Concern(
            "horizon_short", f"No pass is known after {format_time(last)}.", last - least_s, is_public=True
        )
    else:
        yield Concern("horizon_short", "No pass is known.", is_public=True)
    if days is None:
        return
    for satellite, mission in missions_of(state.resources).items():
        if satellite in ends:
            detail = f"The passes of {satellite} are known until {format_time(ends[satellite])}."
            yield Concern("horizon_short", detail, ends[satellite] - least_s, "", satellite, mission)
        else:
            yield Concern("horizon_short", f"{satellite} has no usable orbit.", 0, "", satellite, mission)


def _horizons(state: State) -> dict[str, int]:
    """Until when each satellite's passes are known. A request says so only where nothing else does."""
    listed: dict[str, int] = {}
    typed: dict[str, int] = {}
    for span in state.resources.predicted:
        listed[span.satellite] = max(span.end, listed.get(span.satellite, span.end))
    for entry in state.entries.values():
        if entry.status in (*IN_PLAN, "over"):
            ends = typed if entry.has_typed_windows else listed
            ends[entry.task.satellite] = max(entry.span[1], ends.get(entry.task.satellite, entry.span[1]))
    ends = typed | listed if state.settings.days is not None or not listed else listed
    return {each.id: ends[each.id] for each in state.resources.satellites if each.id in ends}


def _old_orbits(state: State) -> Iterator[Concern]:
    """Of the elements that passes are predicted from."""
    spans: defaultdict[str, list[PredictedSpan]] = defaultdict(list)
    for span in state.resources.predicted:
        spans[span.satellite].append(span)
    for satellite, mission in missions_of(state.resources).items():
        in_use = [span for span in spans[satellite] if span.end > state.now] or spans[satellite][-1:]
        if elements := [span for span in in_use if span.orbit == "elements"]:
            newest = max(elements, key=lambda span: span.epoch)
            since = max(newest.epoch + OLD_AFTER_S, min(span.start for span in elements))
            if newest.epoch > state.now + _MOST_AHEAD_S:  # Until then, no other elements would be taken.
                since = 0
            detail = f"The passes of {satellite} are from elements of {format_time(newest.epoch)}."
            yield Concern("orbits_old", detail, since, "", satellite, mission)


def _unconfirmed(state: State) -> Iterator[Concern]:
    """For each station and mission, its next contact that is only proposed."""
    agreements, missions = Agreements(state, state.resources), missions_of(state.resources)
    told = set()
    for station, part in sorted(agreements.contacts(), key=lambda contact: contact[1].start):
        satellite = state.entries[part.task].task.satellite
        if part.start < state.now or agreements.is_confirmed(station, part):
            continue
        if (station.id, missions[satellite]) in told:
            continue
        told.add((station.id, missions[satellite]))
        since = part.start - _answer_wanted_s(state, station)
        detail = f"{station.id} has not confirmed {part.task}, which starts at {format_time(part.start)}."
        since = 0 if since <= state.now else since  # The network's time may be ahead of the clock.
        yield Concern("unconfirmed", detail, since, station.id, satellite, missions[satellite], station.id)


def _answer_wanted_s(state: State, station: Station) -> int:
    """How long before its start a contact should be confirmed."""
    lead_s = state.settings.lead_s if station.lead_s is None else station.lead_s
    if station.provider and station.provider.live:  # It is not asked before the contact is firm.
        return lead_s - ASKING_S * 3 // 4
    firm_s = DAY_S if state.settings.firm_s is None else state.settings.firm_s
    return max(firm_s, lead_s + _LEAST_ANSWERING_S)
