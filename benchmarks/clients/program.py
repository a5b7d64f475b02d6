"""Posts a plan that leaves out every field with a default, and reads its schedule in every format."""

import sys
from datetime import UTC, datetime

from passplan_client import Client, models
from passplan_client.api.jobs import create_job, get_job
from passplan_client.api.plans import create_plan
from passplan_client.api.schedules import export_schedule, get_schedule

client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})
window = models.Window(*(datetime(2026, 4, 28, 2, minute, tzinfo=UTC) for minute in (10, 19)))
plan = models.Plan(
    stations=[models.Station(id="NORTH", antennas=[models.Antenna(id="N1")])],
    satellites=[models.Satellite(id="S")],
    tasks=[models.Task(id=name, satellite="S", station="NORTH", downlink=window) for name in "ab"],
)
job = create_job.sync(
    create_plan.sync(client=client, body=plan).id, client=client, body=models.SolveOptions()
)
get_job.sync(job.id, client=client, wait=30)
schedule = get_schedule.sync(job.id, client=client)
assert isinstance(schedule, models.Schedule) and schedule.score.contact_s == 540
for form in models.ExportScheduleFormat:
    assert "N1" in export_schedule.sync(job.id, client=client, format_=form)
assert get_job.sync("unknown", client=client).code is models.ProblemCode.NOT_FOUND
print(f"540 s on {schedule.contacts[0].antenna}, and one task {schedule.unscheduled[0].reason}")
