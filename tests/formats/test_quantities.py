"""A quantity reads back exactly in every listed unit, wherever it stands. Any other suffix is a fault."""

import string
from fractions import Fraction
from random import Random

import pytest

from passplan.formats import PassOptions, read_document, read_plan
from passplan.formats.options import parse_station
from passplan.formats.quantities import measures
from passplan.formats.quantities.measures import Style
from tests.formats.support import DAY, faults, file, workbook

# Written out again from the manual, so that the reader's own tables are not their own check.
_BITS = {
    "kbit": 10**3,
    "Mbit": 10**6,
    "Gbit": 10**9,
    "Tbit": 10**12,
    "Mb": 10**6,
    "Gb": 10**9,
    "gigabits": 10**9,
}
_BYTES = {"kB": 10**3, "MB": 10**6, "GB": 10**9, "TB": 10**12, "MiB": 2**20, "GiB": 2**30, "Mbyte": 10**6}
_DATA = _BITS | {name: 8 * size for name, size in _BYTES.items()}
_MONEY = {
    "€": 1,
    "$": 1,
    "EUR": 1,
    "usd": 1,
    "k€": 1000,
    "kUSD": 1000,
    "k": 1000,
    "M€": 10**6,
    "ct": Fraction(1, 100),
}
UNITS = {
    measures.DURATION: {
        **{
            "ms": Fraction(1, 1000),
            "s": 1,
            "sec": 1,
            "seconds": 1,
            "m": 60,
            "min": 60,
            "Minutes": 60,
            "h": 3600,
        },
        **{
            "hr": 3600,
            "hrs": 3600,
            "HOURS": 3600,
            "d": 86_400,
            "day": 86_400,
            "days": 86_400,
            "weeks": 604_800,
        },
    },
    measures.SIZE: {name: Fraction(bits, 10**9) for name, bits in _DATA.items()},
    measures.RATE: {
        name + per: Fraction(bits, 10**6) for name, bits in _DATA.items() for per in ("ps", "/s", "/sec")
    }
    | {"mbps": 1, "MBPS": 1, "kbps": Fraction(1, 1000)},
    measures.MONEY: _MONEY,
    measures.CONTACT_PRICE: {"€": 1, "€/pass": 1, "USD per contact": 1},
    measures.MINUTE_PRICE: {"€": 1, "€/min": 1, "$ per hour": Fraction(1, 60), "ct/s": Fraction(60, 100)},
    measures.SHARE: {"%": Fraction(1, 100), "percent": Fraction(1, 100)},
    measures.ALTITUDE: {"m": 1, "metres": 1, "km": 1000, "ft": Fraction("0.3048")},
    measures.ANGLE: {"°": 1, "deg": 1, "degrees": 1},
    measures.LATITUDE: {"N": 1, "S": -1, "°N": 1, "° S": -1, "deg south": -1},
    measures.LONGITUDE: {"E": 1, "W": -1, "°e": 1, "° West": -1},
}


def spellings(rng, hundredths):
    whole, rest = divmod(hundredths, 100)
    yield f"{whole}.{rest:02}"
    yield f"{whole},{rest:02}"
    yield f"{hundredths}e-2"
    if whole >= 1000:
        for mark, point in ((",", "."), (".", ","), (" ", ","), ("\u202f", ","), ("'", ".")):
            yield f"{whole:,}".replace(",", mark) + f"{point}{rest:02}"


@pytest.mark.parametrize("measure", UNITS, ids=lambda measure: measure.examples[:20])
def test_every_listed_unit_and_spelling_reads_back_exactly(measure):
    rng, is_angle = Random(1), "°" in "".join(UNITS[measure])
    for unit, factor in UNITS[measure].items():
        for _ in range(20):
            hundredths = rng.randrange(9000 if is_angle else 10 ** rng.randint(2, 8))
            value = float(Fraction(hundredths, 100) * factor)
            for numeral in spellings(rng, hundredths):
                assert measure.read(numeral + rng.choice(["", " ", "\xa0"]) + unit) == value, (numeral, unit)
                assert measure.read(numeral, Style(unit)) == value, (numeral, unit)


@pytest.mark.parametrize("measure", UNITS, ids=lambda measure: measure.examples[:20])
def test_any_other_suffix_is_a_fault(measure):
    rng, own = Random(2), list(UNITS[measure])
    others = ["baud", "months", "per orbit", "x", "?", "min max", "MHz", "1 2"]
    others += [
        unit
        for unit in ("min", "Gbit", "Mbps", "€", "%", "km", "deg", "N", "E")
        if not _may_be_its(measure, unit)
    ]
    others += ["".join(rng.choices(string.ascii_letters, k=rng.randint(7, 9))) for _ in range(200)]
    others += [rng.choice(own) + rng.choice(["q", "/orbit", " approx", "+", "²"]) for _ in range(200)]
    for suffix in others:
        with pytest.raises(ValueError):
            measure.read(f"{rng.randint(1, 59)}.5 {suffix}")
        with pytest.raises(ValueError):
            measure.read("12", Style(suffix))


def _may_be_its(measure, unit):
    return unit in UNITS[measure] or (unit == "deg" and measure in (measures.LATITUDE, measures.LONGITUDE))


