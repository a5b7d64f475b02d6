"""Small files and the calls that read them."""

import io
from pathlib import Path

import pytest
from openpyxl import Workbook
from sgp4.io import fix_checksum

from passplan.domain.errors import InvalidInputError
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats import File, ImportOptions, PassOptions, import_files
from passplan.formats.elements.prediction import plan_passes

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples" / "files"
RECORDER = {"id": "R1", "channels": 2, "channel_rate_mbps": 500, "total_rate_mbps": 900}
RESOURCES = parse_plan(
    {
        "stations": [
            {
                "id": "NORTH",
                "antennas": [{"id": "N1"}, {"id": "N2"}],
                "latitude_deg": 68,
                "longitude_deg": 21,
            },
            {"id": "Tromsø", "antennas": [{"id": "T1"}], "latitude_deg": 69.7, "longitude_deg": 18.9},
            {"id": "密云", "antennas": [{"id": "M1"}], "latitude_deg": 40.4, "longitude_deg": 116.9},
            {"id": "TAPED", "antennas": [{"id": "P1"}], "recorders": [RECORDER]},
        ],
        "satellites": [{"id": "EO 1"}],
        "tasks": [],
    }
)
DAY = {"start": "2026-04-28T00:00:00Z", "end": "2026-04-29T00:00:00Z"}


def file(content, name="tasks.csv"):
    return File(name, content.encode() if isinstance(content, str) else content)


def imported(*contents, resources=RESOURCES, **options):
    files = [each if isinstance(each, File) else file(each) for each in contents]
    return import_files(files, resources, ImportOptions(**options))


def tasks_of(*contents, **options):
    return dump_plan(imported(*contents, **options).plan)["tasks"]


def predicted(content, resources=RESOURCES, **options):
    return plan_passes([file(content, "orbits")], resources, PassOptions(**DAY | options))


def faults(call, *arguments, **options):
    with pytest.raises(InvalidInputError) as caught:
        call(*arguments, **options)
    return said(caught.value.faults)


def said(findings):
    return [f"{each.path}: {each.message}" for each in findings]


def window(start, end, day="2026-04-28"):
    return {"start": f"{day}T{start}Z", "end": f"{day}T{end}Z"}


def workbook(change=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    return saved(book)


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return File("plan.xlsx", out.getvalue())


def tle(name="EO 1", number="90001", epoch="26117.50000000", drag=" 70000-4", **elements):
    """Made-up elements, of a sun-synchronous orbit unless told otherwise."""
    defaults = {"inclination": 97.8, "node": 190, "eccentricity": 0.00015, "perigee": 90, "anomaly": 10}
    second = "2 {} {inclination:8.4f} {node:8.4f} {:07.0f} {perigee:8.4f} {anomaly:8.4f} {motion:11.8f}  100"
    elements = defaults | {"motion": 14.89} | elements
    lines = (
        f"1 {number}U          {epoch}  .00000500  00000+0 {drag} 0    1",
        second.format(number, elements["eccentricity"] * 1e7, **elements),
    )
    return "".join(f"{line}\n" for line in (name, *map(fix_checksum, lines)) if line)
