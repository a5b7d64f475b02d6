"""Checks the readers and the CCSDS export against a folder of other people's files.

FOLDER has orbits/, reports/, ccsds/ (the Simple Schedule schema) and pass_cases.json. It exits with 1 if a
check fails.
"""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
import xmlschema

from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.times import format_time, round_down
from passplan.domain.validation.plans import parse_plan
from passplan.examples import example_plan
from passplan.formats import File, Filters, ImportOptions, PassOptions, export_schedule, import_files
from passplan.formats.elements.orbit_files import read_orbits
from passplan.formats.elements.prediction import plan_passes
from passplan.formats.reading import Reading
from passplan.orbits.orbit import Orbit
from passplan.solver import solve

Check = tuple[
    str, str, bool | None
]  # The subject, what was found, and whether that is right, if it is judged.
Windows = list[tuple[int, int]]

ORBIT_COUNTS = {"resource.tle": 161, "resource.omm.json": 161, "planet.tle": 136, "alpha5_from_issues.tle": 2}
VERDICTS = {True: "ok", False: "WRONG", None: "for comparison"}
NOT_ELEMENTS = "celestrak_error_reply_saved_as.tle"
REPORT_STATIONS = ("North", "MidPoint", "Boulder", "GroundStation2")
STK_SITE = {"latitude_deg": -45, "longitude_deg": -170, "altitude_m": 5}
# That report has no elevation limit. Its passes end at the horizon, which from 5 m up is this far below 0°.
STK_DIP_DEG = math.degrees(math.acos(6_371_000 / 6_371_005))
WORLD = [{"latitude_deg": latitude, "longitude_deg": 2 * latitude} for latitude in range(-80, 81, 40)]
WORLD.append({"latitude_deg": 0, "longitude_deg": 180})


def resources(sites: list[dict[str, Any]]) -> Plan:
    stations = [{"id": f"S{n}", "antennas": [{"id": f"A{n}"}]} | site for n, site in enumerate(sites)]
    return parse_plan({"stations": stations, "satellites": [], "tasks": []})


def load(path: Path) -> File:
    return File(path.name, path.read_bytes())


def windows(plan: Plan) -> Windows:
    return [(task.downlink.start, task.downlink.end) for task in plan.tasks if task.downlink]


def predict(file: File, sites: list[dict[str, Any]], start: str, end: str) -> Windows:
    options = PassOptions.model_validate({"start": start, "end": end})
    return windows(plan_passes([file], resources(sites), options).plan)


def compare(subject: str, found: Windows, expected: Windows, within_s: int) -> Check:
    if len(found) != len(expected):
        return subject, f"{len(found):,} passes, not {len(expected):,}", False
    pairs = zip(found, expected, strict=True)
    worst_s = max((abs(a - b) for pair in pairs for a, b in zip(*pair, strict=True)), default=0)
    return subject, f"{len(found):,} passes, at most {worst_s} s apart", worst_s <= within_s


def read_report(path: Path) -> Plan:
    options = (
        ImportOptions(satellite="Unnamed", station="North") if path.suffix == ".csv" else ImportOptions()
    )
    return import_files([load(path)], resources([{"id": name} for name in REPORT_STATIONS]), options).plan


def check_orbit_files(folder: Path) -> Iterator[Check]:
    for path in sorted((folder / "orbits").iterdir()):
        try:
            found = read_orbits([load(path)], reading := Reading())
        except InvalidInputError as error:
            yield path.name, f"refused: {error.faults[0].message}", path.name == NOT_ELEMENTS
            continue
        orbits = [each for each in found if isinstance(each, Orbit)]
        days = [format_time(int(orbit.epoch_s) + hours * 3600) for orbit in orbits[:1] for hours in (0, 24)]
        passes = predict(load(path), WORLD, *days)
        right = len(orbits) == ORBIT_COUNTS.get(path.name, 1) and bool(passes) and not reading.warnings
        yield (
            path.name,
            f"{len(orbits)} satellites, {len(passes):,} passes",
            right and path.name != NOT_ELEMENTS,
        )


def check_reports(folder: Path) -> Iterator[Check]:
    for path in sorted((folder / "reports").iterdir()):
        lines = [line for line in path.read_text().splitlines() if not re.match(r"Min|Max|There", line)]
        expected = sum(len(re.findall(r"\d\d:\d\d:\d\d\.", line)) >= 2 for line in lines)
        count = len(read_report(path).tasks)
        yield path.name, f"{count} passes", count == expected


def check_passes(folder: Path) -> Iterator[Check]:
    for case in json.loads((folder / "pass_cases.json").read_bytes())["cases"]:
        elements = File("case", "\n".join(case["tle"]).encode())
        expected = [(round_down(each["start"]), round_down(each["end"])) for each in case["passes"]]
        yield compare(
            case["why"], predict(elements, [case["station"]], case["start"], case["end"]), expected, 2
        )

    lines = re.findall(r"^ +([12] \d{5}.*)$", (folder / "README.md").read_text(), re.MULTILINE)
    day = "2018-09-06T00:00:00Z", "2018-09-07T00:00:00Z"
    elements, stks = (
        File("stk", "\n".join(lines).encode()),
        read_report(folder / "reports/stk_custom_columns.csv"),
    )
    for limit_deg, subject in (
        (-STK_DIP_DEG, "STK's passes, down to the sea's horizon"),
        (0, "The same, above 0°"),
    ):
        found = predict(elements, [STK_SITE | {"min_elevation_deg": limit_deg}], *day)
        subject, result, is_right = compare(subject, found, windows(stks), 2)
        yield subject, result, is_right if limit_deg else None

    for one, other, start, end in (
        ("resource.tle", "resource.omm.json", "2026-04-28T00:00:00Z", "2026-05-01T00:00:00Z"),
        ("starlette.kvn", "starlette.xml", "2021-03-23T00:00:00Z", "2021-03-26T00:00:00Z"),
    ):
        first, second = (predict(load(folder / "orbits" / name), WORLD, start, end) for name in (one, other))
        yield compare(f"{one} and {other}", first, second, 1)


def check_ccsds(folder: Path) -> Iterator[Check]:
    schema = xmlschema.XMLSchema(str(next((folder / "ccsds").glob("*SmplSchd.xsd"))), allow="local")
    document = example_plan()
    document["tasks"][0]["id"] = '=1+1 <"密云">\x07'
    document["satellites"].append({"id": "idle"})
    plan = parse_plan(document)
    schedule = solve(plan, SolveOptions())
    for subject, filters in (
        ("CCSDS export", Filters()),
        ("Empty CCSDS export", Filters(satellites=["idle"])),
    ):
        xml = export_schedule(schedule, plan, "ccsds", filters).decode()
        errors = list(schema.iter_errors(xml))
        yield (
            subject,
            f"{xml.count('<scheduledActivity ')} activities, {len(errors)} schema errors",
            not errors,
        )


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
def main(folder: Path) -> None:
    checks = [
        each for run in (check_orbit_files, check_reports, check_passes, check_ccsds) for each in run(folder)
    ]
    print("| Subject | Found | |\n|---|---|---|")
    for subject, found, is_right in checks:
        print(f"| {subject} | {found} | {VERDICTS[is_right]} |")
    raise SystemExit(any(is_right is False for _, _, is_right in checks))


if __name__ == "__main__":
    main()
