"""Small plan documents. Times are seconds after T0."""

from passplan.domain.booking import Booking
from passplan.domain.times import format_time, round_down
from passplan.domain.validation.plans import parse_plan

T0 = round_down("2026-06-02T00:00:00Z")


def at(seconds):
    return format_time(T0 + seconds)


def window(start, end, **fields):
    return {"start": at(start), "end": at(end), **fields}


def antenna(id="A1", **fields):
    return {"id": id, **fields}


def recorder(id="R1", channels=2, channel_rate_mbps=100, total_rate_mbps=200, **fields):
    limits = {
        "channels": channels,
        "channel_rate_mbps": channel_rate_mbps,
        "total_rate_mbps": total_rate_mbps,
    }
    return {"id": id, **limits, **fields}


def station(id="GS", antennas=("A1",), recorders=(), **fields):
    """A device is its id or its document."""
    return {
        "id": id,
        "antennas": [antenna(a) if isinstance(a, str) else a for a in antennas],
        "recorders": [recorder(r) if isinstance(r, str) else r for r in recorders],
        **fields,
    }


def satellite(id="SAT", **fields):
    return {"id": id, "channel_rates_mbps": [100], **fields}


def option(downlink=None, ttc=None, station="GS", **fields):
    """A window is a pair of seconds."""
    windows = {kind: window(*span) for kind, span in (("downlink", downlink), ("ttc", ttc)) if span}
    return {"station": station, **windows, **fields}


def task(id, downlink=None, ttc=None, satellite="SAT", **fields):
    own = fields if "options" in fields else option(downlink, ttc, **fields)
    return {"id": id, "satellite": satellite, **own}


def goal(id="G", **fields):
    return {"id": id, **fields}


def plan_document(*tasks, stations=None, satellites=None, goals=None, **rules):
    return {
        "rules": rules,
        "stations": stations or [station()],
        "satellites": satellites or [satellite()],
        "tasks": list(tasks),
        **({"goals": goals} if goals else {}),
    }


def plan(*tasks, **fields):
    return parse_plan(plan_document(*tasks, **fields))


def booking(task, start, end, antenna="A1", recorder=None, option=0):
    return Booking(task, option, antenna, recorder, T0 + start, T0 + end)
