"""What must hold after every revision, by the ledger."""

from itertools import combinations
from typing import NamedTuple

from pytest import approx

from passplan.domain.rules.verify import verify_document
from passplan.domain.times import format_time
from passplan.domain.validation.plans import parse_plan
from tests.networks.books.ledger import amounts, contacts_in, occurrences, outages_in, owners_in, seconds

_LONGEST_HOLD_S = 3600
_EQUIPMENT = {"set_stations", "remove_stations", "set_satellites", "remove_satellites", "set_rules"}
_WHOLE = {"plan", "revert_to"}
# What a change must have, for each reason to be true of a firm booking.
_GROUNDS = {
    "outage": {"add_outages", "set_stations", *_WHOLE},
    "failed": {"failed_contacts"},
    "rejected": {"reject_contacts"},
    "confirmed": {"confirm_contacts"},
    "window_moved": {"orbits", "replace_tasks", *_WHOLE},
    "edit": {"remove_tasks", "replace_tasks", "set_goals", "settings", *_EQUIPMENT, *_WHOLE},
}
_FIRST_LEVELS = {
    "tasks": "scheduled",
    "time": "contact_s",
    "cost": "cost",
    "data": "data_gbit",
    "value": "value",
}


class Step(NamedTuple):
    """One accepted change."""

    asked: set  # Its fields, or its kind.
    is_unstable: bool
    settings: dict
    revision: dict
    schedule: dict
    earlier_plan: dict
    earlier_rows: list
    earlier_planned: list
    confirmed: set = frozenset()  # Contacts, after the change.


def check_all(ledger, step):
    for check in (
        check_replay,
        check_notice,
        check_devices,
        check_limits,
        check_paces,
        check_goal_rows,
        check_storage,
        check_tentative,
        check_reasons,
        check_improvement,
    ):
        check(ledger, step)


def _frozen_until(ledger, step, contact):
    leads_s = {each["id"]: each.get("lead_s", step.settings["lead_s"]) for each in ledger.plan["stations"]}
    return ledger.now + max(leads_s.get(name, step.settings["lead_s"]) for name in contact.stations)


def _is_frozen(ledger, step, contact):
    return contact.start < _frozen_until(ledger, step, contact)


def _is_on_offer(task):
    return task.get("priority", "normal") == "normal" and not task.get("requested") and "pin" not in task


def _is_tentative(ledger, step, task, contacts):
    firm_s = step.settings["firm_s"]
    if not step.confirmed.isdisjoint(contacts):
        return False
    if firm_s is None or not _is_on_offer(task) or any(_is_frozen(ledger, step, each) for each in contacts):
        return False
    return contacts[0].start > ledger.now + firm_s


def _tasks(plan):
    return {task["id"]: task for task in plan["tasks"]}


def check_replay(ledger, step):
    """A task whose parts are all over may stay in the schedule, while it waits for one more."""
    shown = contacts_in(step.schedule["contacts"])
    in_force = {name for name, own in ledger.booked.items() if own and own[-1].end > ledger.now}
    names = in_force | {contact.task for contact in shown}
    assert sorted(shown) == sorted(contact for name in names for contact in ledger.booked[name])


def check_notice(ledger, step):
    for event in step.revision["events"]:
        before, after = contacts_in(event["before"]), contacts_in(event["after"])
        for new in set(after) - set(before):
            if _is_frozen(ledger, step, new):
                assert any(
                    old.antennas == new.antennas and old.start < new.end and new.start < old.end
                    for old in before
                ), event
        if any(_is_frozen(ledger, step, old) for old in set(before) - set(after)):
            assert event["reason"] in _GROUNDS and step.asked != {"orbits"}, event


def check_devices(ledger, step):
    """Outages that have begun stay, and a new contact keeps clear of the switch time of one that is over."""
    last_end = max([ledger.now, *(fact.contact.end + fact.teardown_s for fact in ledger.facts)])
    listed = set(outages_in(ledger.plan, ledger.now - _LONGEST_HOLD_S, last_end))
    rules, devices = ledger.plan.get("rules", {}), {owner[:2] for owner in owners_in(ledger.plan)}
    if step.asked.isdisjoint({"end_outages", "remove_outages"}):
        held_until = max([ledger.now, *(f.contact.end + f.teardown_s for f in ledger.flown.values())])
        for device, start, end in ledger.outages:
            is_listed = any(each[0] == device and each[1] <= held_until and end <= each[2] for each in listed)
            assert is_listed or device not in devices or end <= held_until, (device, start, end)
    ledger.outages &= listed

    satellites = {each["id"] for each in ledger.plan["satellites"]}
    for fact in ledger.facts:
        contact = fact.contact
        for device, start, end in listed if contact.end > ledger.now else ():
            is_met = start < contact.end + fact.teardown_s and contact.start - fact.setup_s < end
            kind, name = device
            assert not (is_met and kind == "antenna" and name in contact.antennas), (
                contact,
                device,
                start,
                end,
            )
            if device == ("satellite", contact.satellite):
                assert end <= contact.start or contact.end <= start, (contact, start, end)
    for new in (fact for fact in ledger.planned if not _is_frozen(ledger, step, fact.contact)):
        for old in ledger.flown.values():
            if set(old.contact.antennas) & set(new.contact.antennas) and old.contact.satellite in satellites:
                free_at = old.contact.end + old.teardown_s + rules.get("antenna_switch_s", 0)
                assert new.contact.start - new.setup_s >= free_at, (old, new)


