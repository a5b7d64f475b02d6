"""Small crowded plans with a random mix of features, on a scale of minutes."""

from random import Random
from typing import Any

from passplan.domain.times import format_time, round_down

Row = dict[str, Any]
EXTRAS = ("none", "goals", "parts", "storage")
_START_S = round_down("2026-04-28T00:00:00Z")


def small_plan(seed: int, extra: str = "none") -> Row:
    rng = Random(seed)
    count = rng.randint(10, 40)
    horizon_s = count * rng.choice([60, 100, 200])
    plan = crowded_plan(rng, count, horizon_s)
    if extra == "goals":
        wants = {"contact_s": rng.randint(300, 1200), "max_gap_s": horizon_s // 2}
        plan["goals"] = [{"id": "G", "wants": wants, "limits": {"contacts": rng.randint(3, 6)}}]
    if extra == "parts":
        for task in plan["tasks"]:
            if "duration_s" in task:
                task |= {"max_parts": 2, "min_part_s": task["duration_s"] // 3}
    if extra == "storage":
        plan["rules"]["objective"] = "data"
        for satellite in plan["satellites"]:
            acquisitions = [random_window(rng, horizon_s, 60, 300) | {"rate_mbps": 900} for _ in range(3)]
            satellite["storage"] = {
                "capacity_gbit": 400,
                "initial_gbit": rng.choice([0, 200]),
                "acquisitions": acquisitions,
            }
    return plan


def crowded_plan(rng: Random, count: int, horizon_s: int) -> Row:
    stations = [_station(rng, f"G{n}", horizon_s) for n in range(rng.choice([1, 1, 2]))]
    antennas = [antenna["id"] for station in stations for antenna in station["antennas"]]
    satellites = [_satellite(rng, f"S{n}", antennas) for n in range(rng.randint(3, 8))]
    tasks = [_task(rng, f"T{n}", rng.choice(satellites)["id"], stations, horizon_s) for n in range(count)]
    rules = {
        "antenna_switch_s": rng.choice([0, 30, 120]),
        "recorder_switch_s": rng.choice([0, 30]),
        "min_downlink_s": 120,
    }
    return {
        "rules": rules | {"objective": rng.choice(["tasks", "tasks", "time"])},
        "stations": stations,
        "satellites": satellites,
        "tasks": tasks,
    }


def maybe(rng: Random, chance: float, **fields: object) -> Row:
    return fields if rng.random() < chance else {}


def random_window(rng: Random, horizon_s: int, shortest_s: int, longest_s: int) -> Row:
    start = _START_S + rng.randrange(horizon_s)
    return {"start": format_time(start), "end": format_time(start + rng.randint(shortest_s, longest_s))}


def _station(rng: Random, name: str, horizon_s: int) -> Row:
    antennas = [
        {"id": f"{name}A{n}"}
        | maybe(rng, 0.2, capability=rng.choice(["downlink", "ttc"]))
        | maybe(rng, 0.4, outages=[random_window(rng, horizon_s, 60, 600)])
        for n in range(rng.randint(1, 3))
    ]
    recorders = [
        {
            "id": f"{name}R{n}",
            "channels": rng.randint(2, 4),
            "channel_rate_mbps": 600,
            "total_rate_mbps": rng.choice([1200, 2000]),
        }
        for n in range(rng.randint(0, 2))
    ]
    return {"id": name, "antennas": antennas, "recorders": recorders}


def _satellite(rng: Random, name: str, antennas: list[str]) -> Row:
    rates = rng.choice([[300], [450, 450], [600, 600], [150, 150, 300]])
    satellite = {
        "id": name,
        "imaging": rng.random() < 0.6,
        "exclusive": rng.random() < 0.4,
        "channel_rates_mbps": rates,
    }
    return satellite | maybe(rng, 0.5, antenna_ranks={antenna: rng.randint(1, 4) for antenna in antennas})


def _task(rng: Random, name: str, satellite: str, stations: list[Row], horizon_s: int) -> Row:
    task = {"id": name, "satellite": satellite} | maybe(
        rng, 0.2, priority=rng.choice(["urgent", "important"])
    )
    task |= maybe(rng, 0.25, setup_s=rng.randint(10, 90), teardown_s=rng.randint(0, 60))
    if rng.random() < 0.35:
        duration_s = rng.randint(120, 480)
        task |= {"duration_s": duration_s} | maybe(rng, 0.5, min_duration_s=rng.randint(60, duration_s))
    options = []
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        kinds = rng.choice(
            [["downlink"], ["downlink"], ["ttc"], ["ttc"] if "duration_s" in task else ["downlink", "ttc"]]
        )
        options.append(
            {"station": rng.choice(stations)["id"]}
            | dict.fromkeys(kinds, random_window(rng, horizon_s, 180, 720))
        )
    return task | ({"options": options} if options[1:] else options[0])
