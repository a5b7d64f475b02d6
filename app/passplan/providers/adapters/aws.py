"""A site of AWS Ground Station, through boto3. Credentials and the endpoint come from the SDK's own chain."""

import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from passplan.domain.fields import NUMERIC, Id, Input, PositiveSeconds, Seconds
from passplan.domain.shapes import parse_as
from passplan.providers.adapter import (
    Adapter,
    NotTakenError,
    Offer,
    ProviderError,
    ProviderTerms,
    RefusedError,
    RemoteBooking,
    RemoteStatus,
)

LABEL_TAG = "passplan"
MOST_PAGES = 200  # Of 100 contacts each.
STATUSES: dict[str, RemoteStatus] = {
    "SCHEDULING": "pending",
    "FAILED_TO_SCHEDULE": "refused",
    "SCHEDULED": "booked",
    "PREPASS": "booked",
    "PASS": "booked",
    "POSTPASS": "booked",
    "COMPLETED": "succeeded",
    "FAILED": "failed",  # By a fault in the customer's set-up.
    "AWS_FAILED": "taken_back",
    "AWS_CANCELLED": "taken_back",
    "CANCELLING": "cancelled",
    "CANCELLED": "cancelled",
}

_CONNECT_TIMEOUT_S = 5  # These two stay within `CALL_TIMEOUT_S`.
_READ_TIMEOUT_S = 20
_QUOTED_CHARS = 300
_UUID = "[a-f0-9]{8}(-[a-f0-9]{4}){3}-[a-f0-9]{12}"
_CONFIG_PARAMETERS = ("groundStation", "missionProfileArn", "satelliteArn")


class _NotFoundError(NotTakenError):
    """AWS does not know the contact, or an ARN of the config."""


# Only these errors are quoted. Another, such as one about a signature, may repeat the session's token.
ERRORS: dict[str, type[ProviderError]] = {
    "InvalidParameterException": RefusedError,
    "ResourceInUseException": RefusedError,
    "ResourceLimitExceededException": NotTakenError,
    "ServiceQuotaExceededException": NotTakenError,
    "ThrottlingException": NotTakenError,
    "AccessDeniedException": NotTakenError,
    "ResourceNotFoundException": _NotFoundError,
    "DependencyException": ProviderError,
}


def _shaped(pattern: str, example: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"must look like {example}")
        return text

    return AfterValidator(check)


Count = Annotated[int, Field(ge=1, le=10**6), NUMERIC]
SatelliteArn = Annotated[
    str,
    _shaped(
        f"arn:aws:groundstation:[-a-z0-9]{{0,50}}:[0-9]{{12}}:satellite/{_UUID}",
        "arn:aws:groundstation::ACCOUNT:satellite/UUID",
    ),
]
ProfileArn = Annotated[
    str,
    _shaped(
        f"arn:aws:groundstation:[-a-z0-9]{{1,50}}:[0-9]{{12}}:mission-profile/{_UUID}",
        "arn:aws:groundstation:REGION:ACCOUNT:mission-profile/UUID",
    ),
]


class Satellite(Input):
    satellite_arn: SatelliteArn
    mission_profile_arn: ProfileArn

    @property
    def account(self) -> str:
        """With its region, as each region has quotas of its own."""
        region, account = self.mission_profile_arn.split(":")[3:5]
        return f"{account}/{region}"


class Config(Input):
    """The defaults of the last four are AWS's default quotas."""

    region: Annotated[str, _shaped("[a-z]{2}(-[a-z]{1,20}){1,2}-[0-9]{1,2}", "us-east-2")]
    ground_station: Annotated[str, _shaped("[ a-zA-Z0-9._:=-]{4,97}", "Ohio 1")]
    satellites: dict[Id, Satellite]
    gap_s: Seconds = 240  # The mission profiles' post-pass and pre-pass times together.
    min_contact_s: PositiveSeconds = 60  # Their minimum viable contact duration.
    max_contact_s: PositiveSeconds = 20 * 60
    horizon_s: PositiveSeconds = 7 * 86_400
    quota_contacts: Count = 100
    quota_s: PositiveSeconds = 1000 * 60

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        satellites = self.satellites.values()
        if not satellites:
            raise ValueError("satellites must name at least one satellite")
        if len({_uuid(each.satellite_arn) for each in satellites}) < len(satellites):
            raise ValueError("two satellites have the same satellite_arn")
        accounts = {each.account for each in satellites}
        if len(accounts) > 1 or not accounts.pop().endswith(f"/{self.region}"):
            raise ValueError(f"every mission_profile_arn must be of one account, and in {self.region}")
        if self.min_contact_s > self.max_contact_s:
            raise ValueError("min_contact_s must not be more than max_contact_s")
        return self


