"""Stations, masks and outages from the files that people have, however they were saved."""

import json
import re

import pytest

from passplan.domain.derive.plans import derive_plan
from passplan.domain.validation.plans import dump_plan
from passplan.formats import File, read_changes
from tests.formats.support import RESOURCES, faults, file, imported, predicted, said, tle, window, workbook

POINT = {"type": "Point", "coordinates": [-5.25, 52.5, 10]}
STATIONS = {
    "sites.csv": "Name,Latitude,Longitude,Altitude (m)\nHöhe,52.5,-5.25,10\n",
    "sides.csv": "Site,Lat,Long,Height (km)\nHöhe,52°30'N,5.25 W,0.01\n",
    "sites.json": json.dumps([{"name": "Höhe", "lat": 52.5, "lng": -5.25, "alt": 10}], ensure_ascii=False),
    "sites.geojson": json.dumps(
        {
            "type": "FeatureCollection",
            "features": [{"type": "Feature", "properties": {"name": "Höhe"}, "geometry": POINT}],
        },
        ensure_ascii=False,
    ),
    "sites.kml": '<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark>\n'
    "<name>Höhe</name><Point><coordinates> -5.25,52.5,10 </coordinates></Point></Placemark></Document></kml>",
    "Höhe.qth": "[QTH]\nLOCATION=On the hill\nLAT=52.5000\nLON=-5.2500\nALT=10\n",
}
SITE = {"id": "Höhe", "antennas": [{"id": "Höhe-1"}], "latitude_deg": 52.5, "longitude_deg": -5.25}
MASKS = {
    "north.csv": "Azimuth (deg),Elevation (deg)\n0,20\n180,5.5\n",
    "masks.csv": "Station,Az,El\nNORTH,0,20\nNORTH,180,5.5\n",
    "NORTH.aem": "stk.v.12.0\nBEGIN AzElMask\nNumberOfPoints 2\nBEGIN AzElMaskData\n0 20\n180 5.5\n"
    "END AzElMaskData\nEND AzElMask\n",
}
MASK = [{"azimuth_deg": 0, "elevation_deg": 20}, {"azimuth_deg": 180, "elevation_deg": 5.5}]
OUTAGES = "Antenna,From (UTC),Until (UTC),Reason\nN1,2026-04-28 01:00,2026-04-28 03:00,Gelände\n"
OUTAGE = window("01:00:00", "03:00:00") | {"reason": "Gelände"}


def _in_keywords(change):
    """Changes the letter case of all but the names."""
    return lambda text: re.sub("(?i)höhe|gelände", lambda name: name[0].title(), change(text)).encode()


SAVED = {
    "as it is": str.encode,
    "with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": lambda text: text.encode("cp1252"),
}
SAVED_TABLES = {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "upper case": _in_keywords(str.upper),
    "lower case": _in_keywords(lambda text: text.lower().replace("(utc)", "(UTC)")),
}


def saved_again(samples):
    cases = []
    for name, text in samples.items():
        ways = SAVED | SAVED_TABLES if name.endswith(".csv") else SAVED
        if name.endswith((".qth", ".aem")):
            ways = ways | {key: SAVED_TABLES[key] for key in ("upper case", "lower case")}
        cases += [pytest.param(File(name, save(text)), id=f"{name}, {way}") for way, save in ways.items()]
    return cases


def stations_of(result):
    return {station["id"]: station for station in dump_plan(result.plan)["stations"]}


def derived(table):
    changes = read_changes(table.data, table.name, lambda: RESOURCES)
    return {each["id"]: each for each in dump_plan(derive_plan(RESOURCES, changes))["stations"]}


@pytest.mark.parametrize("sites", saved_again(STATIONS))
def test_a_list_of_stations_serves_as_a_file_as_resources_and_as_changes(sites):
    site = SITE | {"altitude_m": 10}
    result = imported(sites, resources=None)
    assert stations_of(result) == {"Höhe": site}
    assert any("one is assumed at Höhe" in warning for warning in said(result.warnings))
    assert stations_of(predicted(tle(), resources=sites)) == {"Höhe": site}
    assert derived(sites)["Höhe"] == site


@pytest.mark.parametrize("mask", saved_again(MASKS))
def test_a_mask_finds_its_station(mask):
    assert stations_of(imported(mask))["NORTH"]["horizon_mask"] == MASK
    assert derived(mask)["NORTH"]["horizon_mask"] == MASK


@pytest.mark.parametrize("outages", saved_again({"work.csv": OUTAGES}))
def test_a_table_of_outages(outages):
    for stations in (stations_of(imported(outages)), derived(outages)):
        assert stations["NORTH"]["antennas"] == [{"id": "N1", "outages": [OUTAGE]}, {"id": "N2"}]


