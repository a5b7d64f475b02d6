"""A fake of AWS Ground Station, made from botocore's model and AWS's user guide. It shares no code with us.

Where those two are silent, it takes the reading that is harder on a client: a list leaves out a contact that
is only partly between its times, a booked pass is no longer on offer, and a repeated request books again.
"""

import math
import os
import uuid
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from benchmarks.providers.aws_model import breaches, operation_at, service_model
from benchmarks.providers.loopback import Call, LoopbackServer, Reply

REGION = "us-east-2"
ACCOUNT = "111122223333"
PROFILE_ID = str(uuid.UUID(int=1))
PROFILE_ARN = f"arn:aws:groundstation:{REGION}:{ACCOUNT}:mission-profile/{PROFILE_ID}"
KEY_ID = "MADEUPKEYID"
SESSION_TOKEN = "made-up-session-token"
NOTICE_S = 15 * 60
HORIZON_S = 7 * 86_400
LONGEST_CONTACT_S = 20 * 60
PRE_PASS_S = POST_PASS_S = 120
LIVE = ("SCHEDULING", "SCHEDULED", "PREPASS", "PASS", "POSTPASS")
BILLED = ("SCHEDULED", "PREPASS", "PASS", "POSTPASS", "COMPLETED", "FAILED", "CANCELLED")

Mishap = Literal[
    "throttled",
    "broken",  # It answers 531, and has done nothing.
    "broken_after",  # It answers 531, although it has done what was asked.
    "request_lost",
    "answer_lost",
    "refused",  # For ReserveContact: at once.
    "refused_later",  # For ReserveContact: SCHEDULING ends in FAILED_TO_SCHEDULE.
]


class Pass(NamedTuple):
    station: str
    satellite: str
    start: int
    end: int
    peak_elevation_deg: float = 45.0


@dataclass
class Contact:
    station: str
    satellite: str
    start: int
    end: int
    asked_at: float
    tags: dict[str, str] = field(default_factory=dict)
    id: str = field(default_factory=lambda: str(uuid.uuid4()))
    is_doomed: bool = False  # Its SCHEDULING will fail.
    ended_as: str | None = None  # CANCELLED or AWS_CANCELLED.
    outcome: str = "COMPLETED"  # Or FAILED, or AWS_FAILED.

    @property
    def minutes(self) -> int:
        return math.ceil((self.end - self.start) / 60)


class _AwsError(Exception):
    def __init__(self, code: str, message: str, parameter: str | None = None) -> None:
        self.code = code
        self.document = {"message": message} | ({"parameterName": parameter} if parameter else {})


def satellite_arn(satellite: str) -> str:
    return f"arn:aws:groundstation::{ACCOUNT}:satellite/{uuid.uuid5(uuid.NAMESPACE_OID, satellite)}"


def config_for(station: str, satellites: list[str], **more: int) -> dict[str, Any]:
    """A station's `provider.config`."""
    arns = {
        name: {"satellite_arn": satellite_arn(name), "mission_profile_arn": PROFILE_ARN}
        for name in satellites
    }
    return {"region": REGION, "ground_station": station, "satellites": arns, **more}


