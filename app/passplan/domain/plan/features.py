"""What a plan uses beyond the paper's model.

Each algorithm and each proof method lists the features that it handles. A new field, or a new choice for a
field, is a feature unless it is listed here. So no method can ignore it in silence.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, chain, compress, count
from operator import attrgetter
from typing import Any, Literal, get_origin

from pydantic import BaseModel

from passplan.domain.errors import Location
from passplan.domain.plan.model import Plan

BASELINE, FREEZE = "baseline", "freeze_before"  # The features of a job. All others are those of its plan.

# These change only where a task may run, what it holds, or the order of the levels. Do not add to this set:
# give a new feature to each method by name, once that method has been tested with it.
PLACEMENT_FEATURES = frozenset(
    {
        "rules.objective=time",
        "antenna.outages",
        "recorder.outages",
        "satellite.exclusive",
        "task.options",
        "task.duration_s",
        "task.min_duration_s",
        "task.setup_s",
        "task.teardown_s",
        "task.pin",
        BASELINE,
        FREEZE,
    }
)

OUTAGE_FEATURES = frozenset({"station.outages", "satellite.outages", "outage.every_s", "outage.until"})
BAND_FEATURES = frozenset(
    {
        "antenna.bands",
        *(f"{part}.{kind}_band" for part in ("satellite", "task") for kind in ("downlink", "ttc")),
    }
)
PRICE_FEATURES = frozenset({"antenna.cost_per_contact", "antenna.cost_per_minute"})
LENGTH_FEATURES = frozenset({"antenna.billing_step_s", "station.min_contact_s", "station.max_contact_s"})
ARRAY_FEATURES = frozenset({"task.array", "option.array"})
PART_FEATURES = frozenset({"task.max_parts", "task.min_part_s"}) | ARRAY_FEATURES
STORAGE_FEATURES = frozenset({"satellite.storage"})  # No solver reads it, unless the objective is `data`.
DATA_FEATURES = frozenset({"rules.objective=data"})
REQUEST_FEATURES = frozenset({"task.requested"})
VALUE_FEATURES = frozenset({"rules.objective=value"})
GOAL_FEATURES = frozenset({"plan.goals", "plan.history", "rules.objective=cost"})

# The paper's model, the fields that no solver reads, and the parts of features such as `task.pin`.
_BASIC = {
    f"{part}.{field}"
    for part, fields in {
        "plan": "name rules stations satellites tasks predicted",
        "predictedspan": "satellite start end orbit=elements orbit=ephemeris epoch norad_id",
        "rules": "antenna_switch_s recorder_switch_s min_downlink_s",
        "station": "id antennas recorders lead_s confirms provider "
        "latitude_deg longitude_deg altitude_m min_elevation_deg min_peak_elevation_deg horizon_mask "
        "max_elevation_deg min_ttc_elevation_deg",
        "provider": "kind live may_give_up_paid config",
        "maskpoint": "azimuth_deg elevation_deg",
        "antenna": "id capability=downlink capability=ttc switch_s",
        "recorder": "id channels channel_rate_mbps total_rate_mbps switch_s",
        "outage": "start end reason",
        "passsettings": "min_elevation_deg min_peak_elevation_deg kind priority setup_s teardown_s "
        "min_sun_elevation_deg min_length_s max_length_s",
        "satellite": "id mission weight norad_id passes imaging channel_rates_mbps "
        "antenna_ranks recorder_ranks transmitter",
        "transmitter": "frequency_hz mode baud",
        "task": "id satellite priority=urgent priority=important "
        "station downlink ttc antennas peak_elevation_deg peak_at weight channel_rates_mbps",
        "option": "station downlink ttc antennas peak_elevation_deg peak_at",
        "window": "start end",
        "pin": "antenna recorder start end",
        "goal": "id satellites missions each=mission each=together kind stations start end every_s "
        "wants limits weight paced owner",
        "storage": "capacity_gbit initial_gbit initial_at acquisitions",
        "acquisition": "start end rate_mbps",
        "wants": "contacts contact_s share max_gap_s",
        "limits": "contacts contact_s cost min_gap_s",
        "history": "since contacts totals starts wants_until",
        "goalstart": "goal start",
        "flowntotal": "satellite station kind=downlink kind=ttc kind=combined start end "
        "contacts contact_s cost",
        "flowncontact": "satellite station kind=downlink kind=ttc kind=combined start end cost",
    }.items()
    for field in fields.split()
}
# Without these, only holds tie tasks together, and one more contact never lowers the score.
NOT_PLAIN_FEATURES = PRICE_FEATURES | GOAL_FEATURES | PART_FEATURES | DATA_FEATURES


def features_of(plan: Plan, *, has_baseline: bool, has_freeze: bool) -> dict[str, Location]:
    """Each feature of a job, such as `task.pin` or `rules.objective=time`, and where it is first used."""
    features = {name: at for name, at in _uses([plan], lambda _: ()) if name not in _BASIC}
    if has_baseline:
        features[BASELINE] = ("baseline_job",)
    if has_freeze:
        features[FREEZE] = ("freeze_before",)
    return features


def _uses(parts: Sequence[BaseModel], place_of: Callable[[int], Location]) -> Iterator[tuple[str, Location]]:
    """Each field of these parts, and of theirs, that some part sets to other than its default.

    Going field by field is many times quicker on a long list of tasks than going part by part.
    """
    model = type(parts[0])
    given = set().union(*map(attrgetter("__pydantic_fields_set__"), parts))
    for name, field in model.model_fields.items():
        feature, is_choice = f"{model.__name__.lower()}.{name}", get_origin(field.annotation) is Literal
        first = (
            next((n for n, part in enumerate(parts) if getattr(part, name) != field.default), None)
            if name in given
            else None
        )
        if first is None:
            continue
        if is_choice:
            values = list(map(attrgetter(name), parts))
            for choice in sorted(set(values) - {field.default}):
                yield f"{feature}={choice}", (*place_of(values.index(choice)), name)
            continue
        yield feature, (*place_of(first), name)
        if isinstance(getattr(parts[first], name), BaseModel | list):
            yield from _inner_uses(name, list(map(attrgetter(name), parts)), place_of)


def _inner_uses(
    name: str, values: list[Any], place_of: Callable[[int], Location]
) -> Iterator[tuple[str, Location]]:
    owners = list(compress(count(), values))
    given = [values[n] for n in owners]
    if given and isinstance(given[0], BaseModel):
        yield from _uses(given, lambda n: (*place_of(owners[n]), name))
    elif given and isinstance(given[0][0], BaseModel):
        firsts = [0, *accumulate(map(len, given))]

        def place_in_list(n: int) -> Location:
            owner = bisect_right(firsts, n) - 1
            return *place_of(owners[owner]), name, n - firsts[owner]

        yield from _uses(list(chain.from_iterable(given)), place_in_list)
