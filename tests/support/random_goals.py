"""Seeded random plans with goals, bands and prices."""

from random import Random

from passplan.domain.errors import InvalidInputError
from passplan.domain.validation.plans import parse_plan
from tests.support.builders import at, window
from tests.support.random_plans import HORIZON_S, random_document, sometimes


def random_goal_plan(seed, *, pins=True, tasks=None, horizon_s=HORIZON_S, more=lambda rng, document: None):
    """`more` may add to the document."""
    rng = Random(seed)
    while True:
        document = random_document(rng, pins=pins, tasks=tasks or rng.randint(2, 5), horizon_s=horizon_s)
        add_goals(rng, document, horizon_s)
        more(rng, document)
        try:
            return parse_plan(document)
        except InvalidInputError as error:
            assert all(fault.path.endswith(".pin") for fault in error.faults), error


def add_goals(rng, document, horizon_s):
    document["rules"]["objective"] = rng.choice(["tasks", "time", "cost", "cost"])
    is_priced = rng.random() < 0.7
    for antenna in (antenna for station in document["stations"] for antenna in station["antennas"]):
        antenna |= sometimes(rng, 0.15, bands=rng.sample(["S", "x", "Ka"], 2))
        antenna |= sometimes(rng, 0.6 * is_priced, cost_per_contact=rng.choice([0, 1, 2.5, 4]))
        antenna |= sometimes(rng, 0.5 * is_priced, cost_per_minute=rng.choice([6, 30, 90]))
    for row in document["satellites"] + document["tasks"]:
        row |= sometimes(rng, 0.2, **{rng.choice(["downlink_band", "ttc_band"]): rng.choice("SX")})
    for satellite in document["satellites"]:
        satellite |= sometimes(rng, 0.5, mission=rng.choice("MN"))
    document["goals"] = [
        _goal(rng, f"G{n}", document, horizon_s) for n in range(rng.choice([0, 1, 1, 1, 2, 2, 3]))
    ]
    flown = [_flown(rng, document) for _ in range(rng.randint(0, 2))]
    document |= sometimes(rng, 0.2, history={"since": at(rng.randint(-6, 1)), "contacts": flown})
    own = Random(repr(document))  # So that all else about a seed's plan is the same with and without.
    for antenna in (antenna for station in document["stations"] for antenna in station["antennas"]):
        antenna |= sometimes(own, 0.2, billing_step_s=own.choice([1, 3, 4]))
    for station in document["stations"]:
        station |= sometimes(own, 0.15, min_contact_s=own.choice([2, 3]))
        station |= sometimes(own, 0.15, max_contact_s=own.choice([3, 5]))


def _goal(rng, name, document, horizon_s):
    satellite = rng.choice(document["satellites"])
    goal = {"id": name, "each": rng.choice(["satellite", "satellite", "mission", "together"])}
    goal |= sometimes(rng, 0.2, satellites=[satellite["id"]]) | sometimes(rng, 0.3, weight=rng.randint(2, 5))
    goal |= sometimes(rng, 0.2, missions=[satellite.get("mission", satellite["id"])])
    wants, limits = {}, {}
    while not wants and not limits:
        wants |= sometimes(rng, 0.3, contacts=rng.randint(1, 2)) | sometimes(
            rng, 0.35, contact_s=rng.randint(1, 9)
        )
        wants |= sometimes(rng, 0.35, max_gap_s=rng.randint(3, 6)) | sometimes(
            rng, 0.2, share=rng.choice([0.5, 1])
        )
        limits |= sometimes(rng, 0.2, contacts=wants.get("contacts", 0) + rng.randint(0, 2))
        limits |= sometimes(rng, 0.2, contact_s=wants.get("contact_s", 2) + rng.randint(0, 4))
        limits |= sometimes(rng, 0.2, cost=rng.randint(0, 9)) | sometimes(
            rng, 0.25, min_gap_s=rng.randint(0, 3)
        )
    if "share" not in wants:
        goal |= sometimes(rng, 0.2, kind=rng.choice(["downlink", "ttc"]))
        goal |= sometimes(rng, 0.15, stations=[rng.choice(document["stations"])["id"]])
        goal |= sometimes(rng, 0.3, start=at(rng.randint(-2, 4))) | sometimes(
            rng, 0.3, end=at(horizon_s + rng.randint(-4, 6))
        )
        goal |= sometimes(rng, 0.4, every_s=rng.randint(horizon_s // 3, horizon_s))
    return goal | {"wants": wants, "limits": limits}


def _flown(rng, document):
    start = rng.randint(-5, 3)
    return window(start, start + rng.randint(1, 3)) | {
        "satellite": rng.choice(document["satellites"])["id"],
        "station": rng.choice(document["stations"])["id"],
        "kind": rng.choice(["downlink", "ttc", "combined"]),
        "cost": rng.randint(0, 3),
    }


def random_split_plan(seed, **shape):
    return random_goal_plan(seed, **{"tasks": 2 + seed % 3} | shape, more=add_parts)


def random_storage_plan(seed, **shape):
    def more(rng, document):
        if rng.random() < 0.2:
            add_parts(rng, document)
        add_storage(rng, document)

    return random_goal_plan(seed, **{"tasks": 2 + seed % 3} | shape, more=more)


def add_parts(rng, document):
    antennas = {
        station["id"]: [each["id"] for each in station["antennas"]] for station in document["stations"]
    }
    for task in document["tasks"]:
        options = task.get("options", [task])
        if rng.random() < 0.55 and not any("downlink" in each and "ttc" in each for each in options):
            duration_s = rng.randint(3, 7)
            task |= {
                "duration_s": duration_s,
                "max_parts": rng.choice([2, 2, 3]),
                "min_part_s": rng.randint(1, 3),
            }
            task |= {
                "min_duration_s": rng.choice([None, rng.randint(1, duration_s)]),
                "pin": task.get("pin") and {},
            }
        for option in options:
            lead = rng.choice(antennas[option["station"]])
            others = [name for names in antennas.values() for name in names if name != lead]
            if others and rng.random() < 0.3:
                option |= {
                    "antennas": None,
                    "array": [lead, *rng.sample(others, rng.randint(1, min(2, len(others))))],
                }
    document["goals"] = document["goals"] if rng.random() < 0.5 else []


def add_storage(rng, document):
    document["rules"]["objective"] = rng.choice(["data"] * 5 + ["tasks"])
    document["goals"] = document["goals"] if rng.random() < 0.3 else []
    for number, satellite in enumerate(document["satellites"]):
        if number == 0 or rng.random() < 0.8:
            starts = [rng.randint(-2, HORIZON_S) for _ in range(rng.randint(0, 3))]
            satellite["storage"] = {
                "capacity_gbit": rng.choice([0.3, 0.55, 1.5]),
                "initial_gbit": rng.choice([0, 0.12, 0.3]),
                "acquisitions": [
                    window(t, t + rng.randint(1, 6), rate_mbps=rng.choice([40, 100, 330])) for t in starts
                ],
            } | sometimes(rng, 0.15, initial_at=at(rng.randint(-1, 5)))
