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