class FakeAws(LoopbackServer):
    def __init__(self, clock: Callable[[], float], passes: list[Pass]) -> None:
        super().__init__()
        self.clock = clock
        self.passes = passes
        self.contacts: dict[str, Contact] = {}
        self.antennas = 2  # At each station. With two, a repeated request does book twice.
        self.scheduling_s = 120
        self.listing_lag_s = 0  # A new contact is in no list for this long.
        self.lists_tags = True
        self.page_size = 100
        self.quota_contacts = 100
        self.quota_minutes = 1000
        self.mishap: Callable[[str], Mishap | None] = lambda operation: None
        self.before_answer: Callable[[str], None] = lambda operation: None
        self.calls: Counter[str] = Counter()
        self.refused_at_once: list[Pass] = []
        self.breaches: list[str] = []  # Of the model, by either side.

    def environment(self) -> dict[str, str]:
        """With these, the SDK looks nowhere else for an endpoint or for credentials."""
        return {
            "AWS_ENDPOINT_URL": self.url,
            "AWS_ENDPOINT_URL_GROUNDSTATION": self.url,
            "AWS_IGNORE_CONFIGURED_ENDPOINT_URLS": "false",
            "AWS_ACCESS_KEY_ID": KEY_ID,
            "AWS_SECRET_ACCESS_KEY": "made-up-secret-key",
            "AWS_SESSION_TOKEN": SESSION_TOKEN,
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "AWS_MAX_ATTEMPTS": "1",  # The SDK's pauses between attempts are in real time.
            "no_proxy": "127.0.0.1",
        }

    def status(self, contact: Contact) -> str:
        now = self.clock()
        if contact.ended_as:
            return contact.ended_as
        if now < contact.asked_at + self.scheduling_s:
            return "SCHEDULING"
        if contact.is_doomed:
            return "FAILED_TO_SCHEDULE"
        stages = {
            "SCHEDULED": contact.start - PRE_PASS_S,
            "PREPASS": contact.start,
            "PASS": contact.end,
            "POSTPASS": contact.end + POST_PASS_S,
        }
        return next((stage for stage, until in stages.items() if now < until), contact.outcome)

    def having(self, *statuses: str) -> list[Contact]:
        with self.lock:
            return [each for each in self.contacts.values() if self.status(each) in statuses]

    def billed_minutes(self) -> Counter[str]:
        """At each station, for the tagged contacts that are booked, flown or cancelled by their owner."""
        minutes: Counter[str] = Counter()
        for contact in self.having(*BILLED):
            if contact.tags:
                minutes[contact.station] += contact.minutes
        return minutes

    def add(self, contact: Contact) -> Contact:
        with self.lock:
            self.contacts[contact.id] = contact
        return contact

    def answer(self, call: Call) -> Reply | None:
        operation, in_path = operation_at(call.method, call.path)
        asked = (call.document or {}) | in_path
        self.calls[operation.name] += 1
        mishap = self.mishap(operation.name)
        if mishap == "request_lost":
            return None
        if mishap == "throttled":  # An error of every AWS service, which no service's model lists.
            return Reply(429, {"message": "Rate exceeded"}, {"x-amzn-ErrorType": "ThrottlingException"})
        try:
            reply = Reply(200, self._perform(operation, asked, call, mishap))
            self.breaches += breaches(operation.output_shape, reply.document, f"{operation.name}'s answer")
        except _AwsError as error:
            reply = self._error_reply(operation, error)
        self.before_answer(operation.name)
        return None if mishap == "answer_lost" else reply

    def _perform(self, operation: Any, asked: dict[str, Any], call: Call, mishap: Mishap | None) -> Any:
        if found := list(breaches(operation.input_shape, asked, operation.name)):
            self.breaches += found
            raise _AwsError("InvalidParameterException", found[0])
        if mishap == "broken":
            raise _AwsError("DependencyException", "A dependency failed")
        if f"Credential={KEY_ID}/" not in call.headers.get("authorization", ""):
            if operation.name == "ListContacts" and "AVAILABLE" not in asked["statusList"]:
                return {"contactList": []}
            raise _AwsError("ResourceNotFoundException", "This account has no such resource")
        actions: dict[str, Callable[[], dict[str, Any]]] = {
            "ListContacts": lambda: self._list(asked),
            "ReserveContact": lambda: self._reserve(asked, mishap),
            "DescribeContact": lambda: self._shown(self._contact(asked)),
            "CancelContact": lambda: self._cancel(self._contact(asked)),
            "GetMissionProfile": lambda: {"missionProfileId": PROFILE_ID, "missionProfileArn": PROFILE_ARN},
        }
        document = actions[operation.name]()
        if mishap == "broken_after":
            raise _AwsError("DependencyException", "A dependency failed")
        return document

    def _error_reply(self, operation: Any, error: _AwsError) -> Reply:
        shape = service_model().shape_for(error.code)
        if error.code not in [each.name for each in operation.error_shapes]:
            self.breaches.append(f"{operation.name} has no error {error.code}")
        self.breaches += breaches(shape, error.document, error.code)
        status = shape.metadata["error"]["httpStatusCode"]
        return Reply(status, error.document, {"x-amzn-ErrorType": error.code})

    def _list(self, asked: dict[str, Any]) -> dict[str, Any]:
        listed_until = self.clock() - self.listing_lag_s
        found = [
            self._shown(contact, self.lists_tags)
            for contact in self.contacts.values()
            if asked["startTime"] <= contact.start and contact.end <= asked["endTime"]
            if contact.asked_at <= listed_until and self.status(contact) in asked["statusList"]
        ]
        if "AVAILABLE" in asked["statusList"]:
            found += self._available(asked)
        for name in ("groundStation", "satelliteArn", "missionProfileArn"):
            if name in asked:
                found = [each for each in found if each[name] == asked[name]]
        first = int(asked.get("nextToken", "from-0").removeprefix("from-"))
        after = first + min(asked.get("maxResults", 100), self.page_size)
        more = {"nextToken": f"from-{after}"} if after < len(found) else {}
        return {"contactList": found[first:after], **more}

    def _available(self, asked: dict[str, Any]) -> list[dict[str, Any]]:
        earliest = max(asked["startTime"], self.clock() + NOTICE_S)
        latest = min(asked["endTime"], self.clock() + HORIZON_S)
        passes = [each for each in self._passes(asked) if earliest <= each.start and each.end <= latest]
        live = self.having(*LIVE)
        offered = []
        for each in passes:
            rivals = _in_the_way(live, each.station, each.start, each.end)
            if len(rivals) < self.antennas and all(rival.satellite != each.satellite for rival in rivals):
                peak = {"value": each.peak_elevation_deg, "unit": "DEGREE_ANGLE"}
                offered.append(_basics(each) | {"contactStatus": "AVAILABLE", "maximumElevation": peak})
        return offered

    def _passes(self, asked: dict[str, Any]) -> list[Pass]:
        for name in ("groundStation", "satelliteArn", "missionProfileArn"):
            if name not in asked:
                raise _AwsError("InvalidParameterException", f"{name} is required", name)
        at_station = [each for each in self.passes if each.station == asked["groundStation"]]
        if not at_station:
            raise _AwsError("InvalidParameterException", "No such ground station", "groundStation")
        names = {satellite_arn(name): name for name in {each.satellite for each in self.passes}}
        if asked["satelliteArn"] not in names or asked["missionProfileArn"] != PROFILE_ARN:
            raise _AwsError("ResourceNotFoundException", "No such satellite or mission profile")
        return [each for each in at_station if each.satellite == names[asked["satelliteArn"]]]

    def _reserve(self, asked: dict[str, Any], mishap: Mishap | None) -> dict[str, Any]:
        start, end, now = asked["startTime"], asked["endTime"], self.clock()
        around = next((each for each in self._passes(asked) if each.start <= start < end <= each.end), None)
        if start < now + NOTICE_S or end > now + HORIZON_S:
            raise _AwsError("InvalidParameterException", "It is too soon or too far ahead", "startTime")
        if end - start > LONGEST_CONTACT_S:
            raise _AwsError("InvalidParameterException", "It is too long", "endTime")
        if around is not None and mishap == "refused":
            self.refused_at_once.append(around)
        if around is None or mishap == "refused":
            raise _AwsError("InvalidParameterException", "No antenna is available then", "startTime")
        contact = Contact(around.station, around.satellite, start, end, now, asked.get("tags", {}))
        live = self.having(*LIVE)
        minutes = sum(each.minutes for each in [*live, contact])
        if len(live) >= self.quota_contacts or minutes > self.quota_minutes:
            raise _AwsError("ResourceLimitExceededException", "The account's quota is used up")
        is_full = len(_in_the_way(live, contact.station, start, end)) >= self.antennas
        contact.is_doomed = is_full or mishap == "refused_later"
        return {"contactId": self.add(contact).id}

    def _cancel(self, contact: Contact) -> dict[str, Any]:
        status = self.status(contact)
        if status not in ("SCHEDULING", "SCHEDULED") or contact.start < self.clock() + NOTICE_S:
            raise _AwsError("InvalidParameterException", f"It is {status}, and cannot be cancelled now")
        contact.ended_as = "CANCELLED"
        return {"contactId": contact.id}

    def _contact(self, asked: dict[str, Any]) -> Contact:
        if asked["contactId"] not in self.contacts:
            raise _AwsError("ResourceNotFoundException", "No such contact")
        return self.contacts[asked["contactId"]]

    def _shown(self, contact: Contact, has_tags: bool = True) -> dict[str, Any]:
        status = self.status(contact)
        shown = _basics(contact) | {"contactId": contact.id, "contactStatus": status}
        if has_tags:
            shown["tags"] = contact.tags
        if "FAILED" in status or status == "AWS_CANCELLED":
            shown["errorMessage"] = "The antenna is not available"
        return shown


def _in_the_way(live: list[Contact], station: str, start: int, end: int) -> list[Contact]:
    gap_s = PRE_PASS_S + POST_PASS_S
    return [
        each
        for each in live
        if each.station == station and not each.is_doomed
        if each.start < end + gap_s and start < each.end + gap_s
    ]


def _basics(span: Pass | Contact) -> dict[str, Any]:
    return {
        "groundStation": span.station,
        "satelliteArn": satellite_arn(span.satellite),
        "missionProfileArn": PROFILE_ARN,
        "startTime": span.start,
        "endTime": span.end,
        "region": REGION,
    }
