"""Changes to what satellites acquire and have on board, made in a plan's document."""

from collections.abc import Iterator
from typing import Any

from passplan.domain.derive.changes import PlanChanges
from passplan.domain.errors import Fault, fault
from passplan.domain.plan.storage import Storage
from passplan.domain.storage.flows import told_from

Row = dict[str, Any]


def change_storage(document: Row, changes: PlanChanges) -> Iterator[Fault]:
    stores = {row["id"]: row.get("storage") for row in document["satellites"]}
    for field, apply in (
        ("remove_acquisitions", _remove),
        ("add_acquisitions", _add),
        ("set_on_board", _correct),
    ):
        for index, change in enumerate(getattr(changes, field)):
            if not (storage := stores.get(change.satellite)):
                why = (
                    "this satellite has no storage"
                    if change.satellite in stores
                    else "the plan has no satellite with this id"
                )
                yield fault([field, index, "satellite"], change.satellite, why)
            elif refusal := apply(storage, change):
                yield fault([field, index, refusal[0]], change.model_dump()[refusal[0]], refusal[1])


def _add(storage: Row, new: Any) -> tuple[str, str] | None:
    storage.setdefault("acquisitions", []).append(new.model_dump(exclude={"satellite"}))
    return None


def _remove(storage: Row, removal: Any) -> tuple[str, str] | None:
    wanted, acquisitions = (
        removal.model_dump(exclude={"satellite"}, exclude_none=True),
        storage.get("acquisitions", []),
    )
    storage["acquisitions"] = [each for each in acquisitions if not wanted.items() <= each.items()]
    return (
        ("start", "this satellite has no such acquisition")
        if storage["acquisitions"] == acquisitions
        else None
    )


def _correct(storage: Row, correction: Any) -> tuple[str, str] | None:
    if correction.at is None:
        return "at", "this field is required"
    if correction.gbit > storage["capacity_gbit"]:
        return "gbit", f"is more than fits: capacity_gbit is {storage['capacity_gbit']:g}"
    known = Storage.model_validate(storage)
    if known.initial_at is not None and correction.at < known.initial_at:
        return "at", f"must not be before {storage['initial_at']}, from which this storage is known"
    storage |= told_from(correction.at, known, correction.gbit).model_dump(mode="json")
    return None
