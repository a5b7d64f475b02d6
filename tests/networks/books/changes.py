"""The kinds of change. Each gives some fields of a list of changes, for the books as they stand."""

from passplan.domain.times import format_time
from tests.networks.books import world
from tests.networks.books.answers import answer as station_answer
from tests.networks.books.ledger import occurrences, owners_in, seconds
from tests.networks.books.world import DAY_S, HOUR_S
from tests.support.random_plans import sometimes

_MOST_TASKS = 14


def _pick(books, rng, key):
    rows = books.ledger.plan.get(key, [])
    return rng.sample(rows, min(1, len(rows)))


def nothing(books, rng, now):
    return {}


def new_tasks(books, rng, now):
    room = _MOST_TASKS - len(books.ledger.plan["tasks"])
    return {
        "add_tasks": [world.task(rng, next(books.names), now) for _ in range(min(room, rng.randint(1, 4)))]
    }


def replaced_task(books, rng, now):
    edits = [
        {"pin": {}},
        {"priority": "urgent"},
        {"requested": True},
        {"pin": None},
        {"setup_s": 120},
        None,
    ]
    tasks = []
    for task in _pick(books, rng, "tasks"):
        edit = rng.choice(edits)
        if edit is None and "downlink" in task:
            edit = {"downlink": world.span(seconds(task["downlink"]["start"]) + rng.choice([-90, 90]), 420)}
        tasks.append(task | edit if edit else world.task(rng, task["id"], now))
    return {"replace_tasks": tasks}


def removed_task(books, rng, now):
    return {"remove_tasks": [task["id"] for task in _pick(books, rng, "tasks")]}


def ended_teardown(books, rng, now):
    held = [
        each
        for each in books.ledger.flown.values()
        if each.contact.end <= now < each.contact.end + each.teardown_s
    ]
    return {"remove_tasks": [fact.contact.task for fact in held[:1]]}


def own_task(books, rng, now):
    task = world.task(rng, next(books.names), now, may_pin=False, satellites=["S0", "S1"])
    return {"add_tasks": [task | sometimes(rng, 0.1, weight=5)]}


def own_goal(books, rng, now):
    return {"set_goals": [world.own_goal(rng, rng.choice("CMN"), now)]}


def own_outage(books, rng, now):
    return {"add_outages": [{"satellite": rng.choice(["S0", "S1"]), **world.outage(rng, now)}]}


def new_outage(books, rng, now):
    kind, name, _ = rng.choice(list(owners_in(books.ledger.plan)))
    return {"add_outages": [{kind: name, **world.outage(rng, now)}]}


def ended_outage(books, rng, now):
    outages = [
        ({kind: name} | sometimes(rng, 0.5, every_s=outage.get("every_s")), start)
        for kind, name, row in owners_in(books.ledger.plan)
        for outage in row.get("outages", [])
        for start, end in occurrences(outage, now, max(now, seconds(outage["start"])) + DAY_S)
        if end > now
    ]
    if not outages:
        return {}
    outage, start = rng.choice(outages)
    if start < now:
        return {"end_outages": [outage]}
    if rng.random() < 0.5:  # As a station or a mission would.
        return {"end_outages": [outage | world.span(start, 0)]}
    return {"remove_outages": [outage | {"start": format_time(start)}]}


def failure(books, rng, now):
    recent = [own for own in books.ledger.booked.values() if own and abs(own[-1].end - now) < DAY_S]
    if not recent:
        return {}
    parts = rng.choice(recent)
    part = rng.choice([None, rng.randrange(len(parts))])
    return {"failed_contacts": [{"task": parts[0].task, "part": part}]}


def success(books, rng, now):
    begun = [own for own in books.ledger.booked.values() if own and now - DAY_S < own[0].start < now]
    if not begun:
        return {}
    return {"succeeded_contacts": [{"task": rng.choice(begun)[0].task, "part": rng.choice([None, 0])}]}


def new_goal(books, rng, now):
    return {"set_goals": [world.goal(rng, rng.choice("ABC"), now)]}


def removed_goal(books, rng, now):
    return {"remove_goals": [goal["id"] for goal in _pick(books, rng, "goals")]}


def going_back(books, rng, now):
    return {"revert_to": rng.randint(max(1, books.revision - rng.choice([3, 50])), books.revision)}


def equipment(books, rng, now):
    present = {each["id"] for key in ("stations", "satellites") for each in books.ledger.plan[key]}
    return rng.choice(
        [
            {"set_stations": [world.station(rng, rng.choice(list(world.ANTENNAS)))]},
            {"set_satellites": [world.satellite(rng, rng.choice(list(world.MISSIONS)))]},
            {"set_rules": world.rules(rng)},
            {"remove_stations": ["SOUTH"]} if "SOUTH" in present and rng.random() < 0.3 else {},
            {"remove_satellites": ["S2"]} if "S2" in present and rng.random() < 0.3 else {},
            {"set_stations": [world.station(rng, name) for name in sorted(world.ANTENNAS.keys() - present)]},
            {
                "set_satellites": [
                    world.satellite(rng, name) for name in sorted(world.MISSIONS.keys() - present)
                ]
            },
        ]
    )


def storage(books, rng, now):
    name = rng.choice(sorted(books.ledger.stores))
    [storage] = [each["storage"] for each in books.ledger.plan["satellites"] if each["id"] == name]
    to_come = [each for each in storage.get("acquisitions", []) if seconds(each["start"]) > now]
    at = format_time(now - rng.choice([0, 0, 400, 5 * HOUR_S]))
    return rng.choice(
        [
            {"add_acquisitions": [{"satellite": name, **world.acquisition(rng, now)}]},
            {"add_acquisitions": [{"satellite": name, **world.acquisition(rng, now)}]},
            {"remove_acquisitions": [{"satellite": name, **each} for each in to_come[:1]]},
            {"set_on_board": [{"satellite": name, "gbit": rng.choice([0, 25, 55]), "at": at}]},
        ]
    )


WEIGHTS = {
    nothing: 2,
    new_tasks: 8,
    replaced_task: 2,
    removed_task: 1,
    ended_teardown: 1,
    new_outage: 4,
    ended_outage: 3,
    failure: 2,
    success: 2,
    station_answer: 4,
    new_goal: 2,
    removed_goal: 1,
    going_back: 1,
    equipment: 3,
    storage: 3,
}
# Some of these are about what is not the mission's, and are then refused.
OF_A_MISSION = [own_task, own_goal, own_goal, own_outage, ended_outage, storage, failure, removed_goal]
