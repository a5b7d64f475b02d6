"""The programs of a SatNOGS station, with every address on loopback."""

import socket
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from tests.service.processes import Process, free_port, wait_until

DEAD_BAND_DEG = 4  # The client's default.
ROTATOR_PERIOD_S = 3  # How often the client looks at the rotator. It has no setting for this.
# In place of GNU Radio: it writes a recording, and waits to be stopped.
_FLOWGRAPH = """#!{python}
import pathlib, signal, sys
options = dict(each.removeprefix("--").split("=", 1) for each in sys.argv[1:])
pathlib.Path(options["file-path"]).write_bytes(bytes(5_000_000))
print("flowgraph", options["rx-freq"], options["mode"], options["baud"], flush=True)
signal.signal(signal.SIGINT, lambda *_: sys.exit())
signal.pause()
"""


class Dummy:
    """`rotctld` or `rigctld` with the dummy model, and a connection that only reads."""

    def __init__(self, program: str, folder: Path, stack: ExitStack) -> None:
        self.port = free_port()
        stack.enter_context(Process([program, "-m", "1", "-T", "127.0.0.1", "-t", str(self.port)], folder))
        self._stream = stack.enter_context(stack.enter_context(wait_until(self._connect)).makefile("rw"))

    def _connect(self) -> socket.socket | None:
        try:
            return socket.create_connection(("127.0.0.1", self.port))
        except ConnectionRefusedError:
            return None

    def ask(self, command: str, lines: int) -> list[float]:
        """The time of the answer, and then its numbers."""
        print(command, file=self._stream, flush=True)
        numbers = [float(self._stream.readline()) for _ in range(lines)]
        return [time.time(), *numbers]


def start_client(
    program: Path, folder: Path, url: str, key: str, site: dict[str, float], rotator: Dummy, rig: Dummy
) -> Process:
    flowgraph = folder / "flowgraph_dispatcher"
    flowgraph.write_text(_FLOWGRAPH.format(python=sys.executable))
    flowgraph.chmod(0o755)
    settings = {
        "NETWORK_API_URL": url,
        "API_TOKEN": key,
        "ARTIFACTS_ENABLED": False,
        "ARTIFACTS_API_URL": url,
        "GPSD_CLIENT_ENABLED": False,
        "GPSD_HOST": "127.0.0.1",
        "ROT_MODEL": "ROT_MODEL_NETROTCTL",
        "ROT_PORT": f"127.0.0.1:{rotator.port}",
        "ROT_THRESHOLD": DEAD_BAND_DEG,
        "RIG_IP": "127.0.0.1",
        "RIG_PORT": rig.port,
        "STATION_ID": 1,
        "STATION_LAT": site["latitude_deg"],
        "STATION_LON": site["longitude_deg"],
        "STATION_ELEV": 0,
        "NETWORK_API_QUERY_INTERVAL": 2,
        "NETWORK_API_POST_INTERVAL": 2,
        "SOAPY_RX_DEVICE": "driver=none",
        "RX_SAMP_RATE": 2_048_000,
        "ANTENNA": "RX",
        "APP_PATH": folder,
        "OUTPUT_PATH": folder / "data",
        "INCOMPLETE_OUTPUT_PATH": folder / "kept",
        "LOG_LEVEL": "INFO",
    }
    environment = {f"SATNOGS_{name}": str(value) for name, value in settings.items()}
    environment |= {"SENTRY_ENABLED": "False", "SENTRY_DSN": "", "UDP_DUMP_HOST": "127.0.0.1"}
    environment |= {"HOME": str(folder), "PATH": f"{folder}:{program.parent}:/usr/bin:/bin"}
    return Process([str(program)], folder, env=environment)
