"""Which satellite an ephemeris is of."""

from collections import defaultdict

from passplan.domain.plan.model import Plan, catalogue_number
from passplan.formats.imports.names import Names
from passplan.formats.reading import refusal
from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.orbit import Orbit

_MOST_EPHEMERIDES = 10_000


def by_owner(
    ephemerides: list[Ephemeris], sets: dict[str, list[Orbit]], resources: Plan
) -> dict[str, list[Ephemeris]]:
    """By the satellite's id. `sets` are the elements, whose names and numbers find a satellite too."""
    if len(ephemerides) > _MOST_EPHEMERIDES:
        raise refusal("orbits", f"the ephemerides have over {_MOST_EPHEMERIDES:,} blocks or segments")
    ids = Names([*(satellite.id for satellite in resources.satellites), *sets])
    by_elements = {own[-1].name: name for name, own in sets.items()}
    called = Names(by_elements)
    by_number = {own[-1].number: name for name, own in sets.items()}
    by_number |= {satellite.norad_id: satellite.id for satellite in resources.satellites}

    def find(name: str) -> str | None:
        number = catalogue_number(name)
        found = ids.find(name) or by_elements.get(called.resolve(name))
        return found or (by_number.get(number) if isinstance(number, int) else None)

    owners = defaultdict(list)
    for each in ephemerides:
        if each.names:
            owners[next(filter(None, map(find, each.names)), each.names[0])].append(each)
        elif len(resources.satellites) == 1:
            owners[resources.satellites[0].id].append(each)
        else:
            raise refusal(each.place, "has no file name, which tells STK's satellite; send an OEM")
    return owners