def test_a_mask_may_close_its_circle():
    closed = imported(file("Az,El\n0,20\n180,5.5\n360,20\n", "north.csv"))
    assert stations_of(closed)["NORTH"]["horizon_mask"][:2] == MASK


def test_an_outage_of_a_station_is_of_all_its_antennas_and_is_added_once():
    table = file(OUTAGES.replace("Antenna", "Station").replace("N1", "north"))
    once = imported(table).plan
    assert [len(antenna.outages) for antenna in once.stations[0].antennas] == [1, 1]
    assert imported(table, resources=once).plan == once


def test_a_station_that_the_plan_has_keeps_its_antennas():
    north = derived(file("Station,Lat,Lon\nnorth,67.9,20.5\n"))["NORTH"]
    assert (north["antennas"], north["latitude_deg"]) == ([{"id": "N1"}, {"id": "N2"}], 67.9)


def test_a_table_with_no_rows_gets_a_warning():
    assert said(imported(file("Station,Az,El\n", "a.csv")).warnings) == ["a.csv: lists no masks"]


@pytest.mark.parametrize(
    ("typed", "antennas"), [("2", ["A-1", "A-2"]), ("1.0", ["A-1"]), ("E; W", ["E", "W"])]
)
def test_a_list_of_stations_may_count_or_name_the_antennas(typed, antennas):
    [station] = imported(f"Name,Lat,Lon,Antennas\nA,1,2,{typed}\n", resources=None).plan.stations
    assert [antenna.id for antenna in station.antennas] == antennas


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "Name,Lat,Lon\nA,5 E,52 N\n", "are the two swapped?"),
        ("a.csv", "Name,Lat,Lon\nA,-52 S,5\n", "both a minus sign and a hemisphere"),
        ("a.csv", "Name,Lat,Lon,Alt (yd)\nA,52,5,3\n", "'yd'"),
        ("a.csv", "Name,Lat,Lon\nA,152,5\n", "row 2, column B (Lat)"),
        ("a.csv", "Az,El\n0,20\n180,5\n", "names no station"),
        ("a.csv", OUTAGES.replace("N1", "N9"), "no antenna 'N9'"),
        ("NORTH.aem", MASKS["NORTH.aem"].replace("180 5.5\n", ""), "says that it has 2 points, but has 1"),
        ("NORTH.aem", MASKS["NORTH.aem"].partition("END")[0], "cut short"),
        ("a.qth", "[QTH]\nLAT=52\n", "no LON"),
        ("a.kml", STATIONS["sites.kml"][:-20], "XML"),
        ("a.kml", STATIONS["sites.kml"].replace("Point", "LineString"), "has no points"),
        (
            "a.geojson",
            STATIONS["sites.geojson"].replace('"features"', '"crs": "3857", "features"'),
            "WGS",
        ),
        ("a.geojson", STATIONS["sites.geojson"].replace('"name"', '"colour"'), "no names"),
    ],
)
def test_a_refusal_has_its_true_cause(name, text, cause):
    assert cause in faults(imported, file(text, name))[0]


def test_a_stations_sheet_alone_gives_each_station_an_antenna():
    result = predicted(tle(), resources=workbook(Stations=[["id", "lat", "lon"], ["Hill", 52, 5]]))
    assert [antenna.id for antenna in result.plan.stations[0].antennas] == ["Hill-1"]
    assert "plan.xlsx, sheet Stations: lists no antennas, so one is assumed at Hill" in said(result.warnings)


def test_a_stations_sheet_that_only_lists_names_does_not_refuse_the_tasks():
    tasks = [["Satellite", "Station", "AOS", "LOS"], ["S", "Hill", "2026-04-28T01:00Z", "2026-04-28T01:10Z"]]
    plan = imported(workbook(Passes=tasks, Stations=[["Hill"], ["Dale"]]), resources=None).plan
    assert [(task.satellite, task.station) for task in plan.tasks] == [("S", "Hill")]


def test_changes_that_are_neither_a_list_nor_such_a_table_are_refused():
    tasks = b"Satellite,Station,AOS,LOS\nS,NORTH,2026-04-28T01:00Z,2026-04-28T01:10Z\n"
    assert "is a table of tasks" in faults(read_changes, tasks, "a.csv", lambda: RESOURCES)[0]
    assert "is not changes in JSON or YAML" in faults(derived, file("hello"))[0]
    assert "add_task" in faults(derived, file("add_task: []", "changes"))[0]
