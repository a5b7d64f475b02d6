"""CCSDS Orbit Mean-Elements Messages."""

import math
import re
from collections.abc import Iterator
from datetime import UTC

from sgp4.api import WGS72, Satrec

from passplan.domain.plan.model import catalogue_number
from passplan.formats.elements.messages import Message, leave_out
from passplan.formats.quantities import numbers
from passplan.formats.reading import Reading, quoted
from passplan.formats.tables.dates import Convention, parse_moment
from passplan.orbits.orbit import DAY_S, GM_KM3_S2, Orbit, UnusableOrbitError

_SGP4_DAY_ZERO_S = -631_238_400  # 1949-12-31
_RAD_MIN_PER_REV_DAY = 2 * math.pi / 1440
_ASSUMED = {  # A message that says otherwise would give wrong passes.
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP", "SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
    "EPHEMERIS_TYPE": ("0", "2", "3"),
}
_NUMBERS = (
    "BSTAR",
    "ECCENTRICITY",
    "ARG_OF_PERICENTER",
    "INCLINATION",
    "MEAN_ANOMALY",
    "MEAN_MOTION",
    "RA_OF_ASC_NODE",
)
# A number that would be about right even if more digits had followed.
_NEARLY_WHOLE = re.compile(r".*e[-+]?0*[1-9]\d*|-?[1-9]\d*[.,]\d{4,}|-?0?[.,]0*[1-9]\d{3,}", re.IGNORECASE)


def is_omm(message: Message) -> bool:
    return not message.fields.keys().isdisjoint(("MEAN_MOTION", "SEMI_MAJOR_AXIS", "MEAN_ANOMALY"))


def read_omm(message: Message, reading: Reading) -> Iterator[Orbit]:
    place, fields, open_key = message
    name = fields.get("OBJECT_NAME") or fields.get("NORAD_CAT_ID") or fields.get("OBJECT_ID")
    try:
        if open_key in _NUMBERS and not _NEARLY_WHOLE.fullmatch(fields.get(open_key, "")):
            raise UnusableOrbitError(f"ends with the {open_key} {quoted(fields.get(open_key, ''))}")
        if name is None:
            raise UnusableOrbitError("has no OBJECT_NAME and no NORAD_CAT_ID")
        yield Orbit(name, _catalogue_number(fields), _elements(fields), place)
    except UnusableOrbitError as error:
        leave_out(name or "a satellite", error, place, reading, ends_the_file=open_key is not None)
    else:
        if "MEAN_MOTION" not in fields:
            doubt = "passes may be minutes off within days; SGP4 needs the MEAN_MOTION that was fitted"
            reading.warn(place, f"{name} has only a SEMI_MAJOR_AXIS, so its {doubt}", name)


def _mean_motion(fields: dict[str, str]) -> float:
    """In revolutions a day."""
    if "MEAN_MOTION" in fields or "SEMI_MAJOR_AXIS" not in fields:
        return _number(fields, "MEAN_MOTION", 0.01, 20)
    return math.sqrt(GM_KM3_S2 / _number(fields, "SEMI_MAJOR_AXIS", 6000, 10**6) ** 3) * DAY_S / math.tau


def _catalogue_number(fields: dict[str, str]) -> int | None:
    if "NORAD_CAT_ID" not in fields:
        return None
    spelled = str(catalogue_number(fields["NORAD_CAT_ID"]))
    return int(_number({"NORAD_CAT_ID": spelled}, "NORAD_CAT_ID", 0, 999_999_999))


def _elements(fields: dict[str, str]) -> Satrec:
    for key, allowed in _ASSUMED.items():
        if fields.get(key, allowed[0]).upper().removesuffix(".0") not in allowed:
            raise UnusableOrbitError(f"has the {key} {quoted(fields[key])}, where SGP4 needs {allowed[0]}")
    try:
        epoch = parse_moment(_required(fields, "EPOCH"), Convention(UTC))
    except ValueError as error:
        raise UnusableOrbitError(f"has the EPOCH {quoted(fields['EPOCH'])}, which {error}") from None
    elements = Satrec()
    elements.sgp4init(
        WGS72,
        "i",
        0,  # The library's catalogue numbers end at 339,999, and SGP4 does not use them.
        (epoch.timestamp() - _SGP4_DAY_ZERO_S) / DAY_S,
        _number(fields, "BSTAR", -100, 100),
        0,  # Nor does it use the derivatives of the mean motion.
        0,
        _number(fields, "ECCENTRICITY", 0, 1),
        math.radians(_number(fields, "ARG_OF_PERICENTER", -360, 360)),
        math.radians(_number(fields, "INCLINATION", 0, 180)),
        math.radians(_number(fields, "MEAN_ANOMALY", -360, 360)),
        _mean_motion(fields) * _RAD_MIN_PER_REV_DAY,
        math.radians(_number(fields, "RA_OF_ASC_NODE", -360, 360)),
    )
    return elements


def _required(fields: dict[str, str], key: str) -> str:
    if key not in fields:
        raise UnusableOrbitError(f"has no {key}")
    return fields[key]


def _number(fields: dict[str, str], key: str, least: float, most: float) -> float:
    try:
        number = numbers.number(_required(fields, key).replace(",", ".").removesuffix("°"))
    except ValueError:
        number = math.nan
    if not least <= number <= most:
        raise UnusableOrbitError(f"has the {key} {quoted(fields[key])}, not a number from {least} to {most}")
    return number
