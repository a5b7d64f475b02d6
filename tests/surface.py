"""The public surface and the database, as lines. `python -m tests.surface` records them for a new version."""

import sys
import tomllib
from pathlib import Path

import passplan
from passplan.api.application import create_api
from passplan.api.context import Service
from passplan.cli import main
from passplan.domain.rules.verify import RULES
from passplan.providers.registry import adapter_classes
from passplan.settings import Settings, variable
from passplan.store.tables import metadata

ROOT = Path(__file__).parents[1]
RECORD = ROOT / "tests" / "surface.txt"


def version():
    return tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def recorded():
    first, *lines = RECORD.read_text().splitlines()
    return first, lines


def surface():
    migrations = (ROOT / "migrations").glob("*/versions/[0-9]*.py")
    lines = [
        _line("python", passplan.__all__),
        _line("rules", RULES),
        _line("providers", adapter_classes()),
        *(f"setting {variable(name)}" for name in Settings.model_fields),
        *(f"migration {path.stem}" for path in migrations),
        *(_line(f"table {name}", table.columns.keys()) for name, table in metadata.tables.items()),
        *_commands(),
        *_routes_and_fields(),
    ]
    return sorted(lines)


def _line(subject, names):
    return " ".join([f"{subject}:", *sorted(map(str, names))])


def _commands():
    for name, command in main.commands.items():
        yield _line(f"command {name}", (word for each in command.params for word in each.opts))


def _routes_and_fields():
    document = create_api(Service(Settings(database_url="sqlite:///never-opened.db"))).openapi()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            names = (each["name"] for each in operation.get("parameters", []))
            yield _line(f"route {path} {method.upper()}", names)
    for name, schema in document["components"]["schemas"].items():
        fields = schema.get("properties", {})
        yield _line(f"schema {name}", [*fields, *_codes(schema)])
        for field, shape in fields.items():
            if codes := list(_codes(shape)):
                yield _line(f"schema {name}.{field}", codes)


def _codes(shape):
    yield from shape.get("enum", [])
    for inner in [*shape.get("anyOf", []), *filter(None, [shape.get("items")])]:
        yield from _codes(inner)


if __name__ == "__main__":
    if RECORD.exists() and recorded()[0] == version() and recorded()[1] != surface():
        sys.exit(
            f"The surface of {version()} is recorded already. Raise the version in pyproject.toml first."
        )
    RECORD.write_text("\n".join([version(), *surface(), ""]))
