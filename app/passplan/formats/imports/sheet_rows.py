"""What a row of resources says only through several of its cells and titles together."""

import re
from typing import Any

from passplan.formats.imports.drafts import as_document
from passplan.formats.imports.lengths import add_end_from_length
from passplan.formats.imports.sheet_layouts import SHEETS
from passplan.formats.quantities.units import split_period
from passplan.formats.reading import Reading
from passplan.formats.tables.table import Record

_MOST_ANTENNAS = 1000
_PER_PERIOD = [key for key, field in SHEETS["Goals"].fields.items() if field.is_per_period]


def antennas_in(station: Record, reading: Reading) -> list[dict[str, Any]]:
    """A list of stations may name each one's antennas, or count them. Otherwise there is one."""
    names = station.values.get("antennas", ["1"])
    if count := re.fullmatch(r"(\d+)([.,]0+)?", ",".join(names)):
        if len(count[1]) > 4 or int(count[1]) > _MOST_ANTENNAS:
            reading.refuse(
                station.place("antennas"), f"is a count of antennas, and the most is {_MOST_ANTENNAS:,}"
            )
            return []
        names = [f"{station.values['id']}-{number}" for number in range(1, int(count[1]) + 1)]
    return [{"id": name, "bands": station.values.get("bands") or None} for name in names]


def acquisition_in(record: Record, reading: Reading) -> dict[str, Any] | None:
    """A length may stand for its end, and a size for its rate."""
    values = record.values
    if not add_end_from_length(record, reading):
        return None
    if "end" not in values or values.keys().isdisjoint(("rate_mbps", "size_gbit")):
        reading.refuse(record.place(), "an acquisition needs an end or a duration, and a rate or a size")
        return None
    rate_mbps, length_s = values.get("rate_mbps"), (values["end"] - values["start"]).total_seconds()
    if "size_gbit" in values and length_s > 0:
        by_size_mbps = 1000 * values["size_gbit"] / length_s
        if rate_mbps is not None and abs(by_size_mbps - rate_mbps) > 0.05 * rate_mbps:
            message = f"makes {by_size_mbps:,.6g} Mbit/s, but the rate is {rate_mbps:,.6g}; leave one out"
            reading.refuse(record.place("size_gbit"), message)
        rate_mbps = by_size_mbps if rate_mbps is None else rate_mbps
    return {"start": as_document(values["start"]), "end": as_document(values["end"]), "rate_mbps": rate_mbps}


def period_in(goal: Record, reading: Reading) -> int | None:
    """That of titles such as `Wants contacts (per day)`."""
    periods_s = {
        key: split_period(goal.table.columns[key].unit)[1] for key in _PER_PERIOD if key in goal.values
    }
    titled = next((key for key, period_s in periods_s.items() if period_s), None)
    if titled is None:
        return None
    every_s = goal.values.get("every_s")
    others = [key for key, period_s in periods_s.items() if (period_s or every_s) != periods_s[titled]]
    if every_s not in (None, periods_s[titled]):
        others = ["every_s"]
    if others:
        differing = (
            f"is for each {periods_s[titled]:,} s, but {goal.table.columns[others[0]]} does not say the same"
        )
        reading.refuse(
            goal.place(titled), f"{differing}. A goal has one period: title both alike, or use two rows"
        )
    return periods_s[titled]