@pytest.mark.parametrize(
    ("measure", "typed", "value"),
    [
        *(
            (measures.DURATION, typed, 5400)
            for typed in ("1 h 30 min", "1h30m", "1 hour and 30 minutes", "PT1H30M", "1:30:00")
        ),
        *((measures.DURATION, typed, 86_400) for typed in ("daily", "P1D")),
        *((measures.MONEY, typed, 2500) for typed in ("€2.5k", "EUR 2 500", "$2,500.00")),
        (measures.MONEY, "1,000,000", 10**6),
        *(
            (measures.LATITUDE, typed, -52.5125)
            for typed in ("52°30'45\"S", "S 52 30 45", "-52:30:45", "52° 30.75\u2032 S")
        ),
    ],
)
def test_compound_forms(measure, typed, value):
    assert measure.read(typed) == value


@pytest.mark.parametrize(
    ("measure", "typed", "cause"),
    [
        (measures.MONEY, "2.000", "thousands"),
        (measures.MONEY, "€2,000", "thousands"),
        (measures.SIZE, "2 gb", "bits or bytes"),
        (measures.RATE, "60 MB/S", "bits or bytes"),
        (measures.DURATION, "3 M", "not read"),
        (measures.DURATION, "1h30", "number"),
        (measures.DURATION, "30 min 1 h", "largest first"),
        (measures.LATITUDE, "5 E", "swapped"),
        (measures.LATITUDE, "-5 S", "both"),
        (measures.LATITUDE, "52°30'15s", "seconds or south"),
        (measures.LATITUDE, "52°75'", "60"),
    ],
)
def test_what_has_two_readings_is_a_fault(measure, typed, cause):
    with pytest.raises(ValueError, match=cause):
        measure.read(typed)


def plan_of(**sheets):
    resources = {
        "Stations": [["id"], ["GS"]],
        "Antennas": [["id", "station"], ["A1", "GS"]],
        "Satellites": [["id"], ["S"]],
    }
    return read_plan(workbook(**resources | sheets).data)


def test_cells_and_titles_have_units():
    plan = plan_of(
        Stations=[["id", "Latitude", "Longitude (°W)", "altitude_km"], ["GS", "52.0 S", 5, 1.5]],
        Antennas=[["id", "station", "cost_per_minute", "Switch min"], ["A1", "GS", "€3.50", 2]],
        Satellites=[["id", "Channel rates (MBps)", "Storage"], ["S", "60; 30", "2 TB"]],
        Goals=[
            ["id", "Wants contacts (per day)", "Budget (k€ per day)", "Weight (1-100)"],
            ["g", 4, 2.5, 3],
            ["h", 1],
        ],
    )
    [station], [satellite], goal = plan.stations, plan.satellites, plan.goals[0]
    assert (station.latitude_deg, station.longitude_deg, station.altitude_m) == (-52, -5, 1500)
    assert (station.antennas[0].cost_per_minute, station.antennas[0].switch_s) == (3.5, 120)
    assert (satellite.channel_rates_mbps, satellite.storage.capacity_gbit) == ([480, 240], 16_000)
    assert (goal.every_s, goal.wants.contacts, goal.limits.cost, goal.weight) == (86_400, 4, 2500, 3)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["id", "Wants contacts (per day)", "Budget (k€)"], ["g", 4, 2.5]], "one period"),
        ([["id", "Wants contacts (per day)", "every_s"], ["g", 4, "1 week"]], "one period"),
        ([["id", "Wants contacts (per orbit)"], ["g", 4]], "not read"),
        ([["id", "Budget"], ["g", "2.000"]], "thousands"),
        ([["id", "Budget"], ["g", "€5"], ["h", "5 USD"]], "another currency"),
        ([["id", "Share (%)"], ["g", 0.8]], "keeps 80% as 0.8"),
    ],
)
def test_a_title_or_a_cell_that_is_not_wholly_understood_is_a_fault(rows, cause):
    [fault] = faults(plan_of, Goals=rows)
    assert cause in fault


def test_yaml_has_units_and_json_has_none():
    text = (
        "goals: [{every_s: 1 day, wants: {contact_s: '40 min', share: 80%}, limits: {cost: 2k€}}]\nid: 5 min"
    )
    [goal] = read_document(text.encode())["goals"]
    assert goal == {"every_s": 86_400, "wants": {"contact_s": 2400, "share": 0.8}, "limits": {"cost": 2000}}
    assert read_document(b'{"every_s": "1 day"}') == {"every_s": "1 day"}
    kept = "a: {name: Tromsø 密云, pin: , b: null, latitude_deg: 52.100, channel_rates_mbps: [450,450]}"
    assert read_document(kept.encode())["a"]["latitude_deg"] == 52.1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("limits: {cost: 2,000}", "'000' is a key with no value, since a comma"),
        ("x: {name: 密云, antenna: N1, N2\n  }", "'N2' is a key with no value"),
        ("rules: {antenna_switch_s:120}", "'antenna_switch_s:120' is a key with no value; put a space"),
        ("cost: 2.000", "thousands"),
        ("channel_rates_mbps: [1,500]", "one rate or two"),
        ("every_s: 2 months", "not read"),
    ],
)
def test_yaml_that_would_lose_a_word_is_a_fault(text, cause):
    [fault] = faults(read_document, file(text).data)
    assert fault.startswith("line 1") and cause in fault


def test_options_have_units():
    options = PassOptions(**DAY, contact_s="10 min", every_h="1 day", channel_rates_mbps="60 MB/s")
    assert (options.contact_s, options.every_h, options.channel_rates_mbps) == (600, 24, [480])
    assert PassOptions(**DAY, contact_s="600", every_h="1.5").every_h == 1.5
    station = parse_station("Troll,72°S,2.5E,1.27km")
    assert (station.latitude_deg, station.longitude_deg, station.altitude_m) == (-72, 2.5, 1270)
