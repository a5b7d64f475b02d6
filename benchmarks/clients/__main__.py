"""python -m benchmarks.clients generates a TypeScript and a Python client, and runs a program on each."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from tests.service.processes import Server

_HERE = Path(__file__).parent
_NODE_PACKAGES = ("openapi-typescript", "openapi-fetch", "typescript@5", "@types/node")
_COMPILE = "npx tsc --strict --skipLibCheck --target es2022 --module nodenext program.mts"


@click.command()
def main() -> None:
    """It needs npm, which downloads the TypeScript tools."""
    with tempfile.TemporaryDirectory() as name, Server(folder := Path(name)) as server:
        (folder / "openapi.json").write_bytes(server.ready().client.get("/openapi.json").content)
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

        def run(*command: str) -> str:
            done = subprocess.run(
                command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
            )
            if done.returncode:
                raise click.ClickException(f"{' '.join(command)}\n{done.stdout}{done.stderr}")
            return done.stdout.strip()

        shutil.copy(_HERE / "program.mts", folder)
        run("npm", "install", "--prefix", ".", *_NODE_PACKAGES)
        run("npx", "openapi-typescript", "openapi.json", "--output", "schema.d.ts")
        run(*_COMPILE.split())
        click.echo(f"TypeScript: {run('node', 'program.mjs', server.url)}")

        run("openapi-python-client", "generate", "--path", "openapi.json")
        shutil.copy(_HERE / "program.py", folder / "passplan-client")
        click.echo(f"Python: {run('python', 'passplan-client/program.py', server.url)}")


if __name__ == "__main__":
    main()
