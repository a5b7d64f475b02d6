"""The features that each algorithm can schedule with. It refuses a job that has any other."""

from collections.abc import Iterator, Mapping

from passplan.domain.errors import Fault, Location, fault
from passplan.domain.options import Algorithm
from passplan.domain.plan.features import (
    BAND_FEATURES,
    DATA_FEATURES,
    GOAL_FEATURES,
    LENGTH_FEATURES,
    OUTAGE_FEATURES,
    PART_FEATURES,
    PLACEMENT_FEATURES,
    PRICE_FEATURES,
    REQUEST_FEATURES,
    STORAGE_FEATURES,
    VALUE_FEATURES,
)

_ALL = (
    PLACEMENT_FEATURES
    | OUTAGE_FEATURES
    | BAND_FEATURES
    | PRICE_FEATURES
    | LENGTH_FEATURES
    | GOAL_FEATURES
    | PART_FEATURES
    | STORAGE_FEATURES
    | DATA_FEATURES
    | REQUEST_FEATURES
    | VALUE_FEATURES
)
_OUTAGES_AND_PINS = OUTAGE_FEATURES | {"antenna.outages", "recorder.outages", "task.pin"}
HANDLED_FEATURES: dict[Algorithm, frozenset[str]] = {
    "swarm": _ALL,
    "exact": _ALL,
    "paper-hpso": _OUTAGES_AND_PINS,
    "paper-pso": _OUTAGES_AND_PINS,
    "paper-ga": _OUTAGES_AND_PINS,
}


def feature_faults(algorithm: Algorithm, features: Mapping[str, Location]) -> Iterator[Fault]:
    for feature, location in features.items():
        if feature not in HANDLED_FEATURES[algorithm]:
            advice = "; use swarm" if feature in HANDLED_FEATURES["swarm"] else ""
            yield fault(location, None, f"{algorithm} cannot schedule with `{feature}`{advice}")
