"""The windows that a provider offers become tasks, as the passes of a refresh do."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from operator import attrgetter

from passplan.domain.errors import Fault, fault
from passplan.domain.plan.measures import Window
from passplan.domain.plan.model import PassSettings, Plan, Station, Task
from passplan.domain.validation.plans import still_valid
from passplan.domain.wording import listed
from passplan.formats.imports.pass_ids import MOST_SLIP_S, PassIds, is_named_as_a_pass
from passplan.formats.options import KIND_WINDOWS
from passplan.network.providers.terms import terms_of
from passplan.network.state import IN_PLAN, State
from passplan.providers.adapter import Offer


def offers_basis(state: State, station: Station) -> str:
    """A digest of all that decides which tasks a provider's offers make."""
    digest = hashlib.sha256(
        f"{state.extension.plans} {station.model_dump_json(exclude={'outages'})}".encode()
    )
    for satellite in state.resources.satellites:
        digest.update(satellite.model_dump_json(include={"id", "passes"}).encode())
    return digest.hexdigest()[:16]


def task_for(plan: Plan, station: Station, name: str, offer: Offer) -> Task:
    settings = _settings_of(plan, offer.satellite)
    window = Window.model_construct(start=offer.start, end=offer.end)
    return Task(
        id=name,
        satellite=offer.satellite,
        station=station.id,
        peak_elevation_deg=offer.peak_elevation_deg,
        **dict.fromkeys(KIND_WINDOWS[settings.kind or "downlink"], window),
        **settings.model_dump(include={"priority", "setup_s", "teardown_s"}, exclude_none=True),
    )


def with_offers(
    state: State, station: Station, span: tuple[int, int], offers: Sequence[Offer], reserved: Collection[str]
) -> tuple[Plan, list[Fault]]:
    """The offers take the place of the station's passes that lie within the span."""
    plan = state.bare_plan()
    known = {
        name: entry
        for name, entry in state.entries.items()
        if entry.task.station == station.id and is_named_as_a_pass(entry.task) and not entry.is_by_hand
    }
    tasks = {task.id: task for task in plan.tasks}
    open_to_change = {
        name
        for name, entry in known.items()
        if entry.status == "open" and span[0] <= entry.span[0] and entry.span[1] <= span[1]
        if name not in reserved and not entry.confirmations
    }
    ids = PassIds((entry.task for entry in known.values()), state.entries.keys() - known.keys())
    fresh = []
    for satellite, own in groupby(sorted(_usable(plan, station, offers)), attrgetter("satellite")):
        pieces = list(own)
        names = ids.name(satellite, station.id, [(each.start, each.end) for each in pieces], MOST_SLIP_S)
        for name, offer in zip(names, pieces, strict=True):
            if name in open_to_change:
                fresh.append(_moved(tasks[name], offer, state.settings.tolerance_s))
            # A pass that is over, or that was removed or rejected, does not come back.
            elif name not in known or known[name].status not in (*IN_PLAN, "over", "removed"):
                fresh.append(task_for(plan, station, name, offer))
    valid = {task.id: task for task in still_valid(plan, fresh)}
    warnings = []
    if unfit := sorted({task.satellite for task in fresh if task.id not in valid}):
        message = f"the offers for {listed(unfit)} are left out; does each have its channel_rates_mbps?"
        warnings.append(fault(["satellites"], None, message))
    kept = {name: task for name, task in tasks.items() if name in valid or name not in open_to_change}
    return plan.model_copy(update={"tasks": list((kept | valid).values())}), warnings


def _settings_of(plan: Plan, name: str) -> PassSettings:
    return next((each.passes for each in plan.satellites if each.id == name and each.passes), PassSettings())


def _usable(plan: Plan, station: Station, offers: Sequence[Offer]) -> Iterator[Offer]:
    """A window that is longer than the longest contact is cut into pieces that can all be booked."""
    assert station.provider
    gap_s, satellites = terms_of(station.provider).gap_s, {satellite.id for satellite in plan.satellites}
    by_slot = {offer[:3]: offer for offer in offers if offer.satellite in satellites}
    for offer in by_slot.values():
        settings = _settings_of(plan, offer.satellite)
        least_peaks_deg = filter(None, (settings.min_peak_elevation_deg, station.min_peak_elevation_deg))
        if offer.peak_elevation_deg is not None and offer.peak_elevation_deg < max(
            least_peaks_deg, default=-90
        ):
            continue
        least_s = max(settings.min_length_s or 1, station.min_contact_s or 1)
        most_s = min(
            filter(None, (settings.max_length_s, station.max_contact_s, offer.end - offer.start)), default=1
        )
        for start in range(offer.start, offer.end - least_s + 1, most_s + gap_s):
            yield offer._replace(start=start, end=min(offer.end, start + most_s))


def _moved(task: Task, offer: Offer, tolerance_s: int) -> Task:
    """The task keeps its kind and its edits. A window that is no longer all on offer cannot stay."""
    start, end = task.span
    if 0 <= start - offer.start <= tolerance_s and 0 <= offer.end - end <= tolerance_s:
        return task
    window = Window.model_construct(start=offer.start, end=offer.end)
    windows = {kind: window for kind in ("downlink", "ttc") if getattr(task, kind)}
    return task.model_copy(update=windows | {"peak_elevation_deg": offer.peak_elevation_deg, "peak_at": None})
