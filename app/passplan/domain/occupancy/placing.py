"""Where one more task could go among other contacts, and what is in its way."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.occupancy.usage import NOTHING_SPARE, Span, Spare, Usage


class Avoid(NamedTuple):
    """The kinds of obstacle to keep clear of."""

    antenna_outages: bool = False  # With those of its station, and of the satellite.
    antenna_holds: bool = False
    recorder_outages: bool = False
    recorder_holds: bool = False
    satellite: bool = False


OUTAGES = Avoid(antenna_outages=True, recorder_outages=True)
ANTENNAS = Avoid(antenna_outages=True, antenna_holds=True)
RECORDERS = Avoid(recorder_outages=True, recorder_holds=True)
DEVICES = Avoid(antenna_outages=True, antenna_holds=True, recorder_outages=True, recorder_holds=True)
HOLDS = Avoid(antenna_holds=True, recorder_holds=True)
EVERYTHING = DEVICES._replace(satellite=True)


class Way(NamedTuple):
    """An option with the devices that may serve it. A pin or a freeze narrows its times."""

    terms: Terms
    antennas: Sequence[str]  # Of an array, only the first.
    recorders: Sequence[str | None]  # Just None where no recorder is needed.
    start: int
    end: int
    length_s: int  # The shortest contact that would do.

    def booking(self, antenna: str, recorder: str | None, start: int, end: int) -> Booking:
        partners = tuple(array[1:]) if (array := self.terms.option.array) else ()
        return Booking(self.terms.task.id, self.terms.number, antenna, recorder, start, end, 0, partners)

    def shortest_in(self, room: Booking) -> Booking:
        return self.booking(room.antenna, room.recorder, room.start, room.start + self.length_s)


def way_of(book: Rulebook, terms: Terms) -> Way:
    return Way(terms, *book.able_devices(terms), terms.start, terms.end, terms.shortest_s)


def ways_of(book: Rulebook, terms: Terms) -> list[Way]:
    """The antennas that bill in steps are a way of their own, as their contacts must be longer."""
    way = way_of(book, terms)
    if not book.billing_steps_s:
        return [way]
    by_length: dict[int, list[str]] = {}
    for name in way.antennas:
        by_length.setdefault(book.shortest_on(terms, terms.antennas_with(name)), []).append(name)
    ways = [way._replace(antennas=names, length_s=length_s) for length_s, names in sorted(by_length.items())]
    return ways or [way]


def spare(book: Rulebook, terms: Terms, recorder: str) -> Spare:
    need, limit = book.demand(terms.task), book.recorder_limits[recorder]
    return limit.channels - need.channels, limit.total_kbps - need.total_kbps


def first_place(occupancy: Occupancy, ways: Iterable[Way], avoid: Avoid) -> tuple[Way, Booking] | None:
    """The shortest contact that one of the ways has room for."""
    for way in ways:
        for room in rooms(occupancy, way, avoid):
            return way, way.shortest_in(room)
    return None


def rooms(occupancy: Occupancy, way: Way, avoid: Avoid = EVERYTHING) -> Iterator[Booking]:
    """Each span in which the task could run on one antenna and recorder, earliest first for each pair."""
    task, length_s = way.terms.task, way.length_s
    satellite = occupancy.satellites.get(task.satellite) if avoid.satellite else None
    satellite_outages = occupancy.outages.satellites.get(task.satellite) if avoid.antenna_outages else None
    hopeless: set[Span] = set()  # Free antennas often offer the same span; ask the recorders once.
    for antenna in _not_full(occupancy, way) if avoid.antenna_holds else way.antennas:
        spans = _clear_of(satellite_outages, _on_antenna(occupancy, way, antenna, avoid), length_s)
        for span in _clear_of(satellite, spans, length_s):
            if span in hopeless:
                continue
            hopeless.add(span)
            for recorder in way.recorders:
                for start, end in _recordable(occupancy, way, recorder, span, avoid):
                    hopeless.discard(span)
                    yield way.booking(antenna, recorder, start, end)


def _on_antenna(occupancy: Occupancy, way: Way, antenna: str, avoid: Avoid) -> Iterator[Span]:
    """A search that finds nothing is remembered, since a long window is slow to search again."""
    task, length_s, held = way.terms.task, way.length_s, tuple(way.terms.antennas_with(antenna))
    question = held, task.setup_s, task.teardown_s, avoid.antenna_holds, avoid.antenna_outages
    known = occupancy.no_room.get(question)
    if way.end - way.start < length_s or (
        known and known[0] <= way.start and way.end <= known[1] and known[2] <= length_s
    ):
        return
    spans: Iterable[Span] = [(way.start, way.end)]
    for name in held:
        if avoid.antenna_holds:
            after_s = task.teardown_s + occupancy.book.antenna_switch_s[name]
            spans = _clear_of(occupancy.antennas.get(name), spans, length_s, task.setup_s, after_s)
        if avoid.antenna_outages:
            for owner in occupancy.outages.on_antennas.get(name, ()):
                spans = _clear_of(occupancy.outages.of[owner], spans, length_s, task.setup_s, task.teardown_s)
    has_room = False
    for span in spans:
        has_room = True
        yield span
    if not has_room:
        occupancy.no_room[question] = way.start, way.end, length_s


def _not_full(occupancy: Occupancy, way: Way) -> Iterator[str]:
    """Passes over the antennas that are held when any contact would need them. Most are, in a crowd."""
    task, usages, switch_s = way.terms.task, occupancy.antennas, occupancy.book.antenna_switch_s
    start, end = way.end - way.length_s - task.setup_s, way.start + way.length_s + task.teardown_s
    for antenna in way.antennas:
        if antenna not in usages or not usages[antenna].is_held(start, end + switch_s[antenna]):
            yield antenna


def _recordable(
    occupancy: Occupancy, way: Way, recorder: str | None, span: Span, avoid: Avoid
) -> Iterable[Span]:
    if recorder is None:
        return [span]
    book, combined = occupancy.book, way.terms.kind == "both"
    start, end = way.terms.downlink(*span)
    length_s = end - start if combined else way.length_s
    spans: Iterable[Span] = [(start, end)]
    if avoid.recorder_holds:
        usage, switch_s = occupancy.recorders.get(recorder), book.recorder_switch_s[recorder]
        spans = _clear_of(usage, spans, length_s, 0, switch_s, spare(book, way.terms, recorder))
    if avoid.recorder_outages:
        spans = _clear_of(occupancy.outages.recorders.get(recorder), spans, length_s)
    return [span for _ in spans] if combined else spans


def _clear_of(
    usage: Usage | None,
    spans: Iterable[Span],
    length_s: int,
    before_s: int = 0,
    after_s: int = 0,
    allowed: Spare = NOTHING_SPARE,
) -> Iterable[Span]:
    """The parts of `spans` that `usage` has room for, with that much time before and after."""
    if usage is None:
        return spans
    return (
        (gap_start + before_s, gap_end - after_s)
        for start, end in spans
        for gap_start, gap_end in usage.gaps(
            start - before_s, end + after_s, before_s + length_s + after_s, allowed
        )
    )