def check_limits(ledger, step):
    """Flown and frozen contacts may be past a limit that was lowered, but then no other adds to it."""
    for goal in ledger.plan.get("goals", []):
        limits = goal.get("limits", {})
        for facts in ledger.members(goal).values():
            free = [fact for fact in facts if not _is_frozen(ledger, step, fact.contact)]
            for start, end in {ledger.period_of(goal, fact.contact.start) for fact in free} - {None}:
                total, added = (
                    amounts([f for f in own if start <= f.contact.start < end]) for own in (facts, free)
                )
                for name in total.keys() & limits.keys():
                    assert total[name] <= limits[name] or not added[name], (goal, name, total)
            near = [
                f
                for f in facts
                if f.contact.end > ledger.now - 3600 and ledger.period_of(goal, f.contact.start)
            ]
            for one, other in combinations(near, 2) if "min_gap_s" in limits else ():
                is_apart = other.contact.start - one.contact.end >= limits["min_gap_s"]
                assert is_apart or (one not in free and other not in free), (goal, one, other)


def check_paces(ledger, step):
    """Passes on offer never add to a period that is ahead of its pace."""
    tasks = {name: task for name, task in _tasks(ledger.plan).items() if _is_on_offer(task)}
    is_comparable = step.asked.isdisjoint({"orbits", "replace_tasks", *_EQUIPMENT, *_WHOLE})
    if step.settings["firm_s"] is None or not tasks or not is_comparable:
        return
    windows = (
        o[k] for t in tasks.values() for o in t.get("options", [t]) for k in ("downlink", "ttc") if k in o
    )
    horizon = max(seconds(window["end"]) for window in windows)
    if until := ledger.plan.get("history", {}).get("wants_until"):
        horizon = min(horizon, seconds(until))
    had = {fact.contact for fact in step.earlier_planned}
    was_lost = any(event["before"] and event["task"] in tasks for event in step.revision["events"])
    for goal in ledger.plan.get("goals", []):
        period = ledger.period_of(goal, horizon - 1)
        if was_lost or not goal.get("paced", True) or period is None or period[1] == 2**62:
            continue
        start, end = period
        start = start if "every_s" in goal or "start" in goal else None
        for facts in ledger.members(goal).values() if start is not None else ():
            paced = [
                f
                for f in facts
                if f in ledger.planned and f.contact.task in tasks and start <= f.contact.start < end
            ]
            total, added = amounts(paced), amounts([fact for fact in paced if fact.contact not in had])
            for name in total.keys() & goal.get("limits", {}).keys():
                part = goal["limits"][name] * (horizon - start) / (end - start)
                assert total[name] < part + (1 if name == "contacts" else 0.011) or not added[name], (
                    goal,
                    total,
                )


def check_goal_rows(ledger, step):
    goals = {goal["id"]: goal for goal in ledger.plan.get("goals", [])}
    members = {name: ledger.members(goal) for name, goal in goals.items()}
    for row in step.schedule.get("goals", []):
        goal, start, end = goals[row["goal"]], seconds(row["start"]), seconds(row["end"])
        if "share" not in goal.get("wants", {}):  # A share is only of the tasks in the plan.
            start = (ledger.period_of(goal, end - 1) or (start,))[0]
        facts = members[row["goal"]][row["member"]]
        got = amounts([fact for fact in facts if start <= fact.contact.start < end])
        assert row["got"] == approx({name: float(value) for name, value in got.items()}, abs=0.006), (
            goal,
            row,
        )
        for gap in row["gaps"]:
            first, last = seconds(gap["start"]), seconds(gap["end"])
            assert not any(fact.contact.start < last and first < fact.contact.end for fact in facts), row


def check_storage(ledger, step):
    told_from = {each["id"]: each.get("storage", {}).get("initial_at") for each in ledger.plan["satellites"]}
    rows = step.schedule.get("storage", [])
    assert {row["satellite"] for row in rows} == ledger.stores.keys()
    for row in rows:
        name = row["satellite"]
        assert row["initial_gbit"] == approx(ledger.on_board(name, seconds(told_from[name])), abs=1e-4), row


def check_tentative(ledger, step):
    tasks = _tasks(ledger.plan)
    for row in step.schedule["contacts"]:
        name = row["task"]
        assert row.get("tentative", False) == _is_tentative(ledger, step, tasks[name], ledger.booked[name]), (
            row
        )


