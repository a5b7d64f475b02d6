"""A schedule as a CCSDS 902.1 Simple Schedule, one package of one activity for each contact."""

import hashlib
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import Schedule
from passplan.formats.exports.activities import Activity, activities_of, printable, utc

NAMESPACE = "urn:ccsds:schema:cssm:1.0.0"
_SERVICES = {
    "downlink": ("TELEMETRY",),
    "ttc": ("TELEMETRY", "TELECOMMAND"),
    "combined": ("TELEMETRY", "TELECOMMAND"),
}


def write_ccsds(schedule: Schedule, plan: Plan) -> bytes:
    activities = activities_of(schedule, plan)
    root = Element("simpleSchedule", xmlns=NAMESPACE)
    header = SubElement(
        root,
        "simpleScheduleHeader",
        originatingOrganization="passplan",
        generationTime=_time_code(int(datetime.now(UTC).timestamp())),
        version="1",
        status="OPERATIONAL",
        inclusionType="OVERLAP_INCLUSION",
    )
    if activities:
        header.set(
            "startTime", _time_code(min(each.contact.start - each.task.setup_s for each in activities))
        )
        header.set("endTime", _time_code(max(each.contact.end + each.task.teardown_s for each in activities)))
    if plan.name:
        header.set("description", printable(plan.name))
    root.extend(_package(activity) for activity in activities)
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def _package(activity: Activity) -> Element:
    contact, task, kind = activity
    package = Element(
        "scheduledPackage",
        # This one must be an XML name, which a task's id need not be.
        scheduledPackageId="P-" + hashlib.sha256(task.id.encode()).hexdigest()[:20],
        user=printable(task.satellite),
        originatingRequestId=printable(task.id),
    )
    scheduled = SubElement(
        package,
        "scheduledActivity",
        scheduledActivityId=printable(task.id),
        activityStatus="COMMITTED",
        siteRef=printable(contact.station),
        apertureRef=printable(contact.antenna),
        beginningOfActivity=_time_code(contact.start - task.setup_s),
        beginningOfTrack=_time_code(contact.start),
        endOfTrack=_time_code(contact.end),
        endOfActivity=_time_code(contact.end + task.teardown_s),
    )
    for service in _SERVICES[kind]:
        SubElement(scheduled, "serviceInfo", serviceType=service, frequencyBand="N/A")
    for name, value in (("kind", kind), ("recorder", contact.recorder)):
        if value:
            SubElement(scheduled, "stringParameter", name=name, value=printable(value))
    return package


def _time_code(seconds: int) -> str:
    """CCSDS time code B, which has the day of the year."""
    return utc(seconds).strftime("%Y-%jT%H:%M:%SZ")
