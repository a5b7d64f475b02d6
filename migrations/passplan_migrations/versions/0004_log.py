"""The setting firm_s, and each network's log, which is rebuilt from its revisions.

Every delta is rewritten, so that it holds rows of the log in place of the history of revision 0003.
"""

import gzip
import hashlib
import heapq
import json
from datetime import datetime
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

Row = dict[str, Any]
Key = tuple[int, str]  # A contact's start and its task.

_BATCH = 50
_COST_UNITS = 6000
_BOOKED = ("open", "over")


def upgrade() -> None:
    op.add_column("networks", sa.Column("firm_s", sa.Integer))
    types: dict[str, Any] = {
        **{
            "network": sa.String(32),
            "start": sa.BigInteger,
            "task_digest": sa.String(32),
            "end": sa.BigInteger,
        },
        **{"satellite": sa.Text, "mission": sa.Text, "station": sa.Text, "kind": sa.String(16)},
        **{"cost": sa.BigInteger, "outcome": sa.String(16), "document": sa.Text},
    }
    log = op.create_table(
        "log",
        *(sa.Column[Any](name, kind, nullable=False) for name, kind in types.items()),
        sa.PrimaryKeyConstraint("network", "start", "task_digest", name="pk_log"),
        sa.ForeignKeyConstraint(["network"], ["networks.id"], "fk_log_network", ondelete="CASCADE"),
    )
    connection = op.get_bind()
    for network in connection.scalars(sa.text("SELECT id FROM networks")).all():
        if contacts := _rewrite(connection, network):
            connection.execute(log.insert(), [_log_row(network, contact) for contact in contacts])


def _rewrite(connection: sa.Connection, network: str) -> list[Row]:
    """Returns the network's log."""
    read = sa.text(
        "SELECT number, snapshot, document, delta FROM revisions "
        f"WHERE network = :network AND number > :after ORDER BY number LIMIT {_BATCH}"
    )
    write = sa.text("UPDATE revisions SET delta = :delta WHERE network = :network AND number = :number")
    replay, after = _Replay(), 0
    while revisions := connection.execute(read, {"network": network, "after": after}).all():
        for number, snapshot, document, delta in revisions:
            events = json.loads(gzip.decompress(document))["events"]
            new = replay.next(json.loads(gzip.decompress(delta)), events, number == snapshot, number == 1)
            packed = gzip.compress(json.dumps(new, separators=(",", ":")).encode(), compresslevel=3)
            connection.execute(write, {"delta": packed, "network": network, "number": number})
        after = revisions[-1].number
    return list(replay.log.values())


def _cost(contact: Row) -> int:
    length_s = contact["end"] - contact["start"]
    return sum(per_contact + per_second * length_s for _, _, per_contact, per_second in contact["charges"])


def _log_row(network: str, contact: Row) -> Row:
    return {
        "network": network,
        "task_digest": hashlib.sha256(contact["task"].encode()).hexdigest()[:32],
        "station": json.dumps(contact["charges"][0][1]),
        "cost": _cost(contact),
        "document": json.dumps(contact),
        **{name: json.dumps(contact[name]) for name in ("satellite", "mission")},
        **{name: contact[name] for name in ("start", "end", "kind", "outcome")},
    }


def _seconds(text: str) -> int:
    return int(datetime.fromisoformat(text).timestamp())


def _key(text: str) -> Key:
    start, _, task = text.partition(" ")
    return int(start), task