def check_reasons(ledger, step):
    """A firm booking gives way only to a fact, an edit, a pin, a priority or a task that has begun."""
    tasks, events = _tasks(step.earlier_plan) | _tasks(ledger.plan), step.revision["events"]

    def outranks(event):
        task, parts = tasks.get(event["task"], {}), contacts_in(event["after"])
        has_begun = any(_is_frozen(ledger, step, part) for part in parts)
        return parts and (task.get("priority", "normal") != "normal" or "pin" in task or has_begun)

    for event in events:
        before, reason = contacts_in(event["before"]), event["reason"]
        if not before or reason == "extended" or step.is_unstable:
            continue
        if reason == "improvement":
            assert _is_tentative(ledger, step, tasks[event["task"]], before), event
        elif reason in ("pin", "priority"):
            # A pinned task that is replaced may need more setup time, and keep its own place.
            assert any(map(outranks, events)) or (reason == "pin" and "replace_tasks" in step.asked), event
        else:
            assert not step.asked.isdisjoint(_GROUNDS[reason]), str(event)


def check_improvement(ledger, step):
    """Whatever gave way to a better schedule, the schedule is better than with the old bookings."""
    reasons = {event["reason"] for event in step.revision["events"] if event["before"]}
    if reasons - {"extended"} != {"improvement"} or not step.asked.isdisjoint(
        {"orbits", "replace_tasks", *_WHOLE}
    ):
        return
    plan = parse_plan(ledger.plan, checks_pins=False)
    kept = [row for row in step.earlier_rows if row["task"] in _tasks(ledger.plan)]
    old = verify_document(plan, {"contacts": kept})
    if old.valid:
        first = _FIRST_LEVELS[plan.rules.objective]
        levels = {
            "urgent": 1,
            "important": 1,
            "shortfall": -1,
            "requested": 1,
            first: -1 if first == "cost" else 1,
        }
        before, after = (
            [sign * score.get(name, 0) for name, sign in levels.items()]
            for score in (old.score.model_dump(), step.revision["score"])
        )
        assert after > before, (before, after)


def check_mission_change(before, ledger):
    """A change by ALPHA's key leaves what is not its own, and gives itself no weight."""
    after = ledger.plan

    def of_others(plan):
        grounds = [without_outages(station) for station in plan["stations"]]
        satellites = [undated(each) for each in plan["satellites"] if each["mission"] != "ALPHA"]
        goals = [goal for goal in plan.get("goals", []) if goal.get("owner") != "ALPHA"]
        return plan.get("rules"), grounds, satellites, goals

    def undated(satellite):
        """What is over leaves the plan with any change. `check_storage` has the amount on board."""
        storage, now = satellite.get("storage", {}), format_time(ledger.now)
        to_come = [
            each | {"start": max(each["start"], now)}
            for each in storage.get("acquisitions", [])
            if each["end"] > now
        ]
        week = ledger.now, ledger.now + 7 * 86_400
        outages = sorted(span for each in satellite.get("outages", []) for span in occurrences(each, *week))
        return satellite | {"storage": (storage.get("capacity_gbit"), to_come), "outages": outages}

    def without_outages(station):
        """The plan in force shows them as flown parts leave them."""
        antennas = [each | {"outages": None} for each in station["antennas"]]
        return station | {"outages": None, "antennas": antennas, "recorders": None}

    assert of_others(before) == of_others(after)
    for goal in after.get("goals", []):
        if goal.get("owner") == "ALPHA":
            assert goal["missions"] == ["ALPHA"] and goal.keys().isdisjoint({"limits", "weight"}), goal
    weights = {task["id"]: task.get("weight") for task in before["tasks"]}
    assert all(task.get("weight") == weights.get(task["id"]) for task in after["tasks"])


def check_log(ledger, rows, since):
    flown = [fact for fact in ledger.flown.values() if fact.contact.start >= since]
    counted = [row for row in rows if row["outcome"] != "failed"]
    assert sorted(contacts_in(counted)) == sorted(fact.contact for fact in flown)
    assert sum(row["cost"] for row in counted) == approx(float(sum(fact.cost for fact in flown)), abs=1e-3)
    failed = {(seconds(row["start"]), row["task"]) for row in rows if row["outcome"] == "failed"}
    assert failed == {key for key in ledger.failed if key[0] >= since}
    succeeded = {(seconds(row["start"]), row["task"]) for row in rows if row["outcome"] == "succeeded"}
    assert succeeded == {key for key in ledger.succeeded & ledger.flown.keys() if key[0] >= since}


def check_usage(ledger, desks):
    for role, own in (("operator", {}), ("mission", {"mission": "ALPHA"}), ("station", {"station": "NORTH"})):
        for by in ("mission", "satellite", "station", "antenna"):
            expected, rows = ledger.usage(by, **own), desks[role].get("/usage", by=by)["items"]
            assert [row["member"] for row in rows] == sorted(expected), (role, by)
            for row in rows:
                got = [row[name] for name in ("contacts", "contact_s", "cost", "failed")]
                assert got == approx(list(map(float, expected[row["member"]])), abs=1e-5), (role, by, row)
