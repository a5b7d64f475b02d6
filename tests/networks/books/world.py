"""Random plans and changes for a small network, with every feature. Windows crowd into a few hours a day."""

from passplan.domain.times import format_time, round_down
from tests.support.random_plans import sometimes

HOUR_S, DAY_S = 3600, 86_400
START = round_down("2090-01-02T00:00:00Z")  # Ahead of the clock, so that a role's key shares this time.
ANTENNAS = {"NORTH": ["N1", "N2"], "SOUTH": ["S1"]}
SITES = {"NORTH": (68, 21), "SOUTH": (-53, -71)}
MISSIONS = {"S0": "ALPHA", "S1": "ALPHA", "S2": "BETA"}
_BUSY_EVERY_S = 3 * HOUR_S


def span(start, length_s):
    return {"start": format_time(start), "end": format_time(start + length_s)}


def soon(rng, now):
    """A time within a busy spell, which may be under way."""
    spell = now // _BUSY_EVERY_S + rng.choices([0, 1, 2, 3, 9, 400], [10, 30, 20, 10, 10, 1])[0]
    return max(now - 120, spell * _BUSY_EVERY_S) + 60 * rng.randrange(25)


def plan(rng, now, names):
    return {
        "rules": rules(rng),
        "stations": [station(rng, name) for name in ANTENNAS],
        "satellites": [satellite(rng, name, now) for name in MISSIONS],
        "tasks": [task(rng, next(names), now, may_pin=False) for _ in range(rng.randint(2, 7))],
        "goals": [goal(rng, name, now) for name in rng.sample("ABC", rng.randint(0, 2))],
    }


def rules(rng):
    return {
        "objective": rng.choice(["tasks", "time", "cost", "data", "value"]),
        "antenna_switch_s": rng.choice([0, 60, 300]),
        "recorder_switch_s": rng.choice([0, 60]),
    }


