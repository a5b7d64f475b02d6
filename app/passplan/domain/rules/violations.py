"""Each rule, as a check that lists where it is broken."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import islice

from pydantic import BaseModel

from passplan.domain.occupancy.holds import Occupancy, Outages
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.plan.model import Pin
from passplan.domain.schedule.model import Booking
from passplan.domain.times import Time, format_span, format_time
from passplan.domain.wording import counted, listed, rate

NAMED_TASKS = 20  # In one violation. Every task of a bigger pile-up still appears in some violation.


class Violation(BaseModel):
    rule: str
    tasks: list[str]
    device: str | None = None
    message: str
    start: Time | None = None
    end: Time | None = None


def _broken(rule: str, booking: Booking, device: str | None, message: str) -> Violation:
    task, start, end = booking.task, booking.start, booking.end
    return Violation(
        rule=rule, tasks=[task], device=device, message=f"{task}: {message}.", start=start, end=end
    )


def option_violations(book: Rulebook, terms: Terms, booking: Booking) -> list[Violation]:
    """Where a contact's devices or times do not fit this option."""
    _, _, antenna, recorder, start, end = booking
    found = []
    if objection := book.antenna_objection(terms, antenna):
        found.append(_broken("antenna", booking, antenna, objection))

    if not book.needs_recorder(terms):
        objection = None if recorder is None else f"it needs no recorder, but has {recorder}"
    elif recorder is None:
        objection = f"a downlink at {terms.option.station} needs a recorder"
    else:
        objection = book.recorder_objection(terms, recorder)
    if objection:
        found.append(_broken("recorder", booking, recorder, objection))

    if start < terms.start or end > terms.end:
        message = f"{format_span(start, end)} is not inside its window, {format_span(terms.start, terms.end)}"
        found.append(_broken("window", booking, antenna, message))
    elif terms.longest_s == 0:
        found.append(_broken("window", booking, antenna, "one of its windows is empty"))
    if end - start < terms.shortest_s:
        message = f"it lasts {end - start} s, and needs at least {terms.shortest_s} s"
        found.append(_broken("length", booking, antenna, message))
    elif (duration_s := terms.task.duration_s) and end - start > duration_s:
        found.append(
            _broken("length", booking, antenna, f"it lasts {end - start} s, but asks for {duration_s} s")
        )
    return found


def pin_violations(pin: Pin, booking: Booking) -> Iterator[Violation]:
    for field, pinned in pin:
        actual = getattr(booking, field)
        if pinned is not None and pinned != actual:
            if isinstance(pinned, int):
                pinned, actual = format_time(pinned), format_time(actual)
            message = f"its {field} is pinned to {pinned}, but is {actual or 'left out'}"
            yield _broken(
                "pin", booking, booking.recorder if field == "recorder" else booking.antenna, message
            )


def outage_violations(outages: Outages, terms: Terms, booking: Booking) -> Iterator[Violation]:
    _, _, antenna, recorder, start, end = booking
    if antenna in outages.antennas:
        busy = start - terms.task.setup_s, end + terms.task.teardown_s
        yield from _in_outage(booking, antenna, outages.antennas[antenna], *busy)
    if recorder in outages.recorders:
        yield from _in_outage(booking, recorder, outages.recorders[recorder], *terms.downlink(start, end))


def _in_outage(booking: Booking, device: str, outages: Usage, start: int, end: int) -> Iterator[Violation]:
    for outage in islice(outages.touching(start, end), 1):
        needed, out = format_span(start, end), format_span(outage.start, outage.end)
        yield _broken("outage", booking, device, f"it needs {device} from {needed}, which is out from {out}")


def clash_violations(occupancy: Occupancy) -> Iterator[Violation]:
    """Where contacts that are each in order cannot run together."""
    for antenna, usage in occupancy.antennas.items():
        for overlap, _, _ in overlaps(usage):
            what = f"hold {antenna} at once (with setup, teardown and switch time)"
            yield _clash("antenna_overlap", overlap, antenna, what)
    for satellite, usage in occupancy.satellites.items():
        for overlap, _, _ in overlaps(usage):
            yield _clash("exclusive", overlap, None, f"are in contact with the exclusive {satellite} at once")
    for recorder, usage in occupancy.recorders.items():
        limit = occupancy.book.recorder_limits[recorder]
        for overlap, channels, kbps in overlaps(usage):
            if channels > limit.channels or kbps > limit.total_kbps:
                what = (
                    f"need {counted(channels, 'channel')} and {rate(kbps)} of {recorder}, "
                    f"which has {limit.channels} and {rate(limit.total_kbps)},"
                )
                yield _clash("recorder_load", overlap, recorder, what)


Overlap = tuple[Hold, list[tuple[int, Hold]]]  # A hold, and a heap of those still open when it starts.


def overlaps(usage: Usage) -> Iterator[tuple[Overlap, int, int]]:
    """Each hold that starts while others are open, with the channels and kbit/s that they use together."""
    still_open: list[tuple[int, Hold]] = []
    channels = kbps = 0
    for hold in _not_alone(sorted(usage.holds)):
        while still_open and still_open[0][0] <= hold.start:
            closed = heappop(still_open)[1]
            channels, kbps = channels - closed.channels, kbps - closed.kbps
        channels, kbps = channels + hold.channels, kbps + hold.kbps
        if still_open:
            yield (hold, still_open), channels, kbps
        heappush(still_open, (hold.end, hold))


def _not_alone(holds: list[Hold]) -> Iterator[Hold]:
    """Most holds overlap no other, and passing over them is much quicker than the full sweep."""
    reach = -(2**62)
    for hold, next_start in zip(holds, [hold.start for hold in holds[1:]] + [2**62], strict=False):
        if hold.start < reach or next_start < hold.end:
            reach = max(reach, hold.end)
            yield hold


def _clash(rule: str, overlap: Overlap, device: str | None, what: str) -> Violation:
    hold, still_open = overlap
    tasks = [other.task for other in sorted(other for _, other in still_open[: NAMED_TASKS - 1])] + [
        hold.task
    ]
    start, end = hold.start, min(hold.end, still_open[0][0])
    message = f"{listed(tasks)} {what} from {format_span(start, end)}."
    return Violation(rule=rule, tasks=tasks, device=device, message=message, start=start, end=end)
