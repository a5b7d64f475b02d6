"""Which sets of elements belong to one satellite, and which satellite of the plan that is."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from passplan.domain.plan.model import Plan, Satellite, catalogue_number
from passplan.formats.elements.owners import by_owner
from passplan.formats.imports.names import Names, loose
from passplan.formats.reading import Reading, listed
from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.orbit import DAY_S, Orbit, UnusableOrbitError
from passplan.orbits.trajectory import Trajectory

_NO_NUMBER = (None, 0, 99_999)
_PLACEHOLDERS = range(70_000, 100_000)  # Given to satellites that are not launched or not identified yet.
_SAME_OBJECT_KM = 100
_MOST_COMPARED = 200


class Tracked(NamedTuple):
    """A satellite with elements or an ephemeris."""

    id: str
    number: int | None  # If that tells it from every other in the files.
    trajectory: Trajectory
    known: Satellite | None  # As the resources have it.

    @property
    def place(self) -> str:
        return self.trajectory.place


def tracked_satellites(sources: list[Orbit | Ephemeris], resources: Plan, reading: Reading) -> list[Tracked]:
    tracked = _by_elements([each for each in sources if isinstance(each, Orbit)], resources, reading)
    if ephemerides := [each for each in sources if isinstance(each, Ephemeris)]:
        by_id, known = {each.id: each for each in tracked}, {each.id: each for each in resources.satellites}
        sets = {each.id: each.trajectory.sets for each in tracked}
        for name, own in by_owner(ephemerides, sets, resources).items():
            number = by_id[name].number if name in by_id else None
            by_id[name] = Tracked(name, number, Trajectory(sets.get(name, ()), own), known.get(name))
        tracked = list(by_id.values())
    _warn_of_missing(tracked, resources, reading)
    return tracked


def _by_elements(orbits: list[Orbit], resources: Plan, reading: Reading) -> list[Tracked]:
    """One with a `norad_id` is found by that alone. Any other is found by its id, as a number or a name."""
    by_number = defaultdict(list)
    for satellite in resources.satellites:
        by_number[satellite.norad_id].append(satellite)
    unnumbered = {satellite.id: satellite for satellite in by_number.pop(None, [])}
    names, taken = Names(unnumbered), Names(each.id for own in by_number.values() for each in own)

    objects = _objects(orbits, set(by_number), reading)
    numbers = Counter(sets[-1].number for sets in objects)
    wanted = [_wanted_id(sets, names, numbers) for sets in objects]
    uses = Counter(map(loose, wanted))
    tracked = []
    for sets, name in zip(objects, wanted, strict=True):
        number = sets[-1].number
        claimants = [
            each
            for each in by_number.get(number, [])
            if numbers[number] == 1 or loose(each.id) == loose(name)
        ]
        tracked += [Tracked(each.id, number, Trajectory(sets), each) for each in claimants]
        if not claimants:
            if uses[loose(name)] > 1 or taken.find(name):  # As with debris, whose pieces have one name.
                name = names.resolve(f"{name} ({number})")
            is_own = number not in _NO_NUMBER and numbers[number] == 1
            tracked.append(Tracked(name, number if is_own else None, Trajectory(sets), unnumbered.get(name)))
    return tracked


def _wanted_id(sets: list[Orbit], names: Names, numbers: Counter[int | None]) -> str:
    number = sets[-1].number
    spellings = [str(number)] * (numbers[number] == 1) + [orbit.name for orbit in reversed(sets)]
    return next(filter(None, map(names.find, spellings)), sets[-1].name)


def _objects(orbits: list[Orbit], listed_numbers: set[int | None], reading: Reading) -> list[list[Orbit]]:
    """The sets of each object, oldest first. Of two sets of one epoch, the later in the files is kept."""
    by_label: dict[tuple[int | None, str], dict[int, Orbit]] = defaultdict(dict)
    for orbit in _told_apart(orbits, listed_numbers):
        is_nameless = catalogue_number(orbit.name) == orbit.number and orbit.number not in _NO_NUMBER
        sets = by_label[orbit.number, "" if is_nameless else loose(orbit.name)]
        if (other := sets.get(round(orbit.epoch_s))) and not _agree(other, orbit, 1):
            reading.warn(
                other.place,
                f"{orbit.name} has a later set of the same epoch, which is used instead",
                orbit.name,
            )
        sets[round(orbit.epoch_s)] = orbit

    objects: list[dict[int, Orbit]] = []
    firsts: dict[int | None, dict[int, Orbit]] = {}
    for (number, name), sets in by_label.items():
        first = firsts.setdefault(number, sets)
        is_certain = not name or number in listed_numbers or number not in _PLACEHOLDERS
        if first is not sets and number not in _NO_NUMBER and _is_renamed(first, sets, is_certain):
            named = next(iter(first.values())).name
            first.update(
                {epoch: orbit if name else orbit._replace(name=named) for epoch, orbit in sets.items()}
            )
            continue
        objects.append(sets)
        if first is not sets and number not in _NO_NUMBER:
            one, other = (next(iter(each.values())) for each in (first, sets))
            message = (
                f"{other.name} has the catalogue number of {one.name}, but is taken for another satellite"
            )
            reading.warn(other.place, message, other.name)
    return [[sets[epoch] for epoch in sorted(sets)] for sets in objects]


def _told_apart(orbits: list[Orbit], listed_numbers: set[int | None]) -> Iterator[Orbit]:
    """Sets with no name may share a placeholder number. The second such orbit is NUMBER.2, and so on."""
    latest: defaultdict[int | None, list[Orbit]] = defaultdict(list)
    for orbit in orbits:
        is_placeholder = orbit.number in _NO_NUMBER or (
            orbit.number in _PLACEHOLDERS and orbit.number not in listed_numbers
        )
        if not is_placeholder or catalogue_number(orbit.name) != orbit.number:
            yield orbit
            continue
        known = latest[orbit.number]
        recent = range(max(0, len(known) - _MOST_COMPARED), len(known))
        place = next((place for place in recent if _may_be_one(known[place], orbit)), len(known))
        known[place : place + 1] = [orbit]
        yield orbit._replace(name=f"{orbit.name}.{place + 1}") if place else orbit


def _may_be_one(one: Orbit, other: Orbit) -> bool:
    days = abs(one.epoch_s - other.epoch_s) / DAY_S
    return _agree(
        one, other, 1 if round(one.epoch_s) == round(other.epoch_s) else _SAME_OBJECT_KM * (1 + days)
    )


def _is_renamed(one: dict[int, Orbit], other: dict[int, Orbit], number_is_certain: bool) -> bool:
    """Whether two names with one number are one object. Unlaunched satellites often share a placeholder."""
    if shared := one.keys() & other.keys():
        return all(_agree(one[epoch], other[epoch], 1) for epoch in shared)
    return number_is_certain or _agree(one[max(one)], other[min(other)], _SAME_OBJECT_KM)


def _agree(one: Orbit, other: Orbit, within_km: float) -> bool:
    times = np.array([round(other.epoch_s)])
    try:
        return bool(np.linalg.norm(one.positions_km(times) - other.positions_km(times)) < within_km)
    except UnusableOrbitError:
        return False


def _warn_of_missing(tracked: list[Tracked], resources: Plan, reading: Reading) -> None:
    found = {each.id for each in tracked}
    missing = [satellite for satellite in resources.satellites if satellite.id not in found]
    if not missing:
        return
    message = f"in the resources, but with no elements: {listed([satellite.id for satellite in missing])}"
    others = [each.trajectory.sets[-1] for each in tracked if each.known is None and each.trajectory.sets]
    for satellite in missing[:20]:
        alike = [orbit for orbit in others if loose(satellite.id) in loose(orbit.name)]
        if len(alike) == 1 and alike[0].number not in _NO_NUMBER:
            message += f"; if {satellite.id} is {alike[0].name}, give it the norad_id {alike[0].number}"
    reading.warn(
        "satellites", f"{message}. A satellite with a norad_id is found whatever the elements call it"
    )
