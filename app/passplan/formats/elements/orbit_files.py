"""Files of orbital elements in any format, to one orbit for each satellite."""

from collections import Counter
from collections.abc import Sequence

from passplan.domain.times import format_time
from passplan.formats.elements.omm import omm_messages, read_omm
from passplan.formats.elements.tle import is_tle, read_tle
from passplan.formats.imports.names import Names, loose
from passplan.formats.reading import File, Reading, quoted, refusal
from passplan.formats.text import decode
from passplan.orbits.orbit import Orbit


def read_orbits(files: Sequence[File], reading: Reading) -> list[Orbit]:
    """A corrupt set is a warning, so that the rest go on. A file with no sound set is a fault."""
    orbits = []
    for file in files:
        with reading.going_on():
            orbits += _read_file(file, reading)
    reading.raise_faults()
    return orbits


def _read_file(file: File, reading: Reading) -> list[Orbit]:
    text = decode(file, reading)
    warnings_before = len(reading.warnings)
    reading.limits.check_text(file.name, text)
    if is_tle(text):
        orbits = list(read_tle(text, file.name, reading))
    elif (messages := omm_messages(text, file.name)) is not None:
        orbits = list(read_omm(messages, file.name, reading))
    else:
        beginning = quoted(" ".join(text[:1000].split()), 120)
        raise refusal(file.name, f"holds no TLE or OMM elements; it begins {beginning}")
    if not orbits:
        reading.faults += reading.warnings[warnings_before:]
        raise refusal(file.name, "holds no usable elements")
    return orbits


def one_for_each_satellite(orbits: list[Orbit], near_s: int, reading: Reading) -> list[Orbit]:
    """Of several sets for a satellite, the one whose epoch is nearest."""
    sets: dict[object, list[Orbit]] = {}
    for orbit in orbits:
        # Satellites not yet launched share a placeholder number, so there the name tells them apart.
        is_catalogued = orbit.number not in (None, 0, 99_999)
        sets.setdefault(orbit.number if is_catalogued else orbit.name, []).append(orbit)
    chosen = [min(each, key=lambda orbit: abs(orbit.epoch_s - near_s)) for each in sets.values()]
    for orbit, each in zip(chosen, sets.values(), strict=True):
        if any(abs(other.epoch_s - orbit.epoch_s) > 1 for other in each):
            epoch = format_time(int(orbit.epoch_s))
            reading.warn(
                orbit.place, f"{orbit.name} has {len(each)} sets; the one of {epoch} is used", orbit.name
            )
    return chosen


def named_as_in(satellites: Names, orbits: list[Orbit]) -> list[Orbit]:
    """With the plan's id for the number or the name. A shared name, as debris has, gets its number too."""
    names = [satellites.find(str(orbit.number)) or satellites.resolve(orbit.name) for orbit in orbits]
    uses = Counter(loose(name) for name in names)
    return [
        orbit._replace(
            name=name if uses[loose(name)] == 1 else satellites.resolve(f"{name} ({orbit.number})")
        )
        for orbit, name in zip(orbits, names, strict=True)
    ]
