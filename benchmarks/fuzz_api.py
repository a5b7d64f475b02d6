"""python -m benchmarks.fuzz_api runs Schemathesis, seeded, against a server of its own on loopback."""

import subprocess
import sys
from pathlib import Path

import click

from benchmarks.load.deployment import Distributed, open_bench, post
from passplan.examples import small_plan

_CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)
# Many of the ids sent are real ones, so that the fuzzer gets past the 404s.
_CONFIGURATION = """
[dictionaries]
plans = {{ values = ["{plan}"] }}
jobs = {{ values = ["{job}"] }}
networks = {{ values = ["main"] }}

[parameters]
"path.plan_id" = {{ dictionary = "plans", probability = 0.5 }}
"path.job_id" = {{ dictionary = "jobs", probability = 0.5 }}
"path.name" = {{ dictionary = "networks", probability = 0.7 }}
"query.wait" = 1

[[operations]]
include-method = "DELETE"
parameters = {{ "path.plan_id" = "{spare}", "path.name" = "spare" }}
"""


@click.command()
@click.option("--seed", default=1, show_default=True)
@click.option("--examples", default=50, show_default=True, help="For each operation.")
def main(seed: int, examples: int) -> None:
    """It uses PostgreSQL and Redis, because PostgreSQL is the stricter database.

    The server lists no webhook host, so it calls none of the addresses that the fuzzer makes up.
    """
    with open_bench(small_plan()) as bench:
        server = Distributed(bench, max_time_limit_s=1).server
        schedule = post(server.client, "/v1/solve", small_plan())
        spare = post(server.client, "/v1/plans", small_plan())["id"]
        for name in ("main", "spare"):
            server.client.put(f"/v1/networks/{name}", json=small_plan()).raise_for_status()
        (bench.folder / "schemathesis.toml").write_text(_CONFIGURATION.format(spare=spare, **schedule))
        options = [f"--seed={seed}", f"--max-examples={examples}", f"--checks={','.join(_CHECKS)}"]
        command = [str(Path(sys.executable).with_name("schemathesis")), "run", f"{server.url}/openapi.json"]
        status = subprocess.run(
            [*command, *options, "--suppress-health-check=all", "--request-timeout=60"], cwd=bench.folder
        ).returncode
        for line in server.events("Request failed"):
            click.echo(line["exception"])
    sys.exit(status)


if __name__ == "__main__":
    main()
