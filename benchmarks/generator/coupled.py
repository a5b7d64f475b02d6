"""The other kinds of plan, with goals, prices, storage, parts or value added."""

from collections.abc import Callable
from random import Random

from benchmarks.generator.sky import START, Document, window
from passplan.domain.times import round_down

_HOUR_S = 3600


def _add_goals(rng: Random, plan: Document) -> None:
    """Every satellite wants more than the stations can give."""
    wants = {"contact_s": 1200, "max_gap_s": 2 * _HOUR_S}
    plan["goals"] = [{"id": "G", "wants": wants, "limits": {"contacts": 3, "min_gap_s": 600}}]


def _add_prices(rng: Random, plan: Document) -> None:
    """Modest wants, to be met at the least cost."""
    plan["rules"]["objective"] = "cost"
    plan["goals"] = [{"id": "G", "every_s": 24 * _HOUR_S, "wants": {"contact_s": 600}}]
    for station in plan["stations"]:
        for antenna in station["antennas"]:
            antenna["cost_per_contact"] = rng.choice([0, 10, 25])
            antenna["cost_per_minute"] = rng.choice([1, 3, 5])


def _add_storage(rng: Random, plan: Document) -> None:
    plan["rules"]["objective"] = "data"
    for satellite in plan["satellites"]:
        starts = [START + hour * _HOUR_S + rng.randrange(_HOUR_S) for hour in range(24)]
        satellite["storage"] = {
            "capacity_gbit": 900,
            "initial_gbit": 450,
            "acquisitions": [window(start, start + 200) | {"rate_mbps": 900} for start in starts],
        }


def _add_parts(rng: Random, plan: Document) -> None:
    """Long tracks may be split, and every satellite wants all that it asks for."""
    plan["goals"] = [{"id": "G", "wants": {"share": 1}}]
    for task in plan["tasks"]:
        if task.get("duration_s", 0) >= 4 * _HOUR_S and not task.get("pin"):
            task |= {"max_parts": 2, "min_part_s": 2 * _HOUR_S}


def _add_value(rng: Random, plan: Document) -> None:
    """Whole passes, of which the longer are the higher, for satellites of unequal weight."""
    plan["rules"]["objective"] = "value"
    for satellite in plan["satellites"]:
        satellite |= {"weight": rng.choice([1, 1, 2, 5]), "imaging": False, "exclusive": True}
        satellite |= {"antenna_ranks": None, "recorder_ranks": None}
    for station in plan["stations"]:
        station |= {"antennas": station["antennas"][:2], "recorders": []}
    for task in plan["tasks"]:
        whole = task.get("ttc") or task["downlink"]
        length_s = round_down(whole["end"]) - round_down(whole["start"])
        task |= {"priority": "normal", "peak_elevation_deg": min(90, round(5 + (length_s / 80) ** 2))}


# Each has the kind that it starts from, and what it adds.
COUPLED_KINDS: dict[str, tuple[str, Callable[[Random, Document], None]]] = {
    "goals": ("busy", _add_goals),
    "prices": ("regional", _add_prices),
    "storage": ("busy", _add_storage),
    "parts": ("deep-space", _add_parts),
    "value": ("busy", _add_value),
}
