"""What a network says when it needs somebody.

To add an alert, list its code here and yield its concerns: from `outlook.py` if a revision's state shows
them, or else from `upkeep.py`. The API, the metric and the webhooks need no change.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple, get_args

from pydantic import BaseModel

from passplan.network.views.view import View

AlertCode = Literal[
    "horizon_short",
    "orbits_old",
    "source_failing",
    "webhook_failing",
    "upkeep_failing",
    "unconfirmed",
    "provider_failing",
]
CODES: tuple[AlertCode, ...] = get_args(AlertCode)
_MOST_DETAILS = 10  # In one alert.


class Alert(BaseModel):
    code: AlertCode
    detail: str


class Concern(NamedTuple):
    """One cause of an alert. This is a stored format."""

    code: AlertCode
    detail: str
    since: float = 0  # It counts from this time.
    subject: str = ""  # Concerns with one code and one subject make one alert.
    satellite: str | None = None
    mission: str | None = None  # This mission may know of it.
    station: str | None = None  # And so may this station.
    is_public: bool = False  # Any key may.

    @property
    def identity(self) -> "Concern":
        """What must differ for it to be news."""
        return self._replace(detail="", since=0)

    def is_shown_in(self, view: View, satellites: Sequence[str] = ()) -> bool:
        filters = ((view.missions, self.mission), (view.stations, self.station), (satellites, self.satellite))
        return self.is_public or all(own in wanted for wanted, own in filters if wanted)


class News(NamedTuple):
    """A change in a network's concerns. This is a stored format."""

    network: str
    revision: int  # The one in force.
    at: str
    is_unattended: bool  # The network has had `days` or `sources`, so its webhooks expect news.
    before: Sequence[Concern]
    after: Sequence[Concern]

    @classmethod
    def from_document(cls, document: Sequence[Any]) -> "News":
        stored = cls(*document)
        return stored._replace(before=concerns_in(stored.before), after=concerns_in(stored.after))

    def told_to(self, view: View, satellites: Sequence[str]) -> dict[str, Any] | None:
        """None if no alert in this view began or ended."""
        before = _alerts(self.before, view, satellites)
        after = _alerts(self.after, view, satellites)
        if before.keys() == after.keys():
            return None
        return {
            "type": "alerts",
            "network": self.network,
            "revision": self.revision,
            "at": self.at,
            "events": [],
            "began": [alert.model_dump() for key, alert in after.items() if key not in before],
            "ended": [alert.model_dump() for key, alert in before.items() if key not in after],
            "alerts": [alert.model_dump() for alert in after.values()],
        }


def concerns_in(rows: Iterable[Sequence[Any]]) -> list[Concern]:
    return [Concern(*row) for row in rows]


def alerts_in(concerns: Iterable[Concern], view: View) -> list[Alert]:
    return list(_alerts(concerns, view, ()).values())


def _alerts(
    concerns: Iterable[Concern], view: View, satellites: Sequence[str]
) -> dict[tuple[str, str], Alert]:
    details: defaultdict[tuple[AlertCode, str], list[str]] = defaultdict(list)
    for concern in concerns:
        if concern.is_shown_in(view, satellites):
            details[concern.code, concern.subject].append(concern.detail)
    return {key: Alert(code=key[0], detail=_joined(own)) for key, own in details.items()}


def _joined(details: list[str]) -> str:
    shown = details[:_MOST_DETAILS]
    if more := len(details) - len(shown):
        shown.append(f"There are {more:,} more like these.")
    return " ".join(shown)