def station(rng, name):
    antennas = [
        {
            "id": antenna,
            "cost_per_contact": rng.choice([0, 5, 20]),
            "cost_per_minute": rng.choice([0, 0, 1.5]),
        }
        | sometimes(rng, 0.1, bands=["S"])
        | sometimes(rng, 0.15, billing_step_s=60)
        for antenna in ANTENNAS[name]
        if rng.random() < 0.95 or antenna.endswith("1")
    ]
    recorder = {
        "id": f"{name}-R",
        "channels": rng.randint(1, 2),
        "channel_rate_mbps": 200,
        "total_rate_mbps": 400,
    }
    latitude_deg, longitude_deg = SITES[name]
    return (
        {"id": name, "antennas": antennas, "latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
        | {"min_elevation_deg": 25}
        | sometimes(rng, 0.8 * (name == "NORTH"), recorders=[recorder])
        | sometimes(rng, 0.5, confirms=True)
        | sometimes(rng, 0.1, min_contact_s=120)
        | sometimes(rng, 0.1, max_contact_s=400)
        | sometimes(rng, 0.2, max_elevation_deg=60)
        | sometimes(rng, 0.2, min_ttc_elevation_deg=35)
        | sometimes(rng, 0.3, lead_s=rng.choice([0, 900, 4 * HOUR_S]))
    )


def satellite(rng, name, now=None):
    """With `now`, its storage has an amount and acquisitions."""
    storage = {"capacity_gbit": rng.choice([60, 200])}
    if now is not None:
        storage |= {
            "initial_gbit": rng.choice([0, 50]),
            "acquisitions": [acquisition(rng, now) for _ in range(2)],
        }
    return {
        "id": name,
        "mission": MISSIONS[name],
        "norad_id": 1 + int(name[1]),
        "channel_rates_mbps": [rng.choice([50, 100])],
        "imaging": rng.random() < 0.4,
        "exclusive": rng.random() < 0.3,
        "weight": rng.choice([None, None, 3]),
        "passes": _pass_settings(rng) or None,
    } | sometimes(rng, 1 if name == "S0" else 0.6, storage=storage)


def _pass_settings(rng):
    return (
        sometimes(rng, 0.25, kind=rng.choice(["ttc", "combined"]))
        | sometimes(rng, 0.2, min_length_s=150)
        | sometimes(rng, 0.2, max_length_s=180)
        | sometimes(rng, 0.15, min_sun_elevation_deg=rng.choice([-12, 0]))
    )


def outage(rng, now):
    start = rng.choice([now, now, now - 200, now - 2 * HOUR_S, soon(rng, now)])
    if rng.random() < 0.7:
        return span(start, rng.choice([100, 900, 4 * HOUR_S, DAY_S]))
    every_s = rng.choice([3 * _BUSY_EVERY_S, DAY_S])
    repeats = span(start - every_s * rng.choice([0, 0, 5]), rng.choice([100, 900])) | {"every_s": every_s}
    return repeats | sometimes(rng, 0.3, until=format_time(start + 2 * every_s + 50))


def acquisition(rng, now):
    return span(now + rng.randrange(6 * HOUR_S), rng.choice([300, 900, DAY_S])) | {
        "rate_mbps": rng.choice([2, 80])
    }


def task(rng, name, now, may_pin=True, satellites=tuple(MISSIONS)):
    kinds = rng.choice([["downlink"]] * 4 + [["ttc"], ["downlink", "ttc"]])
    is_split = len(kinds) == 1 and rng.random() < 0.25
    options = [_option(rng, now, kinds) for _ in range(rng.choice([2, 3, 4] if is_split else [1, 1, 1, 2]))]
    fields = {"id": name, "satellite": rng.choice(satellites)}
    fields |= {"options": options} if options[1:] else options[0]
    if is_split:
        fields |= {"duration_s": rng.choice([600, 900]), "max_parts": rng.choice([2, 3]), "min_part_s": 120}
        fields |= sometimes(rng, 0.3, min_duration_s=420)
    elif len(kinds) == 1:
        fields |= sometimes(rng, 0.25, duration_s=240) | sometimes(rng, 0.15, min_duration_s=120)
    fields |= sometimes(rng, 0.2, priority=rng.choice(["urgent", "important"]))
    fields |= sometimes(rng, 0.6, requested=rng.random() < 0.2) | sometimes(rng, 0.1, downlink_band="X")
    fields |= sometimes(rng, 0.2, setup_s=60) | sometimes(rng, 0.2, teardown_s=rng.choice([120, 120, 1800]))
    return fields | sometimes(rng, 0.08 * may_pin, pin={})


def _option(rng, now, kinds):
    name, start = rng.choice(["NORTH", "NORTH", "SOUTH"]), soon(rng, now)
    option = {"station": name, **dict.fromkeys(kinds, span(start, rng.choice([300, 420, 600])))}
    option |= sometimes(
        rng, 0.4, peak_elevation_deg=rng.choice([30, 60, 85]), peak_at=format_time(start + 200)
    )
    return option | sometimes(rng, 0.1, array=[ANTENNAS[name][0], "S1" if name == "NORTH" else "N1"])


def own_goal(rng, name, now):
    """One that a mission may set, unless it has too many."""
    wants = rng.choice([{"contacts": 2}, {"contact_s": 600}, {"max_gap_s": 5 * HOUR_S}, {"share": 0.8}])
    fields = {"id": name, "each": rng.choice(["satellite", "mission", "together"]), "wants": wants}
    fields |= sometimes(rng, 0.4, satellites=["S0"])
    if "share" not in wants:
        fields |= sometimes(rng, 0.6, every_s=rng.choice([8 * HOUR_S, DAY_S]))
        fields |= sometimes(rng, 0.3, start=format_time(now - 5000))
    return fields


def goal(rng, name, now):
    wants, limits = {}, {}
    while not wants and not limits:
        wants |= sometimes(rng, 0.3, contacts=rng.randint(1, 2)) | sometimes(rng, 0.3, contact_s=600)
        wants |= sometimes(rng, 0.2, max_gap_s=rng.choice([5 * HOUR_S, 3 * DAY_S])) | sometimes(
            rng, 0.1, share=0.8
        )
        limits |= sometimes(rng, 0.3, contacts=rng.choice([2, 4, 12]))
        limits |= sometimes(rng, 0.2, contact_s=rng.choice([900, 4000]))
        limits |= sometimes(rng, 0.35, cost=rng.choice([30, 100, 400])) | sometimes(rng, 0.15, min_gap_s=600)
    fields = {
        "id": name,
        "each": rng.choice(["satellite", "mission", "together"]),
        "wants": wants,
        "limits": limits,
    }
    fields |= sometimes(rng, 0.2, missions=["ALPHA"]) | sometimes(rng, 0.2, paced=False)
    if "share" not in wants:
        fields |= sometimes(rng, 0.6, every_s=rng.choice([8 * HOUR_S, DAY_S, 7 * DAY_S, 30 * DAY_S]))
        fields |= sometimes(rng, 0.4, start=format_time(now - rng.choice([0, 5000, 6 * DAY_S, 20 * DAY_S])))
        fields |= sometimes(rng, 0.15, end=format_time(now + rng.choice([1, 9]) * DAY_S))
        fields |= sometimes(rng, 0.15, kind="downlink") | sometimes(rng, 0.15, stations=["NORTH"])
    return fields