class Aws(Adapter):
    def __init__(self, config: dict[str, Any]) -> None:
        self._config = parse_as(Config, config)
        satellites = self._config.satellites
        self._satellite_of = {_uuid(each.satellite_arn): name for name, each in satellites.items()}
        self._any_satellite = next(iter(satellites.values()))
        self._session: Any = None
        self._clients: dict[bool, Any] = {}  # By whether they may repeat a call.
        self._described_tags: dict[str, dict[str, str]] = {}
        self.place = self._config.ground_station
        self.account = self._any_satellite.account
        self.satellites = satellites.keys()
        self.terms = ProviderTerms(
            notice_s=15 * 60,
            cancel_notice_s=15 * 60,
            horizon_s=self._config.horizon_s,
            min_contact_s=self._config.min_contact_s,
            max_contact_s=self._config.max_contact_s,
            gap_s=self._config.gap_s,
            billing_step_s=60,
            bills=True,
            bills_cancelled=True,
            quota_contacts=self._config.quota_contacts,
            quota_s=self._config.quota_s,
            makes_offers=True,
        )

    def offers(self, start: int, end: int) -> list[Offer]:
        found = []
        with _translated():
            for name in self.satellites:
                for contact in self._contacts(start, end, ["AVAILABLE"], **self._arns(name)):
                    opens = math.ceil(contact["startTime"].timestamp())
                    closes = math.floor(contact["endTime"].timestamp())
                    if start <= opens < closes <= end:
                        found.append(Offer(name, opens, closes, _peak_elevation_deg(contact)))
        return found

    def bookings(self, start: int, end: int) -> list[RemoteBooking]:
        margin_s = self.terms.max_contact_s or 0  # AWS does not say whether it lists one that is partly in.
        with _translated():
            contacts = self._contacts(start - margin_s, end + margin_s, list(STATUSES))
            found = map(self._as_booking, self._with_tags(contacts))
            return [each for each in found if each.start < end and start < each.end]

    def booking(self, reference: str) -> RemoteBooking | None:
        try:
            with _translated():
                return self._as_booking(self._client().describe_contact(contactId=reference))
        except _NotFoundError:
            # With another account's credentials, every contact would seem to be gone. This fails then.
            with _translated():
                profile = _uuid(self._any_satellite.mission_profile_arn)
                self._client().get_mission_profile(missionProfileId=profile)
            return None

    def request(self, satellite: str, start: int, end: int, label: str) -> RemoteBooking:
        with _translated(may_refuse=True):
            # ReserveContact has no idempotency token, so a repeat could book and bill twice.
            answer = self._client(may_repeat=False).reserve_contact(
                groundStation=self.place,
                startTime=start,
                endTime=end,
                tags={LABEL_TAG: label},
                **self._arns(satellite),
            )
            return RemoteBooking(answer["contactId"], satellite, start, end, "pending", label)

    def cancel(self, reference: str) -> None:
        try:
            with _translated(may_refuse=True):
                self._client().cancel_contact(contactId=reference)
        except (RefusedError, _NotFoundError):
            booking = self.booking(reference)
            if booking is not None and booking.status not in ("cancelled", "refused", "taken_back"):
                raise

    def close(self) -> None:
        self._session = None
        while self._clients:
            self._clients.popitem()[1].close()

    def _arns(self, satellite: str) -> dict[str, str]:
        arns = self._config.satellites[satellite]
        return {"satelliteArn": arns.satellite_arn, "missionProfileArn": arns.mission_profile_arn}

    def _contacts(self, start: int, end: int, statuses: list[str], **filters: str) -> list[dict[str, Any]]:
        query = {"groundStation": self.place, "startTime": start, "endTime": end, "statusList": statuses}
        found = []
        for _ in range(MOST_PAGES):
            page = self._client().list_contacts(maxResults=100, **query, **filters)
            found += page["contactList"]
            if not page.get("nextToken"):
                return found
            query["nextToken"] = page["nextToken"]
        raise ProviderError(f"AWS lists more than {MOST_PAGES} pages of contacts")

    def _with_tags(self, contacts: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """A list need not give tags. A contact of ours must never pass for another's, so it is described."""
        references = [contact["contactId"] for contact in contacts if not contact.get("tags")]
        known = self._described_tags
        self._described_tags = tags = {each: known[each] for each in references if each in known}
        for reference in references:
            if reference not in tags:
                tags[reference] = self._client().describe_contact(contactId=reference).get("tags", {})
        return [each | {"tags": each.get("tags") or tags[each["contactId"]]} for each in contacts]

    def _as_booking(self, contact: dict[str, Any]) -> RemoteBooking:
        label = contact.get("tags", {}).get(LABEL_TAG)
        status = contact["contactStatus"]
        if status not in STATUSES:
            raise ProviderError(f"AWS gives a contact the unknown status {status[:40]!r}")
        detail = ""
        if STATUSES[status] in ("refused", "taken_back", "failed"):
            detail = _quoted(status, contact.get("errorMessage"))
        return RemoteBooking(
            reference=contact["contactId"],
            satellite=self._satellite_of.get(_uuid(contact.get("satelliteArn", ""))),
            start=math.floor(contact["startTime"].timestamp()),
            end=math.ceil(contact["endTime"].timestamp()),
            status=STATUSES[status],
            label=label,
            is_foreign=label is None,
            detail=detail,
        )

    def _client(self, may_repeat: bool = True) -> Any:
        if may_repeat not in self._clients:
            self._clients[may_repeat] = self._new_client(may_repeat)
        return self._clients[may_repeat]

    def _new_client(self, may_repeat: bool) -> Any:
        import boto3
        import botocore.config

        logging.getLogger("botocore").setLevel(logging.WARNING)  # Its debug lines hold the session's token.
        retries = {"mode": "standard"} if may_repeat else {"mode": "standard", "total_max_attempts": 1}
        config = botocore.config.Config(
            connect_timeout=_CONNECT_TIMEOUT_S, read_timeout=_READ_TIMEOUT_S, retries=retries
        )
        try:
            self._session = self._session or boto3.Session()
            return self._session.client("groundstation", region_name=self._config.region, config=config)
        except Exception as error:  # The chain may run a program or read a file, and quote either.
            raise NotTakenError(f"the AWS SDK's settings cannot be used: {type(error).__name__}") from None


@contextmanager
def _translated(may_refuse: bool = False) -> Iterator[None]:
    """Turns the SDK's errors into ours, without their text where that could hold a secret."""
    try:
        import boto3  # noqa: F401
        from botocore import exceptions
    except ImportError:
        raise NotTakenError("the worker needs boto3; install passplan with its extra `aws`") from None
    try:
        yield
    except exceptions.ClientError as error:
        raise _error_in(error.response, may_refuse) from None
    except exceptions.NoCredentialsError:
        raise NotTakenError("the worker has no AWS credentials") from None
    except (exceptions.EndpointConnectionError, exceptions.ConnectTimeoutError) as error:
        raise NotTakenError(f"AWS cannot be reached: {type(error).__name__}") from None
    except exceptions.BotoCoreError as error:
        raise ProviderError(f"the call to AWS failed: {type(error).__name__}") from None
    except (KeyError, TypeError, ValueError, AttributeError, RuntimeError) as error:
        raise ProviderError(f"an answer of AWS cannot be read: {type(error).__name__}") from None


def _error_in(answer: dict[str, Any], may_refuse: bool) -> ProviderError:
    code = str(answer.get("Error", {}).get("Code"))
    if code not in ERRORS:
        status = answer.get("ResponseMetadata", {}).get("HTTPStatusCode")
        kind = NotTakenError if status in (401, 403, 429) else ProviderError
        return kind(f"AWS answered {status}: {code[:60]}")
    kind = ERRORS[code]
    if kind is RefusedError and (not may_refuse or answer.get("parameterName") in _CONFIG_PARAMETERS):
        kind = NotTakenError  # The pass is not at fault.
    return kind(f"AWS answered {_quoted(code, answer['Error'].get('Message'))}")


def _quoted(code: str, message: str | None) -> str:
    printable = "".join(filter(str.isprintable, (message or "")[:_QUOTED_CHARS]))
    return f"{code}: {printable}".removesuffix(": ")


def _peak_elevation_deg(contact: dict[str, Any]) -> float | None:
    if (peak := contact.get("maximumElevation")) is None:
        return None
    return math.degrees(peak["value"]) if peak["unit"] == "RADIAN" else peak["value"]


def _uuid(arn: str) -> str:
    """A satellite's ARN may come with a region or without."""
    return arn.rpartition("/")[2]


ADAPTER = Aws
