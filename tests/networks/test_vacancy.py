"""`free` is held against really asking, in random networks. docs/maintaining.md has the long mode."""

import os
from collections import Counter
from random import Random

from benchmarks.networks.simulation import short_searches
from passplan.domain.times import format_time, round_down
from tests.networks.flying import NOW, START, fleet, near, north, open_network, request_for
from tests.support.builders import antenna, goal, window

NETWORKS = int(os.environ.get("VACANCY_NETWORKS", 4))
HOUR_S = 3600
_ASKED = 8
_WANTS = [{"contacts": 2}, {"contact_s": 900}, {"max_gap_s": 3 * HOUR_S}, {"contacts": 9}]
_LIMITS = [{"contacts": 3}, {"contact_s": 1500}, {"min_gap_s": 1800}, {"cost": 40}]


def open_at_random(desk, rng, has_wants):
    """It is an hour old, with requests and an outage. Its passes are tasks for 5 hours."""
    prices = {"cost_per_contact": rng.choice([None, 10])}
    recorders = [{"id": "R", "channels": 1, "channel_rate_mbps": 100, "total_rate_mbps": 100}]
    stations = [
        north(
            antennas=[antenna("N1", **prices), "N2"][: rng.choice([1, 2])],
            recorders=rng.choice([[], recorders]),
        ),
        near(lead_s=rng.choice([None, HOUR_S])),
    ]
    passes = {"setup_s": rng.choice([0, 300]), "kind": rng.choice(["downlink", "ttc"])}
    satellites = fleet(
        4, exclusive=rng.random() < 0.5, imaging=rng.random() < 0.5, channel_rates_mbps=[50], passes=passes
    )
    each = rng.choice(["satellite", "mission"])
    goals = [goal("most", each=each, every_s=6 * HOUR_S, limits=rng.choice(_LIMITS))][: rng.choice([0, 1])]
    if has_wants:
        goals.append(goal("least", every_s=6 * HOUR_S, wants=rng.choice(_WANTS)))
    settings = {"firm_s": HOUR_S} if has_wants or rng.random() < 0.5 else {}
    rules = {"objective": rng.choice(["tasks", "value", "cost"]), "antenna_switch_s": rng.choice([0, 900])}
    open_network(desk, stations, satellites, 5 / 24, settings, goals=goals, **rules)
    found = desk.get("/passes", end=format_time(START + 7 * HOUR_S))["items"]
    asked = [request_for(each, f"T{n}", requested=True) for n, each in enumerate(rng.sample(found, 5))]
    outage = {"antenna": "N1", **window(NOW + 3 * HOUR_S, NOW + 4 * HOUR_S)}
    desk.change(NOW + HOUR_S, add_tasks=asked, add_outages=[outage])
    return passes


def is_booked(desk, found, passes, firm, **params):
    length_s = round_down(found["end"]) - round_down(found["start"])
    request = request_for(found, duration_s=length_s, **passes)
    events = desk.change(None, params={"dry_run": True, **params}, add_tasks=[request])["events"]
    is_firm_moved = any(each["task"] in firm and each["reason"] != "extended" for each in events)
    return not is_firm_moved and any((each["task"], each["type"]) == ("asked", "booked") for each in events)


def test_a_pass_is_free_if_asking_for_it_gets_it(desk, cleanup):
    cleanup.enter_context(short_searches())
    tally, wrong = Counter(), []
    for seed in range(NETWORKS):
        rng, has_wants = Random(seed), seed % 2 == 1
        desk.api.delete("/v1/networks/main")
        passes = open_at_random(desk, rng, has_wants)
        firm = {name for name, each in desk.contacts().items() if not each.get("tentative")}
        listed = desk.get("/passes", end=format_time(START + 7 * HOUR_S))["items"]
        for found in rng.sample(listed, _ASKED):
            booked = is_booked(desk, found, passes, firm)
            if found["free"] and not booked:  # This test's searches are far shorter than the usual.
                booked = is_booked(desk, found, passes, firm, time_limit_s=1)
            tally["wants" if has_wants else "no wants", f"free {found['free']}", f"booked {booked}"] += 1
            # With wants, the solver may make up for a tentative booking in a way that `free` has not tried.
            if found["free"] != booked and (found["free"] or not has_wants):
                wrong.append((seed, found))
    print(*sorted(tally.items()), sep="\n")
    assert wrong == []
    assert tally["wants", "free False", "booked True"] <= NETWORKS * _ASKED / 20
    assert (
        min(tally[kind, f"free {b}", f"booked {b}"] for kind in ("wants", "no wants") for b in (True, False))
        > 1
    )