class _Replay:
    """Follows one network through its revisions."""

    def __init__(self) -> None:
        self.log: dict[Key, Row] = {}
        self._recent: set[Key] = set()  # The rows that the new deltas so far keep at hand.
        self._touched: set[Key] = set()  # By the revision in hand.
        self._flown: set[Key] = set()  # The old history.
        self._waiting: list[Key] = []  # A heap of bookings that have not begun. Some are no longer in force.
        self._tasks: dict[str, Row] = {}
        self._parts: dict[str, list[list[Any]]] = {}
        self._satellites: dict[str, Row] = {}
        self._charges: dict[str, list[Any]] = {}
        self._past: Row = {"origin": None, "first_set": {}, "since": None, "starts": {}, "totals": []}

    def next(self, delta: Row, events: list[Row], is_snapshot: bool, is_first: bool) -> Row:
        """The delta in the new format."""
        now, earlier_past, is_oldest = delta["now"], self._past, not self._satellites
        self._touched = set()
        self._begin(now)  # At the prices from before this revision.
        if delta["resources"]:
            # Where older revisions were deleted, a goal is taken to have been there from the start.
            self._set_resources(delta["resources"], 0 if is_oldest and not is_first else now)
        self._set_entries(delta, is_snapshot)
        self._flown = set() if is_snapshot else self._flown - set(map(_key, delta["unflown"]))
        self._flown |= set(map(_key, delta["flown"]))
        self._begin(now)
        for text, flown in delta["flown"].items():
            if _key(text) not in self.log:
                self._add_flown(_key(text), flown, delta["downlinks"].get(text))
            elif is_oldest:  # The prices may have changed since.
                self._reprice(_key(text), round(flown["cost"] * _COST_UNITS))
        for event in events:
            self._follow(event, now)
        since = delta["since"]
        origin = since if self._past["origin"] is None else self._past["origin"]
        self._past = self._past | {"origin": origin, "since": since}

        failed = {key for key in self._touched if self.log[key]["outcome"] == "failed"}
        unlogged = [] if is_snapshot else sorted(failed & self._recent)
        self._recent = (self._recent | self._touched) - failed
        if is_snapshot and since is not None:
            self._recent = {key for key in self._recent if self.log[key]["end"] > since or self._part(key)}
        return {
            **{name: delta[name] for name in ("now", "lead_s", "resources", "forgotten")},
            **{"firm_s": None, "refreshes": 0, "regular": None, "is_replanned": True},
            "past": self._past if is_snapshot or self._past != earlier_past else None,
            "unlogged": unlogged,
            "logged": [
                self.log[key] for key in sorted(self._recent if is_snapshot else self._touched - failed)
            ],
            "entries": {name: [*row, False, []] for name, row in delta["entries"].items()},
        }

    def _set_resources(self, resources: Row, now: int) -> None:
        self._satellites |= {satellite["id"]: satellite for satellite in resources["satellites"]}
        for station in resources["stations"]:
            for antenna in station["antennas"]:
                per_contact = 60 * round(100 * antenna.get("cost_per_contact", 0))
                per_second = round(100 * antenna.get("cost_per_minute", 0))
                self._charges[antenna["id"]] = [antenna["id"], station["id"], per_contact, per_second]
        first_set = {goal["id"]: now for goal in resources.get("goals", [])} | self._past["first_set"]
        self._past = self._past | {"first_set": first_set}

    def _set_entries(self, delta: Row, is_snapshot: bool) -> None:
        for name in list(self._tasks) if is_snapshot else delta["forgotten"]:
            del self._tasks[name], self._parts[name]
        for name, (task, status, parts, *_) in delta["entries"].items():
            self._tasks[name] = task or self._tasks[name]
            self._parts[name] = parts if status in _BOOKED else []
            for part in self._parts[name]:
                heapq.heappush(self._waiting, (part[3], name))

    def _part(self, key: Key) -> list[Any] | None:
        """The booking in force with this key: option, antenna, recorder, start, end, part and partners."""
        return next((part for part in self._parts.get(key[1], ()) if part[3] == key[0]), None)

    def _begin(self, now: int) -> None:
        while self._waiting and self._waiting[0][0] < now:
            key = heapq.heappop(self._waiting)
            part, known = self._part(key), self.log.get(key)
            if part and (known is None or known["end"] != part[4]) and (row := self._contact(key[1], part)):
                self._put(row | {"charges": known["charges"]} if known else row)

    def _contact(self, name: str, booking: list[Any]) -> Row | None:
        number, antenna, recorder, start, end, part, partners = booking
        task, antennas = self._tasks[name], [antenna, *partners]
        satellite = self._satellites.get(task["satellite"])
        if satellite is None or not self._charges.keys() >= set(antennas):
            return None  # They were removed before the oldest revision that is left.
        option = task.get("options", [task])[number or 0]
        kind = "ttc" if "downlink" not in option else "combined" if "ttc" in option else "downlink"
        rates_mbps = task.get("channel_rates_mbps") or satellite.get("channel_rates_mbps", [])
        times = (
            [_seconds(option["downlink"][edge]) for edge in ("start", "end")]
            if kind == "combined"
            else [start, end]
        )
        return {
            **{"task": name, "option": number or 0, "part": part, "satellite": satellite["id"]},
            **{
                "mission": satellite.get("mission", satellite["id"]),
                "kind": kind,
                "start": start,
                "end": end,
            },
            "recorder": recorder,
            "charges": [self._charges[each] for each in antennas],
            "downlink": None if kind == "ttc" else [*times, sum(round(1000 * rate) for rate in rates_mbps)],
            "rates_mbps": rates_mbps,
            "teardown_s": task.get("teardown_s", 0),
            "outcome": "assumed",
        }

    def _add_flown(self, key: Key, flown: Row, downlink: list[Any] | None) -> None:
        """A contact that only the history has. Its antenna is no longer known."""
        satellite = flown["satellite"]
        self._put(
            {
                **{"task": key[1], "option": 0, "part": 0, "satellite": satellite, "kind": flown["kind"]},
                "mission": self._satellites.get(satellite, {}).get("mission", satellite),
                **{"start": key[0], "end": _seconds(flown["end"]), "recorder": None},
                "charges": [["", flown["station"], round(flown["cost"] * _COST_UNITS), 0]],
                "downlink": downlink and downlink[1:],
                **{"rates_mbps": [], "teardown_s": 0},
                "outcome": "assumed",
            }
        )

    def _reprice(self, key: Key, cost: int) -> None:
        """The history has only a contact's whole cost, so its first antenna takes any difference."""
        contact = self.log[key]
        [antenna, station, per_contact, per_second], *others = contact["charges"]
        lead = [antenna, station, per_contact + cost - _cost(contact), per_second]
        self._put(contact | {"charges": [lead, *others]})

    def _follow(self, event: Row, now: int) -> None:
        """A contact that began and was then taken away has failed, unless it was over and nobody said so."""
        for before in event["before"]:
            key = _seconds(before["start"]), event["task"]
            is_gone = key in self.log and not self._part(key) and key not in self._flown
            if is_gone and (event["reason"] == "failed" or self.log[key]["end"] > now):
                self._put(self.log[key] | {"outcome": "failed"})

    def _put(self, contact: Row) -> None:
        key = contact["start"], contact["task"]
        self.log[key] = contact
        self._touched.add(key)
