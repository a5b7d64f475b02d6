"""A provider's terms become the rules of its station, so that the solver need know nothing of providers."""

import json
from collections.abc import Iterator
from functools import lru_cache

from passplan.domain.derive.plans import Origins, traced
from passplan.domain.errors import Fault, InvalidInputError, fault
from passplan.domain.plan.goals import Goal
from passplan.domain.plan.model import Antenna, Plan, Provider, Station
from passplan.domain.wording import listed
from passplan.network.state import State
from passplan.providers.adapter import Adapter, ProviderTerms
from passplan.providers.registry import adapter_classes

# Between a contact becoming firm and the provider's notice. A quiet network makes a revision in half of it.
ASKING_S = 600


def described(provider: Provider) -> Adapter:
    """An adapter that is shared, and so must make no calls."""
    return _described(provider.kind, json.dumps(provider.config))


@lru_cache(maxsize=256)
def _described(kind: str, config: str) -> Adapter:
    return adapter_classes()[kind](json.loads(config))


def terms_of(provider: Provider) -> ProviderTerms:
    return described(provider).terms


def place_of(station: Station) -> tuple[str, str] | None:
    """Which station of which provider it is."""
    return (station.provider.kind, described(station.provider).place) if station.provider else None


def cost_limits_of(plan: Plan, station: str) -> list[Goal]:
    """The goals that limit, for all time to come, what all satellites together may cost at this station."""
    return [
        goal
        for goal in plan.goals
        if goal.limits.cost is not None and goal.each == "together"
        if goal.every_s is not None and goal.end is None
        if (goal.satellites, goal.missions, goal.kind) == (None, None, None)
        if goal.stations is None or station in goal.stations
    ]


def with_provider_terms(state: State, plan: Plan, origins: Origins) -> Plan:
    if not any(station.provider for station in plan.stations):
        return plan
    if faults := list(_faults(state, plan)):
        raise InvalidInputError(traced(faults, {"stations": [each.id for each in plan.stations]}, origins))
    stations = [
        _within(terms_of(each.provider), each, plan.rules.antenna_switch_s) if each.provider else each
        for each in plan.stations
    ]
    return plan if stations == plan.stations else plan.model_copy(update={"stations": stations})


def _within(terms: ProviderTerms, station: Station, usual_switch_s: int) -> Station:
    """Where the station's own rule is the stricter, it stays."""

    def ruled(antenna: Antenna) -> Antenna:
        switch_s = usual_switch_s if antenna.switch_s is None else antenna.switch_s
        rules = {
            "switch_s": terms.gap_s if switch_s < terms.gap_s else antenna.switch_s,
            "billing_step_s": terms.billing_step_s or antenna.billing_step_s,
        }
        return antenna.model_copy(update=rules)

    rules = {
        "confirms": True,
        "lead_s": max(station.lead_s or 0, terms.notice_s + ASKING_S, terms.cancel_notice_s + ASKING_S),
        "min_contact_s": max(filter(None, (station.min_contact_s, terms.min_contact_s)), default=None),
        "max_contact_s": min(filter(None, (station.max_contact_s, terms.max_contact_s)), default=None),
        "antennas": [ruled(antenna) for antenna in station.antennas],
    }
    return station.model_copy(update=rules)


def _faults(state: State, plan: Plan) -> Iterator[Fault]:
    owners: dict[tuple[str, str] | None, str] = {}
    for index, station in enumerate(plan.stations):
        if station.provider is None:
            continue
        at, kinds = ("stations", index, "provider"), list(adapter_classes())
        if station.provider.kind not in kinds:
            yield fault([*at, "kind"], station.provider.kind, f"must be one of {listed(kinds)}")
            continue
        try:
            terms = terms_of(station.provider)
        except InvalidInputError as error:
            prefix = fault([*at, "config"], None, "").path
            for each in error.faults:
                yield each.model_copy(update={"path": f"{prefix}.{each.path}".removesuffix(".")})
            continue
        if (owner := owners.setdefault(place_of(station), station.id)) != station.id:
            yield fault(at, None, f"is the same station of the provider as {owner}")
        for objection in _objections(state, plan, station, terms):
            yield fault(at, None, objection)


def _objections(state: State, plan: Plan, station: Station, terms: ProviderTerms) -> Iterator[str]:
    assert station.provider
    kind, ruled = station.provider.kind, _within(terms, station, 0)
    if terms.max_antennas is not None and len(station.antennas) > terms.max_antennas:
        yield f"at {kind}, a station has no more antennas than {terms.max_antennas}"
    if ruled.min_contact_s and ruled.max_contact_s and ruled.min_contact_s > ruled.max_contact_s:
        yield f"no length of contact suits both {kind} and the station's min_contact_s and max_contact_s"
    if terms.bills and station.provider.live:
        if not all(each.cost_per_minute or each.cost_per_contact for each in station.antennas):
            yield f"{kind} bills, so each antenna of {station.id} needs a price before it is live"
        if not cost_limits_of(plan, station.id):
            goal = "a goal with `limits.cost`, `each: together` and `every_s`"
            scope = "no `end`, `satellites`, `missions` or `kind`"
            yield f"{kind} bills, so while {station.id} is live it needs {goal}, and with {scope}"
    earlier = next((place_of(each) for each in state.resources.stations if each.id == station.id), None)
    if earlier not in (None, place_of(station)) and _has_confirmed(state, station.id):
        yield f"{station.id} has confirmed contacts at another provider's station; remove {station.id} first"


def _has_confirmed(state: State, station: str) -> bool:
    in_force = (entry for entry in state.entries.values() if entry.status == "open")
    return any(each.station == station for entry in in_force for each in entry.confirmations)
