"""Goals, bands and prices: what is refused, what breaks a rule, and what a schedule says of them."""

import pytest

from passplan.domain.derive.plans import derive_plan
from passplan.domain.errors import InvalidInputError
from passplan.domain.explain.report import report
from passplan.domain.rules.verify import verify
from tests.support.builders import antenna, at, booking, goal, plan, satellite, station, task, window

PASSES = [task("a", (0, 600)), task("b", (1000, 1600)), task("c", (9000, 9600))]
PRICED = [station(antennas=[antenna(cost_per_contact=10, cost_per_minute=0.07)])]


@pytest.mark.parametrize(
    ("fields", "path", "words"),
    [
        ({}, "", "wants nothing and limits nothing"),
        ({"wants": {"contacts": 0}}, "", "wants nothing"),
        ({"wants": {"contacts": 1}, "satellites": ["SAt"]}, ".satellites[0]", "no satellite"),
        ({"wants": {"contacts": 1}, "missions": ["M"]}, ".missions[0]", "no mission"),
        ({"wants": {"contacts": 1}, "stations": ["X"]}, ".stations[0]", "no station"),
        ({"wants": {"contacts": 3}, "limits": {"contacts": 2}}, ".limits.contacts", "below wants.contacts"),
        (
            {"wants": {"max_gap_s": 5}, "limits": {"min_gap_s": 6}},
            ".limits.min_gap_s",
            "above wants.max_gap_s",
        ),
        ({"wants": {"share": 1}, "every_s": 60}, ".every_s", "not allowed beside"),
        ({"wants": {"share": 0.0005}}, ".wants.share", "at most 3 decimals"),
        ({"limits": {"cost": 1.005}}, ".limits.cost", "at most 2 decimals"),
        ({"wants": {"contacts": 1}, "start": at(5), "end": at(5)}, ".end", "after start"),
        ({"wants": {"contacts": 1}, "every_s": 1, "end": at(10**9)}, ".every_s", "limit is 100,000"),
        ({"wants": {"max_gap_s": 1}, "end": at(10**9)}, ".wants.max_gap_s", "could not be counted"),
    ],
)
def test_a_bad_goal_is_refused_at_its_field(fields, path, words):
    with pytest.raises(InvalidInputError) as refusal:
        plan(*PASSES, goals=[goal(**fields)])
    [fault] = refusal.value.faults
    assert fault.path == f"goals[0]{path}" and words in fault.message


@pytest.mark.parametrize(
    "limits", [{"contacts": 1}, {"contact_s": 1199}, {"cost": 21.39}, {"min_gap_s": 401}]
)
def test_a_limit_is_a_rule_and_pins_that_break_it_are_named(limits):
    fields = {"stations": PRICED, "goals": [goal(limits=limits)]}
    [violation] = verify(plan(*PASSES, **fields), [booking("a", 0, 600), booking("b", 1000, 1600)]).violations
    assert (violation.rule, violation.tasks) == ("min_gap" if "min_gap_s" in limits else "limit", ["a", "b"])
    with pytest.raises(InvalidInputError, match=r"pin of a cannot be kept: the goal G for SAT .* a and b"):
        plan(*(each | {"pin": {}} for each in PASSES[:2]), **fields)
    [(name, amount)] = limits.items()
    fields["goals"] = [goal(limits={name: {"cost": 21.4, "min_gap_s": 400}.get(name, amount + 1)})]
    assert verify(plan(*PASSES, **fields), [booking("a", 0, 600), booking("b", 1000, 1600)]).valid


def test_each_period_says_what_it_wanted_and_got():
    wants = {"contact_s": 900, "max_gap_s": 3600}
    day = plan(*PASSES, stations=PRICED, goals=[goal(wants=wants, every_s=7200)])
    findings = report(day, [booking("a", 0, 600), booking("b", 1000, 1600)], None)
    first, second = (each.model_dump(mode="json") for each in findings.goals)
    assert first["got"] == {"contacts": 2, "contact_s": 1200, "cost": 21.4}
    assert first["gaps"] == [window(1600, 9600, over_s=4400)] and first["reason"] == "no_passes"
    assert (second["start"], second["wanted"]["contact_s"], second["reason"]) == (at(7200), 300, "not_placed")
    assert (findings.score.shortfall, findings.score.cost) == (round(1 + 1.223**2, 6), 21.4)


def test_a_miss_names_who_had_the_antenna():
    tasks = task("mine", (0, 600)), task("theirs", (0, 600), satellite="B")
    day = plan(*tasks, satellites=[satellite(), satellite("B")], goals=[goal(wants={"contacts": 1})])
    met, missed = report(day, [booking("theirs", 0, 600)], None).goals
    assert met.met and (missed.member, missed.reason, missed.blocked_by) == (
        "SAT",
        "antennas_busy",
        ["theirs"],
    )
    assert "SAT gets 0 contacts of 1" in missed.detail and "A1 is taken by theirs" in missed.detail


@pytest.mark.parametrize(
    ("fields", "reason", "blocked_by"),
    [
        ({"goals": [goal(wants={"contact_s": 300})], "objective": "cost"}, "not_needed", []),
        ({"goals": [goal(limits={"contact_s": 300})]}, "limit", ["a"]),
    ],
)
def test_what_is_not_needed_or_not_allowed_has_its_own_reason(fields, reason, blocked_by):
    day = plan(*PASSES[:2], stations=PRICED, satellites=[satellite(imaging=True)], **fields)
    findings = report(day, [booking("a", 0, 300)], None)
    assert (findings.unscheduled[0].reason, findings.unscheduled[0].blocked_by) == (reason, blocked_by)
    assert findings.contacts[0].reason == reason


def test_an_antenna_needs_every_band_of_a_contact_in_any_case():
    fields = {
        "stations": [station(antennas=[antenna(bands=["s"]), antenna("A2", bands=["S", "x"])])],
        "satellites": [satellite(downlink_band="Ka", ttc_band="S")],
    }
    day = plan(task("T", (0, 60), (0, 60), downlink_band="X"), **fields)
    assert "A1 does not have the band X" in verify(day, [booking("T", 0, 60)]).violations[0].message
    assert verify(day, [booking("T", 0, 60, "A2")]).valid


def test_changes_set_goals_and_an_old_goal_forgets_what_is_removed():
    goals = [
        goal(name, satellites=names, wants={"contacts": 1})
        for name, names in (("G", ["SAT", "B"]), ("H", ["B"]))
    ]
    day = plan(*PASSES, satellites=[satellite(), satellite("B")], goals=goals)
    [left] = derive_plan(day, {"remove_satellites": ["B"]}).goals
    assert (left.id, left.satellites) == ("G", ["SAT"])
    assert [each.id for each in derive_plan(day, {"remove_goals": ["G"]}).goals] == ["H"]
    with pytest.raises(InvalidInputError, match=r"set_goals\[0\]: wants nothing"):
        derive_plan(day, {"set_goals": [goal("H")]})
