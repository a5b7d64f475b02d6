"""How a network with `days` keeps its passes that far ahead."""

import hashlib
from typing import NamedTuple

from passplan.domain.plan.model import Task
from passplan.formats.imports.pass_ids import is_named_as_a_pass
from passplan.network.past import DAY_S
from passplan.network.state import State

STEP_S = 3600  # It predicts this much more each time.
_EDGE_S = 1200  # A pass that begins so near the end of a prediction, and is cut by it, waits for the next.
_NOTICE_S = 600  # For the change to have its turn.
_SITE = {
    "id",
    "latitude_deg",
    "longitude_deg",
    "altitude_m",
    "horizon_mask",
    "min_elevation_deg",
    "min_peak_elevation_deg",
    "max_elevation_deg",
    "min_ttc_elevation_deg",
}


class Span(NamedTuple):
    start: int
    end: int


def basis_of(state: State) -> str:
    """A digest of all that decides the passes, beside the orbits. A whole new plan may lack any of them."""
    digest = hashlib.sha256(str(state.extension.plans).encode())
    for station in state.resources.stations:
        digest.update(station.model_dump_json(include=_SITE).encode())
    for satellite in state.resources.satellites:
        digest.update(satellite.model_dump_json(include={"id", "norad_id", "passes"}).encode())
    return digest.hexdigest()[:16]


def extension_due_at(state: State) -> int | None:
    if state.settings.days is None:
        return None
    due_at = state.extension.until - _ahead_s(state)
    is_due = due_at <= state.now or state.extension.basis != basis_of(state)
    return 0 if is_due else due_at  # The network's time may be ahead of the clock.


def span_to_extend(state: State) -> Span:
    """Only the far end is predicted again, unless the basis has changed."""
    known = state.extension
    start = known.until - STEP_S if known.basis == basis_of(state) else state.now
    return Span(max(state.now, start), max(known.until, state.now + _ahead_s(state) + STEP_S))


def kept_until(state: State) -> int:
    """How far any refresh must predict, so that the next extension leaves no gap."""
    if state.settings.days is None:
        return state.now
    return max(state.extension.until, state.now + _ahead_s(state))


def is_cut_off(task: Task, end: int) -> bool:
    """To book it now would be to move it at the next extension."""
    return is_named_as_a_pass(task) and task.span[1] >= end and task.span[0] > end - _EDGE_S


def _ahead_s(state: State) -> int:
    return round((state.settings.days or 0) * DAY_S) + _EDGE_S + _NOTICE_S
