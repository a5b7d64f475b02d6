"""Cuts ways into the pieces that lie between the outages of their devices and their satellites."""

from collections.abc import Iterator

import numpy as np

from passplan.domain.plan.outages import Outage
from passplan.solver.model.assembly import Rows
from passplan.solver.model.candidates import Catalogue
from passplan.solver.model.tables import Table, expand_ranges, record
from passplan.solver.model.ways import joined

OUTAGE = record("resource", "start", "end")  # In order, and none overlaps another of its resource.
_FAR_S = 2**38  # Beyond any time. A resource and a time make one key, for searching all resources at once.


def between_outages(rows: Rows, catalogue: Catalogue, is_exempt: Table) -> Rows:
    """`is_exempt` says for each task whether outages leave it alone."""
    of_devices, of_satellites = _listed(catalogue)
    if not any(of_devices) and not any(of_satellites):
        return rows
    exempt = rows.ways[is_exempt[rows.ways["task"]]]
    ways, choices = rows.ways[~is_exempt[rows.ways["task"]]], rows.choices
    earliest = int((ways["earliest_start"] - ways["lead_s"]).min(initial=_FAR_S))
    latest = int((ways["latest_end"] + ways["trail_s"]).max(initial=-_FAR_S))
    if len(outages := _table(of_satellites, earliest, latest)):
        no_margin_s = np.zeros(len(ways), np.int64)
        ways = _pieces(ways, outages, rows.tasks["satellite"][ways["task"]], no_margin_s, no_margin_s)[0]
    if len(outages := _table(of_devices, earliest, latest)):
        ways, choices = _between_those_of_devices(rows._replace(ways=ways), outages, len(catalogue.antennas))
    return rows._replace(ways=np.concatenate((ways, exempt)), choices=choices)


def _listed(catalogue: Catalogue) -> tuple[list[list[Outage]], list[list[Outage]]]:
    """By the numbers of the devices, and of the satellites.

    A recorder needs none of its station's outages, since it is used only with one of the station's antennas.
    """
    homes = {antenna.id: station for station in catalogue.stations.values() for antenna in station.antennas}
    of_devices = [antenna.outages + homes[antenna.id].outages for antenna in catalogue.antennas]
    of_devices += [recorder.outages for recorder in catalogue.recorders]
    return of_devices, [catalogue.satellites[name].outages for name in sorted(catalogue.satellites)]


def _table(listed: list[list[Outage]], earliest: int, latest: int) -> Table:
    rows = [
        (number, *span)
        for number, outages in enumerate(listed)
        for span in joined(span for outage in outages for span in _occurrences(outage, earliest, latest))
    ]
    return np.array(rows, OUTAGE)


def _occurrences(outage: Outage, earliest: int, latest: int) -> Iterator[tuple[int, int]]:
    """At least those between these times. The verifier has its own reading, as the two share no logic."""
    if outage.every_s is None:
        yield outage.start, outage.end
        return
    if outage.until is not None:
        latest = min(latest, outage.until)
    first_start = max(outage.start, earliest - (earliest - outage.start) % outage.every_s)
    for start in range(first_start, latest, outage.every_s):
        yield start, min(start + outage.end - outage.start, latest)


def _between_those_of_devices(rows: Rows, outages: Table, antenna_count: int) -> tuple[Table, Table]:
    ways, choices = rows.ways, rows.choices
    for place in range((ways["end_side_claim"] - ways["first_side_claim"]).max(initial=0)):
        claims = np.minimum(ways["first_side_claim"] + place, ways["end_side_claim"] - 1)
        held = rows.side_claims["resource"][claims]
        is_partner = (ways["first_side_claim"] + place == claims) & (held < antenna_count)
        ways = _pieces(ways, outages, np.where(is_partner, held, -1), ways["lead_s"], ways["trail_s"])[0]
    ways, choices = _on_devices(ways, choices, outages, "antenna", ways["lead_s"], ways["trail_s"])
    return _on_devices(ways, choices, outages, "choice", -ways["data_lead_s"], -ways["data_tail_s"])


def _on_devices(
    ways: Table, choices: Table, outages: Table, kind: str, before_s: Table, after_s: Table
) -> tuple[Table, Table]:
    """The devices that no outage touches stay together. Each of the others gets ways of its own."""
    first, end = f"first_{kind}", f"end_{kind}"
    way, choice = expand_ranges(ways[first], ways[end])
    devices, spans = (
        choices["resource"][choice],
        (ways["earliest_start"] - before_s, ways["latest_end"] + after_s),
    )
    is_touched = np.less(*_touching(outages, devices, spans[0][way], spans[1][way]))
    if not is_touched.any():
        return ways, choices
    cut = way[is_touched]
    pieces, origins = _pieces(ways[cut], outages, devices[is_touched], before_s[cut], after_s[cut])
    pieces[first] = choice[is_touched][origins]
    pieces[end] = pieces[first] + 1

    is_cut = np.bincount(cut, minlength=len(ways)) > 0
    is_left = is_cut[way] & ~is_touched
    sizes = np.bincount(way[is_left], minlength=len(ways))
    ends = len(choices) + np.cumsum(sizes)
    ways[first][is_cut], ways[end][is_cut] = (ends - sizes)[is_cut], ends[is_cut]
    return np.concatenate((ways[~is_cut | (sizes > 0)], pieces)), np.concatenate(
        (choices, choices[choice[is_left]])
    )


def _touching(outages: Table, resources: Table, starts: Table, ends: Table) -> tuple[Table, Table]:
    """For each span on a resource, the range of outages that it meets."""
    own, asked = 2 * _FAR_S * outages["resource"], 2 * _FAR_S * resources
    return (
        np.searchsorted(own + outages["end"], asked + starts, "right"),
        np.searchsorted(own + outages["start"], asked + ends),
    )


def _pieces(
    ways: Table, outages: Table, resources: Table, before_s: Table, after_s: Table
) -> tuple[Table, Table]:
    """Each way is cut by the outages of one resource. Also returns the way that each piece is from."""
    first, end = _touching(
        outages, resources, ways["earliest_start"] - before_s, ways["latest_end"] + after_s
    )
    way, following = expand_ranges(first, end + 1)
    start_from = np.where(following > first[way], outages["end"][following - 1] + before_s[way], -_FAR_S)
    end_by = np.where(
        following < end[way], outages["start"].take(following, mode="clip") - after_s[way], _FAR_S
    )

    # As in `Timing.narrowed`.
    first_start, last_start = np.maximum(ways["earliest_start"][way], start_from), ways["latest_start"][way]
    first_end, last_end = ways["earliest_end"][way], np.minimum(ways["latest_end"][way], end_by)
    shortest_s, longest_s = (
        ways["shortest_s"][way],
        np.minimum(ways["longest_s"][way], last_end - first_start),
    )
    is_left = (first_start <= last_start) & (first_end <= last_end) & (shortest_s <= longest_s)
    pieces = ways.take(way[is_left])
    pieces["earliest_start"] = np.maximum(first_start, first_end - longest_s)[is_left]
    pieces["latest_start"] = np.minimum(last_start, last_end - shortest_s)[is_left]
    pieces["earliest_end"] = np.maximum(first_end, first_start + shortest_s)[is_left]
    pieces["latest_end"] = np.minimum(last_end, last_start + longest_s)[is_left]
    pieces["longest_s"] = longest_s[is_left]
    return pieces, way[is_left]
