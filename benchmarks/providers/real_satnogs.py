"""The real satnogs-network on loopback, with SQLite and a stub in place of SatNOGS DB."""

import json
import sqlite3
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import httpx

from benchmarks.providers.fake_satnogs import STATION, USER, transmitter_of
from benchmarks.providers.loopback import Call, LoopbackServer, Reply
from passplan.domain.times import format_time, round_down
from tests.service.processes import Process, free_port

RIVAL = "rival"
LATITUDE_DEG, LONGITUDE_DEG = 60.0, 10.0
_FREQUENCY_HZ = 437_500_000

Tles = dict[str, tuple[str, str]]  # By satellite.


class StubDb(LoopbackServer):
    """Each satellite has one transmitter."""

    def __init__(self, tles: Tles, now: int) -> None:
        super().__init__()
        self._tables: dict[str, list[dict[str, Any]]] = {"satellites": [], "tle": [], "transmitters": []}
        for name, (first, second) in tles.items():
            common = {"sat_id": name, "norad_cat_id": int(first[2:7]), "updated": format_time(now)}
            satellite = {"name": name, "associated_satellites": [], "is_frequency_violator": False}
            tle = {"tle0": name, "tle1": first, "tle2": second, "tle_source": "made up"}
            unset = ("uplink_low", "uplink_high", "uplink_drift", "downlink_high", "downlink_drift")
            transmitter = dict.fromkeys(unset) | {
                "uuid": transmitter_of(name),
                "description": "Telemetry",
                "type": "Transmitter",
                "downlink_low": _FREQUENCY_HZ,
                "mode": "GMSK",
                "baud": 9600,
                "invert": False,
                "status": "active",
                "unconfirmed": False,
            }
            self._tables["satellites"].append(common | satellite)
            self._tables["tle"].append(common | tle)
            self._tables["transmitters"].append(common | transmitter)

    def answer(self, call: Call) -> Reply:
        rows = self._tables[call.path.strip("/")]
        return Reply(200, [row for row in rows if call.query.items() <= row.items()])


class RealSatnogs:
    """`USER` owns the station `STATION`. `RIVAL` owns another, which lets it book at any."""

    def __init__(self, venv: Path, folder: Path, tles: Tles, now: int, stack: ExitStack) -> None:
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self._database = folder / "satnogs.db"
        environment = {
            "DJANGO_SETTINGS_MODULE": "network.settings",
            "DATABASE_URL": f"sqlite:///{self._database}",
            "DB_API_ENDPOINT": f"{stack.enter_context(StubDb(tles, now)).url}/",
            "DB_API_TIMEOUT": "20",
            "CELERY_BROKER_URL": "memory://",
            "CELERY_RESULT_BACKEND": "cache+memory://",
            "SENTRY_ENABLED": "False",
            "EMAIL_HOST": "127.0.0.1",
            "EMAIL_PORT": str(free_port()),
            "ALLOWED_HOSTS": "127.0.0.1",
            "DEBUG": "False",
            "HOME": str(folder),
            "PYTHONUNBUFFERED": "1",
            "PYTHONWARNINGS": "ignore",
        }
        admin = [str(venv / "bin" / "django-admin")]
        (folder / "stations.json").write_text(json.dumps(_users_and_stations(now)))
        for command in (["migrate"], ["loaddata", "stations.json"]):
            subprocess.run([*admin, *command, "--verbosity=0"], cwd=folder, env=environment, check=True)
        serve = [*admin, "runserver", "--noreload", "--nothreading", f"127.0.0.1:{port}"]
        self.process = stack.enter_context(Process(serve, folder, env=environment))
        self.process.await_log("Quit the server")
        self.tokens = dict(
            self._rows("SELECT username, key FROM authtoken_token JOIN users_user ON user_id = users_user.id")
        )

    def book_as_rival(self, satellite: str, start: int, end: int) -> None:
        start_text, end_text = (format_time(time).replace("T", " ")[:-1] for time in (start, end))
        wanted = {"ground_station": STATION, "transmitter_uuid": transmitter_of(satellite)}
        httpx.post(
            f"{self.url}/api/observations/",
            json=[wanted | {"start": start_text, "end": end_text}],
            headers={"Authorization": f"Token {self.tokens[RIVAL]}"},
            timeout=60,
            trust_env=False,
        ).raise_for_status()

    def observations(self, observer: str) -> list[tuple[str, int, int]]:
        """The satellite, start and end of each, straight from the network's database."""
        rows = self._rows(
            'SELECT sat_id, start, "end" FROM base_observation JOIN users_user ON author_id = users_user.id '
            "WHERE username = ?",
            observer,
        )
        return sorted((name, round_down(f"{start}Z"), round_down(f"{end}Z")) for name, start, end in rows)

    def last_seen(self) -> str:
        """When the network last heard from the station itself."""
        return self._rows("SELECT last_seen FROM base_station WHERE id = ?", STATION)[0][0]

    def _rows(self, query: str, *values: object) -> list[Any]:
        with closing(sqlite3.connect(self._database, timeout=30)) as connection:
            return connection.execute(query, values).fetchall()


def _users_and_stations(now: int) -> list[dict[str, Any]]:
    """As a fixture of Django."""
    site = {"lat": LATITUDE_DEG, "lng": LONGITUDE_DEG, "alt": 0, "testing": False}
    site_and_times = site | dict.fromkeys(("created", "last_seen"), format_time(now))
    band = {"min_frequency": _FREQUENCY_HZ - 10**6, "max_frequency": _FREQUENCY_HZ + 10**6}
    rows = [
        ("users.user", 1, {"username": USER}),
        ("users.user", 2, {"username": RIVAL}),
        ("base.station", STATION, {"owner": 1, "name": "Home", **site_and_times}),
        ("base.station", STATION + 1, {"owner": 2, "name": "Next door", **site_and_times}),
        ("base.antennatype", 100, {"name": "Made up"}),
        ("base.antenna", 1, {"antenna_type": 100, "station": STATION}),
        ("base.frequencyrange", 1, {"antenna": 1, **band}),
    ]
    return [{"model": model, "pk": number, "fields": fields} for model, number, fields in rows]
