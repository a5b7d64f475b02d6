"""A revision as a view shows it. It works on the JSON, which is far quicker to read than the model."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from passplan.network.views.refusals import is_in_changes
from passplan.network.views.view import EventFilters, View
from passplan.network.wording import ABOUT_ITSELF, PLAIN_WORDS

Document = dict[str, Any]


class Telling:
    """One revision, for any number of readers."""

    def __init__(self, revision: Document) -> None:
        self._revision = revision

    def to(self, view: View, filters: EventFilters, is_author: bool = False) -> Document:
        if view.is_whole:
            return self._revision | {"events": self._matching(filters)}
        own = (
            _own_event(event, view)
            for event in self._matching(EventFilters(view.stations, (), view.missions))
        )
        # The filters see only what is left of an event, or they would tell of the rest.
        events = [event for event in own if _concerns_stations(event) or not view.stations]
        if any(filters):
            events = Telling({"events": events})._matching(filters)
        hidden: Document = {"score": None, "warnings": [], "events": events}
        if is_author:
            hidden["warnings"] = self._authors_warnings()
        else:
            hidden |= {"author": None, "note": None, "asked": self._own_outages(view)}
        return self._revision | hidden

    def _authors_warnings(self) -> list[Document]:
        warnings = self._revision["warnings"]
        if (self._revision.get("asked") or {}).get("kind") == "orbits":
            return warnings  # A mission's refresh has none about others.
        return [each for each in warnings if is_in_changes(each["path"])]

    def _matching(self, filters: EventFilters) -> list[Document]:
        events = self._revision["events"]
        if not any(filters):
            return events
        found = [
            set().union(*(places.get(name, ()) for name in wanted))
            for wanted, places in zip(filters, self._places, strict=True)
            if wanted
        ]
        return [events[place] for place in sorted(set.intersection(*found))]

    @cached_property
    def _places(self) -> list[dict[str, set[int]]]:
        """For each filter, where the events of each name are."""
        places: list[dict[str, set[int]]] = [defaultdict(set) for _ in EventFilters._fields]
        for place, event in enumerate(self._revision["events"]):
            for of_filter, names in zip(places, _names_in(event), strict=True):
                for name in names:
                    of_filter[name].add(place)
        return places

    def _own_outages(self, view: View) -> Document | None:
        """Of what somebody else asked, a station or a mission learns its own outages."""
        asked = self._revision.get("asked")
        if not asked or (view.missions and view.stations):
            return None
        whose, names = ("mission", view.missions) if view.missions else ("station", view.stations)
        own = {}
        for name in ("add_outages", "end_outages", "remove_outages"):
            if outages := [each for each in asked.get(name, ()) if each.get(whose) in names]:
                own[name] = outages
        return {"kind": asked["kind"], "stability": asked["stability"], **own} if own else None


def _names_in(event: Document) -> tuple[Iterable[str], Iterable[str], Iterable[str]]:
    contacts = event["before"] + event["after"]
    satellites = {event["satellite"], *(contact["satellite"] for contact in contacts)}
    missions = {event["mission"], event.get("former_mission") or event["mission"]}
    return {contact["station"] for contact in contacts}, satellites, missions


def _concerns_stations(event: Document) -> bool:
    """Once it has only the contacts of the stations in view."""
    if event["type"] == "confirmed":
        return [each.get("status") for each in event["before"]] != [
            each.get("status") for each in event["after"]
        ]
    return bool(event["before"] or event["after"])


def _own_event(event: Document, view: View) -> Document:
    """A contact that goes to another station, or a task that goes to another mission, is cancelled."""
    own = {name: value for name, value in event.items() if name != "former_mission"}
    if view.missions and (former := event.get("former_mission")):
        if event["mission"] not in view.missions:
            own |= {"mission": former, "satellite": event["before"][0]["satellite"], "after": []}
        elif former not in view.missions:
            own["before"] = []
    if view.stations:
        for key in ("before", "after"):
            own[key] = [contact for contact in own[key] if contact["station"] in view.stations]
    is_whole = (own["before"], own["after"]) == (event["before"], event["after"])
    if not is_whole and own["type"] != "confirmed":
        own["type"] = "moved" if own["before"] and own["after"] else "booked" if own["after"] else "cancelled"
    if not (is_whole and _is_told_in_full(event, view)):
        own["detail"] = f"{own['task']} is {own['type']}: {PLAIN_WORDS[own['reason']]}."
    return own


def _is_told_in_full(event: Document, view: View) -> bool:
    """Whether its detail names nothing beyond what is the reader's own."""
    if event.get("satellite_out"):
        return not view.stations
    return event["reason"] in (ABOUT_ITSELF if view.missions else ("outage", "failed", "rejected"))
