"""Older orbits never replace newer ones. A plan keeps no orbits, so it notes which gave its passes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from passplan.domain.plan.model import Plan
from passplan.domain.plan.predictions import PredictedSpan
from passplan.domain.shapes import parse_as
from passplan.domain.times import format_span, format_time
from passplan.formats.elements.satellites import Tracked
from passplan.formats.reading import Reading
from passplan.orbits.orbit import Orbit

Spans = list[tuple[int, int]]


class Provenance:
    def __init__(self, plan: Plan) -> None:
        self._spans: defaultdict[str, list[PredictedSpan]] = defaultdict(list)
        numbers = {satellite.id: satellite.norad_id for satellite in plan.satellites}
        for span in sorted(plan.predicted, key=lambda each: each.start):
            if span.orbit == "ephemeris" or span.norad_id == numbers.get(span.satellite):
                self._spans[span.satellite].append(span)

    def better_known(self, satellite: Tracked, start: int, end: int, reading: Reading) -> Spans:
        """The times in which the plan's passes are from a better orbit than the satellite is given."""
        spans: Spans = []
        for offered in _spans_of(satellite, start, end):
            for known in self._spans[satellite.id]:
                since, until = max(known.start, offered.start), min(known.end, offered.end)
                if since >= until or known.rank <= offered.rank:
                    continue
                if not spans:
                    message = f"its passes from {format_span(known.start, known.end)} stay"
                    reading.warn(
                        satellite.place,
                        f"{satellite.id} is given {_in_words(offered)}, but {message}: "
                        f"they are from {_in_words(known)}",
                        satellite.id,
                    )
                spans.append((spans.pop()[0] if spans and spans[-1][1] == since else since, until))
        return spans

    def note(self, satellite: Tracked, start: int, end: int) -> None:
        """Its passes in this range are now from its trajectory, wherever that is known."""
        fresh = list(_spans_of(satellite, start, end))
        covered = satellite.trajectory.covered(start, end)
        left = [part for span in self._spans[satellite.id] for part in _outside(span, covered)]
        self._spans[satellite.id] = _joined(sorted([*left, *fresh], key=lambda each: each.start))

    def spans(self, plan: Plan, start: int) -> list[PredictedSpan]:
        """For the plan's satellites. Those that end before `start` and before every task are forgotten."""
        first = min([start, *(task.span[0] for task in plan.tasks)])
        return [span for each in plan.satellites for span in self._spans[each.id] if span.end > first]


def _spans_of(satellite: Tracked, start: int, end: int) -> Iterator[PredictedSpan]:
    """Sets of elements that came together are as new as the newest of them."""
    trajectory = satellite.trajectory
    for source, since, until in trajectory.spells(start, end):
        if isinstance(source, Orbit):
            orbit, epoch_s = "elements", trajectory.sets[-1].epoch_s
            number = satellite.known.norad_id if satellite.known else satellite.number
        else:
            orbit, epoch_s, number = "ephemeris", source.made_s, None
        times = {"start": format_time(since), "end": format_time(until), "epoch": format_time(round(epoch_s))}
        fields = {"satellite": satellite.id, "orbit": orbit, "norad_id": number, **times}
        yield parse_as(PredictedSpan, fields)


def _outside(span: PredictedSpan, covered: Spans) -> Iterator[PredictedSpan]:
    edges = [span.start, *(edge for each in covered for edge in each), span.end]
    for since, until in list(pairwise(edges))[::2]:
        start, end = max(since, span.start), min(until, span.end)
        if start < end:
            yield span.model_copy(update={"start": start, "end": end})


def _joined(spans: list[PredictedSpan]) -> list[PredictedSpan]:
    joined: list[PredictedSpan] = []
    for span in spans:
        if joined and joined[-1].end == span.start and joined[-1].rank == span.rank:
            span = span.model_copy(update={"start": joined.pop().start})
        joined.append(span)
    return joined


def _in_words(span: PredictedSpan) -> str:
    words = "elements of" if span.orbit == "elements" else "an ephemeris made at"
    return f"{words} {format_time(span.epoch)}"
