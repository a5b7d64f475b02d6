"""Other programs' stations and masks, as tables: GeoJSON, KML, Gpredict's .qth and STK's .aem."""

import re
from pathlib import PurePath
from typing import Any
from xml.etree.ElementTree import Element

from passplan.formats.reading import Reading, listed, quoted, refusal, within
from passplan.formats.tables.grid import Grid, Row
from passplan.formats.tables.json_records import records_grid

_AXES = ("longitude", "latitude", "altitude")  # In the order of both GeoJSON and KML.
_WGS_84 = re.compile(r"CRS84|\b(4326|4979)\b", re.IGNORECASE)
_QTH = re.compile(r"^[ \t]*\[QTH\]", re.IGNORECASE | re.MULTILINE)
_AEM = re.compile(r"^[ \t]*BEGIN[ \t]+AzElMask\b", re.IGNORECASE | re.MULTILINE)
_NAME_KEYS = ("id", "name", "station", "site")


def is_geojson(document: object) -> bool:
    return isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature")


def geojson_grid(document: dict[str, Any], name: str, reading: Reading) -> Grid:
    if document.get("crs") and not _WGS_84.search(str(document["crs"])):
        raise refusal(within(name, "crs"), "is not WGS 84; export the stations as longitude and latitude")
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise refusal(within(name, "features"), "must be a list of objects")
    places = []
    for feature in features:
        geometry = feature["geometry"] if isinstance(feature.get("geometry"), dict) else {}
        properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
        if "id" in feature and not any(key.lower().startswith(_NAME_KEYS) for key in properties):
            properties = properties | {"id": feature["id"]}
        places.append((properties, geometry.get("coordinates") if geometry.get("type") == "Point" else None))
    return _stations_grid(places, name, reading)


def kml_grid(root: Element, name: str, reading: Reading) -> Grid:
    places: list[tuple[dict[str, Any], Any]] = []
    for mark in root.iterfind(".//{*}Placemark"):
        properties = {
            each.get("name", ""): "".join(each.itertext()) for each in mark.iterfind(".//{*}SimpleData")
        }
        properties |= {
            each.get("name", ""): each.findtext("{*}value", "") for each in mark.iterfind(".//{*}Data")
        }
        if label := mark.findtext("{*}name"):
            properties = {"name": label} | {
                key: value for key, value in properties.items() if key.lower() != "name"
            }
        points = [each.text or "" for each in mark.iterfind(".//{*}Point/{*}coordinates")]
        places.append((properties, points[0].split(",") if len(points) == 1 else None))
    return _stations_grid(places, name, reading)


def _stations_grid(places: list[tuple[dict[str, Any], Any]], name: str, reading: Reading) -> Grid:
    """Each place has its properties, and its coordinates if it is a point."""
    records, others = [], []
    for number, (properties, point) in enumerate(places, 1):
        if point is None:
            others.append(quoted(properties.get("name", f"number {number}")))
        elif not isinstance(point, list) or len(point) not in (2, 3):
            raise refusal(
                within(name, f"place {number}"), "must have a longitude, a latitude and perhaps an altitude"
            )
        else:
            records.append(properties | dict(zip(_AXES, point, strict=False)))
    if not records:
        raise refusal(name, "has no points, so it gives no stations")
    if others:
        reading.warn(name, f"not a point, so left out: {listed(others)}")
    if not any(key.lower().startswith(_NAME_KEYS) for record in records for key in record):
        raise refusal(name, "has points with no names; give each a `name`")
    return records_grid(records, name, reading.limits)


def is_qth(text: str) -> bool:
    return bool(_QTH.search(text[:10_000]))


def qth_grid(text: str, name: str, reading: Reading) -> Grid:
    """Gpredict names a station after its file."""
    pairs = (line.partition("=") for line in text.split("\n") if not line.lstrip().startswith("#"))
    fields = {key.strip().upper(): value.strip() for key, _, value in pairs}
    for key in ("LAT", "LON"):
        if not fields.get(key):
            raise refusal(name, f"is a station of Gpredict with no {key}")
    path = PurePath(name)
    station = fields.get("NAME") or (path.stem if path.suffix else None) or fields.get("LOCATION", "")
    site = {"name": station, "LAT": fields["LAT"], "LON": fields["LON"], "ALT": fields.get("ALT", "")}
    return records_grid([site], name, reading.limits)


def is_aem(text: str) -> bool:
    return bool(_AEM.search(text[:10_000]))


def aem_grid(text: str, name: str) -> Grid:
    rows: list[Row] = []
    stated, is_ended = None, False
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].replace(",", " ").split()
        keyword = " ".join(words).lower()
        if keyword == "begin azelmaskdata":
            rows.append(Row(number, ["azimuth", "elevation"]))
        elif keyword.startswith("end azelmask"):
            is_ended = True
        elif keyword.startswith("numberofpoints"):
            stated = words[-1]
        elif words and rows and not is_ended:
            rows.append(Row(number, list(words)))
        elif words and not keyword.startswith(("stk.v", "begin azelmask")):
            raise refusal(
                within(name, f"row {number}"), f"{quoted(line.strip())} is not read in a station's mask"
            )
    if not rows or not is_ended:
        raise refusal(name, "needs both BEGIN AzElMaskData and END AzElMask; it may be cut short")
    if stated not in (None, str(len(rows) - 1)):
        raise refusal(name, f"says that it has {stated} points, but has {len(rows) - 1}")
    return Grid(name, rows)
