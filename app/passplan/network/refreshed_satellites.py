"""Which satellites a refresh of a network predicts, from which orbits, and with which options."""

from collections.abc import Mapping, Set
from typing import Any

from passplan.domain.plan.model import PassSettings
from passplan.formats import File, PassOptions
from passplan.formats.elements.prediction import satellites_in
from passplan.formats.elements.satellites import Tracked
from passplan.formats.reading import Reading
from passplan.network.orbit_merging import OrbitMerger
from passplan.network.permissions import ForbiddenError
from passplan.network.requests import ITSELF, Request
from passplan.network.state import State, missions_of


def satellites_to_refresh(
    state: State,
    elements: bytes,
    request: Request,
    options: PassOptions,
    merger: OrbitMerger,
    reading: Reading,
) -> list[Tracked]:
    if request.is_extension:
        satellites = merger.tracked(state.resources.satellites)
    else:
        given = _given(state, elements, request, options, reading)
        if request.replaces_orbits:
            merger.forget(satellite.id for satellite in given)
        satellites = list(map(merger.merged, given))
    if _sets_options(request):
        return satellites
    return [with_options(each, state.pass_options.get(each.id)) for each in satellites]


def pass_options_after(
    state: State, request: Request, options: PassOptions, refreshed: Set[str], listed: Set[str]
) -> Mapping[str, dict[str, Any]]:
    kept = dict(state.pass_options)
    if _sets_options(request):
        shaping = options.model_dump(include={"kind", "min_peak_elevation_deg"}, exclude_defaults=True)
        kept |= dict.fromkeys(refreshed, shaping)
    return {name: own for name, own in kept.items() if own and name in listed}


def _sets_options(request: Request) -> bool:
    return request.caller.role == "operator" and request.caller != ITSELF


def _given(
    state: State, elements: bytes, request: Request, options: PassOptions, reading: Reading
) -> list[Tracked]:
    files, resources, caller = [File("", elements)], state.resources, request.caller
    if caller.role == "operator":
        is_listed_only = options.listed_only or caller == ITSELF
        return satellites_in(
            files, resources, options.model_copy(update={"listed_only": is_listed_only}), reading
        )
    # Only its own are looked for, so that a refusal does not tell which others the plan has.
    missions = missions_of(resources)
    own = [each for each in resources.satellites if missions[each.id] == caller.mission]
    given = satellites_in(
        files,
        resources.model_copy(update={"satellites": own}),
        options.model_copy(update={"listed_only": False}),
        reading,
    )
    known = [each for each in given if each.known]
    if not known or (len(known) < len(given) and not options.listed_only):
        raise ForbiddenError(
            "An orbit is not of one of your mission's satellites. `listed_only` leaves out the others."
        )
    return known


def with_options(satellite: Tracked, options: dict[str, Any] | None) -> Tracked:
    """As if they were among the satellite's own settings."""
    if not options or satellite.known is None:
        return satellite
    settings = satellite.known.passes or PassSettings()
    limits_deg = (settings.min_peak_elevation_deg, options.get("min_peak_elevation_deg"))
    shaped = {
        "kind": settings.kind or options.get("kind"),
        "min_peak_elevation_deg": max((each for each in limits_deg if each is not None), default=None),
    }
    known = satellite.known.model_copy(update={"passes": settings.model_copy(update=shaped)})
    return satellite._replace(known=known)
