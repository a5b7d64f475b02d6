"""Bands as people spell them. A plan compares them letter by letter, so `X-band` would match no `X`."""

import re
from collections.abc import Iterator
from typing import Any

from passplan.formats.reading import Reading, listed, quoted
from passplan.formats.tables import cells
from passplan.formats.tables.grid import plain

Fields = dict[str, Any]

_WORD_BAND = re.compile(r"^bande?[-_ ]+|[-_ \u2010-\u2014]*(bands?|频段|波段)$", re.IGNORECASE)
_NEEDS = ("downlink_band", "ttc_band")


def with_bands_alike(document: Any, reading: Reading) -> Any:
    """Respells the bands that a plan's document has in several ways. A single spelling stays."""
    antennas = [each for station in _rows(document, "stations") for each in _rows(station, "antennas")]
    antennas = [each for each in antennas if _are_texts(each.get("bands"))]
    if not antennas:
        return document
    users = [row for key in ("satellites", "tasks") for row in _rows(document, key)]
    needed = {row[key] for row in users for key in _NEEDS if isinstance(row.get(key), str)}
    typed = needed.union(*(each["bands"] for each in antennas))
    spellings: dict[str, set[str]] = {}
    for band in typed:
        for part in _parts(band):
            spellings.setdefault(plain(part), set()).add(band.upper())
    respelled = {
        band: _parts(band)
        for band in typed
        if _parts(band) != [band] and any(len(spellings[plain(part)]) > 1 for part in _parts(band))
    }
    if not respelled:
        return document
    for antenna in antennas:
        antenna["bands"] = [part for band in antenna["bands"] for part in respelled.get(band, [band])]
    for row in users:
        for key in _NEEDS:
            if isinstance(row.get(key), str) and len(parts := respelled.get(row[key], [])) == 1:
                row[key] = parts[0]
    said = [f"{quoted(band)} as {' and '.join(parts)}" for band, parts in sorted(respelled.items())]
    reading.warn("bands", f"spelled in several ways, so these are read alike: {listed(said)}")
    return document


def _parts(band: str) -> list[str]:
    return [_WORD_BAND.sub("", part) or part for part in cells.bands(band.replace(" and ", "/"))] or [band]


def _rows(parent: Any, key: str) -> Iterator[Fields]:
    """The document is not checked yet, so it may have any shape."""
    rows = parent.get(key) if isinstance(parent, dict) else None
    return (row for row in rows if isinstance(row, dict)) if isinstance(rows, list) else iter(())


def _are_texts(bands: object) -> bool:
    return isinstance(bands, list) and all(isinstance(band, str) for band in bands)
