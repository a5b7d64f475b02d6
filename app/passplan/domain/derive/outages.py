"""Adds, ends and removes outages, in a plan's document."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from passplan.domain.derive.changes import OutageEnd, OutageRemoval, PlanChanges
from passplan.domain.errors import Fault, fault
from passplan.domain.occupancy.outages import Owner
from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.plan.outages import Outage
from passplan.domain.validation.outages import MOST_REPEATING

Row = dict[str, Any]
Cut = OutageEnd | OutageRemoval


def owners_in(document: Row) -> dict[Owner, Row]:
    owners = {
        Owner(kind, row["id"]): row for kind in ("station", "satellite") for row in document[f"{kind}s"]
    }
    for station in document["stations"]:
        for kind in ("antenna", "recorder"):
            owners |= {Owner(kind, device["id"]): device for device in station.get(f"{kind}s", [])}
    return owners


def change_outages(owners: dict[Owner, Row], changes: PlanChanges) -> Iterator[Fault]:
    cutting: dict[Owner, _Cuts] = {}
    for field in ("remove_outages", "end_outages"):
        for index, cut in enumerate(getattr(changes, field)):
            owner = cut.owner
            if owner not in owners:
                yield _unknown(field, index, owner)
            elif isinstance(cut, OutageEnd) and cut.end is None:
                yield fault([field, index, "end"], None, "this field is required")
            else:
                if owner not in cutting:
                    cutting[owner] = _Cuts(owners[owner]["outages"])
                if len(cutting[owner].repeating) > MOST_REPEATING:
                    message = f"leaves more than {MOST_REPEATING} outages that repeat, which is the limit"
                    yield fault([field, index], None, message)
                elif not cutting[owner].cut(cut):
                    yield fault([field, index], None, f"this {owner.kind} has no such outage")
    for owner, cuts in cutting.items():
        owners[owner]["outages"] = [outage.model_dump(exclude_none=True) for outage in cuts.outages()]
    for index, new in enumerate(changes.add_outages):
        if new.owner in owners:
            owners[new.owner]["outages"].append(new.model_dump(include=set(Outage.model_fields)))
        else:
            yield _unknown("add_outages", index, new.owner)


def _unknown(field: str, index: int, owner: Owner) -> Fault:
    return fault([field, index, owner.kind], owner.id, f"the plan has no {owner.kind} with this id")


def _new_end(wanted: Cut) -> int:
    new_end = wanted.start if isinstance(wanted, OutageRemoval) else wanted.end
    assert new_end is not None
    return new_end


def _is_meant(wanted: Cut, start: int, end: int) -> bool:
    """Whether the change names this occurrence."""
    if wanted.start is None:
        return start <= _new_end(wanted) <= end
    return wanted.start == start and (isinstance(wanted, OutageEnd) or wanted.end in (None, end))


class _Cuts:
    """One owner's outages. An outage that is cut to no length is dropped when the plan is parsed."""

    def __init__(self, rows: list[Row]) -> None:
        self._single: list[Outage] = []
        self.repeating: list[Outage] = []
        self._by_start: defaultdict[int, list[int]] = defaultdict(list)
        self._at_first = Usage()  # No cut makes an outage longer, so this finds all that may be under way.
        self._add([Outage.model_validate(row) for row in rows])

    def outages(self) -> list[Outage]:
        return self._single + self.repeating

    def cut(self, wanted: Cut) -> bool:
        """False if no outage is meant."""
        is_single_meant = wanted.every_s is None and self._cut_single(wanted)
        return self._cut_repeating(wanted) or is_single_meant

    def _add(self, outages: list[Outage]) -> None:
        for outage in outages:
            if outage.every_s:
                self.repeating.append(outage)
            else:
                self._by_start[outage.start].append(len(self._single))
                self._at_first.holds.append(Hold(outage.start, outage.end, str(len(self._single))))
                self._single.append(outage)

    def _cut_single(self, wanted: Cut) -> bool:
        new_end, is_found = _new_end(wanted), False
        if wanted.start is None:
            near = [int(hold.task) for hold in self._at_first.touching(new_end - 1, new_end + 1)]
        else:
            near = self._by_start[wanted.start]
        for number in near:
            outage = self._single[number]
            if _is_meant(wanted, outage.start, outage.end):
                is_found = True
                end = max(outage.start, min(outage.end, new_end))
                self._single[number] = outage.model_copy(update={"end": end})
        return is_found

    def _cut_repeating(self, wanted: Cut) -> bool:
        before, self.repeating, is_found = self.repeating, [], False
        for outage in before:
            left = _left_of(outage, wanted)
            is_found |= left is not None
            self._add([outage] if left is None else left)
        return is_found


def _left_of(outage: Outage, wanted: Cut) -> list[Outage] | None:
    """What the change leaves of an outage that repeats. None if that outage is not meant."""
    new_end = _new_end(wanted)
    if wanted.every_s not in (None, outage.every_s):
        return None
    if wanted.every_s and wanted.start is None:
        return outage.before(new_end)
    time = new_end if wanted.start is None else wanted.start
    meant = [span for span in outage.occurrences(time - 1, time + 1) if _is_meant(wanted, *span)]
    if not meant:
        return None
    if wanted.every_s:
        return outage.before(new_end)
    start, end = meant[-1]
    return [outage] if end <= new_end else outage.before(max(start, new_end)) + outage.not_begun(end)
