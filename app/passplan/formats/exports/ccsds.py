"""A schedule as a CCSDS 902.1 Simple Schedule, one package of one activity for each row."""

import hashlib
from datetime import UTC, datetime
from typing import Annotated, Literal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pydantic import Field

from passplan.domain.fields import Id, Input
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import Schedule
from passplan.formats.exports.activities import Activity, activities_of, printable, utc

NAMESPACE = "urn:ccsds:schema:cssm:1.0.0"
# The standard's own bands. It tells near-Earth from deep-space use of S, X and Ka, which a plan need not.
_BANDS = {
    band.upper(): band
    for band in "HF VHF UHF L S-NE S-DS C X-NE X-DS Ku K Ka-NE Ka-DS Ka-S V W mm O1 O2".split()  # noqa: SIM905
} | {"S": "S-NE", "X": "X-NE", "KA": "Ka-NE"}
_SERVICES = {"downlink": ("TELEMETRY",), "ttc": ("TELEMETRY", "TELECOMMAND")}


class Header(Input):
    """What a CCSDS file says of itself."""

    ccsds_organization: Annotated[Id, Field(max_length=200)] = Field(
        "passplan", description="Who issues the CCSDS file."
    )
    ccsds_version: int | None = Field(
        None, ge=1, lt=2**31, description="By default, 1 more than the re-plans so far."
    )
    ccsds_status: Literal["OPERATIONAL", "PROVISIONAL", "TEST", "OTHER"] = "OPERATIONAL"


def write_ccsds(schedule: Schedule, plan: Plan, header: Header) -> bytes:
    activities = activities_of(schedule, plan)
    root = Element("simpleSchedule", xmlns=NAMESPACE)
    element = SubElement(
        root,
        "simpleScheduleHeader",
        originatingOrganization=printable(header.ccsds_organization),
        generationTime=_time_code(int(datetime.now(UTC).timestamp())),
        version=str(header.ccsds_version or 1 + (schedule.lineage.replans if schedule.lineage else 0)),
        status=header.ccsds_status,
        inclusionType="OVERLAP_INCLUSION",
    )
    # A receiver replaces what it has for this range, so it must cover the contacts that were dropped too.
    spans = [(task.span[0] - task.setup_s, task.span[1] + task.teardown_s) for task in plan.tasks]
    spans += [(old.start, old.end) for old in schedule.lineage.withdrawn] if schedule.lineage else []
    if spans:
        element.set("startTime", _time_code(min(start for start, _ in spans)))
        element.set("endTime", _time_code(max(end for _, end in spans)))
    if plan.name:
        element.set("description", printable(plan.name))
    root.extend(_package(activity) for activity in activities)
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def _package(activity: Activity) -> Element:
    contact, task, kind, bands = activity
    row = f"/{contact.part}" * task.may_split + f"/{contact.antenna}" * bool(contact.array)
    package = Element(
        "scheduledPackage",
        # This one must be an XML name, which a task's id need not be.
        scheduledPackageId="P-"
        + hashlib.sha256((task.id + row.replace("/", "\0")).encode()).hexdigest()[:20],
        user=printable(task.satellite),
        originatingRequestId=printable(task.id),
    )
    scheduled = SubElement(
        package,
        "scheduledActivity",
        scheduledActivityId=printable(task.id + row),
        activityStatus="COMMITTED" if contact.is_settled else "TENTATIVE",
        siteRef=printable(contact.station),
        apertureRef=printable(contact.antenna),
        beginningOfActivity=_time_code(contact.start - task.setup_s),
        beginningOfTrack=_time_code(contact.start),
        endOfTrack=_time_code(contact.end),
        endOfActivity=_time_code(contact.end + task.teardown_s),
    )
    services = [
        (service, _BANDS.get(band.upper(), "OTHER") if band else "N/A")
        for window, band in bands.items()
        for service in _SERVICES[window]
    ]
    for service, band in dict.fromkeys(services):
        SubElement(scheduled, "serviceInfo", serviceType=service, frequencyBand=band)
    named_bands = [(f"{window}_band", band) for window, band in bands.items()]
    for name, value in (("kind", kind), ("recorder", contact.recorder), *named_bands):
        if value:
            SubElement(scheduled, "stringParameter", name=name, value=printable(value))
    return package


def _time_code(seconds: int) -> str:
    """CCSDS time code B, which has the day of the year."""
    return utc(seconds).strftime("%Y-%jT%H:%M:%SZ")
