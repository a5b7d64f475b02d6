"""Small crowded plans in which goals, prices, parts, arrays, storage and pins all meet."""

from random import Random

from benchmarks.generator.small import Row, crowded_plan, maybe, random_window
from passplan.domain.errors import InvalidInputError
from passplan.domain.validation.plans import parse_plan


def mixed_plan(seed: int, most_tasks: int = 12) -> Row:
    rng = Random(seed)
    while True:
        count = rng.randint(1, most_tasks)
        horizon_s = max(600, count * rng.choice([100, 200, 400]))
        plan = crowded_plan(rng, count, horizon_s)
        plan["rules"]["objective"] = rng.choice(["tasks", "time", "cost", "data"])
        plan["goals"] = [_goal(rng, f"G{n}", horizon_s) for n in range(rng.choice([0, 1, 1, 2]))]
        _add_prices(rng, plan)
        _add_parts_and_pins(rng, plan)
        _add_storage(rng, plan, horizon_s)
        try:
            parse_plan(plan)
        except InvalidInputError:  # Its pins clash.
            continue
        return plan


def _goal(rng: Random, name: str, horizon_s: int) -> Row:
    wants: Row = {}
    limits: Row = {}
    while not wants and not limits:
        wants |= maybe(rng, 0.35, contacts=rng.randint(1, 2))
        wants |= maybe(rng, 0.35, contact_s=rng.randint(120, 900))
        wants |= maybe(rng, 0.3, max_gap_s=rng.randint(horizon_s // 4, horizon_s))
        wants |= maybe(rng, 0.15, share=rng.choice([0.5, 1]))
        limits |= maybe(rng, 0.2, contacts=rng.randint(2, 4))
        limits |= maybe(rng, 0.15, contact_s=rng.randint(900, 1500))
        limits |= maybe(rng, 0.15, cost=rng.randint(20, 150))
        limits |= maybe(rng, 0.2, min_gap_s=rng.randint(30, 300))
    goal = {"id": name, "each": rng.choice(["satellite", "satellite", "together"])}
    goal |= maybe(rng, 0.3, weight=rng.randint(2, 5))
    if "share" not in wants:
        goal |= maybe(rng, 0.3, every_s=horizon_s // 2)
    return goal | {"wants": wants, "limits": limits}


def _add_prices(rng: Random, plan: Row) -> None:
    for station in plan["stations"]:
        for antenna in station["antennas"]:
            antenna |= maybe(rng, 0.4, cost_per_contact=rng.choice([5, 12.5, 40]))
            antenna |= maybe(rng, 0.4, cost_per_minute=rng.choice([0.35, 3, 4.99]))


def _add_parts_and_pins(rng: Random, plan: Row) -> None:
    antennas = {station["id"]: [each["id"] for each in station["antennas"]] for station in plan["stations"]}
    for task in plan["tasks"]:
        if "duration_s" in task:
            task |= maybe(rng, 0.6, max_parts=rng.choice([2, 2, 3]), min_part_s=task["duration_s"] // 3)
        task |= maybe(rng, 0.04, pin={})
        for option in task.get("options", [task]):
            own = antennas[option["station"]]
            if len(own) > 1:
                option |= maybe(rng, 0.15, array=rng.sample(own, 2))


def _add_storage(rng: Random, plan: Row, horizon_s: int) -> None:
    for number, satellite in enumerate(plan["satellites"]):
        acquisitions = [random_window(rng, horizon_s, 60, 300) | {"rate_mbps": 900} for _ in range(2)]
        storage = {"capacity_gbit": 400, "initial_gbit": rng.choice([0, 200]), "acquisitions": acquisitions}
        if number == 0 or rng.random() < 0.6:
            satellite["storage"] = storage
