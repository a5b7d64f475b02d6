"""What is installed, and which way imports run."""

import ast
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from passplan.solver.compile.cache import sources

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "app" / "passplan"
# Each may import only those before it.
DOMAIN = """errors shapes wording garbage times fields booking options
plan occupancy goals storage replan score schedule rules explain validation derive"""
LAYERS = """domain orbits examples solver spreadsheets formats
logs urls settings limits providers network store web api library cli __main__"""


def imports_of(path):
    """The modules of ours that a file imports, each as its path under the package."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "passplan":
            base = PACKAGE.joinpath(*node.module.split(".")[1:])
            for alias in node.names:
                places = (
                    base / f"{alias.name}.py",
                    base / alias.name / "__init__.py",
                    base.with_suffix(".py"),
                    base / "__init__.py",
                )
                yield next(place for place in places if place.exists())


def name_under(folder, path):
    return path.relative_to(folder).parts[0].removesuffix(".py")


@pytest.mark.parametrize(
    ("folder", "order"), [(PACKAGE, LAYERS), (PACKAGE / "domain", DOMAIN)], ids=["all", "domain"]
)
def test_imports_run_one_way(folder, order):
    order = [*order.split(), "__init__"]
    for path in folder.rglob("*.py"):
        for imported in imports_of(path):
            is_table = imported == PACKAGE / "domain" / "score" / "levels.py"  # It imports nothing of ours.
            if imported.is_relative_to(folder) and not is_table:
                assert order.index(name_under(folder, imported)) <= order.index(name_under(folder, path)), (
                    path
                )


def test_the_solver_takes_no_logic_from_the_verifier():
    verifier = [
        PACKAGE / "domain" / name
        for name in ("rules", "occupancy", "goals", "storage", "explain", "score/scoring.py")
    ]
    users = {
        path.name
        for path in (PACKAGE / "solver").rglob("*.py")
        if any(imported.is_relative_to(part) for imported in imports_of(path) for part in verifier)
    }
    assert users == {"solving.py"}  # It hands the result over.


def test_the_cache_is_keyed_on_all_that_compiled_code_imports():
    reached = [
        path
        for path in PACKAGE.rglob("*.py")
        if "\n@kernel" in path.read_text() or "\n@entry" in path.read_text()
    ]
    for path in reached:
        reached += set(imports_of(path)) - set(reached)
    assert len(reached) > 30
    assert set(reached) <= set(sources())


def test_the_wheel_has_only_our_names_and_works_beside_another_projects_app(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    assert all(path.name.startswith("passplan") for path in site.iterdir())
    for name in ("app", "worker", "migrations"):
        (tmp_path / name).mkdir()
        for file in ("__init__.py", "env.py", "settings.py"):
            (tmp_path / name / file).write_text("raise SystemExit('the other project was run')")
    script = f"""
import sys; sys.path.insert(1, {str(site)!r})
import passplan, passplan_migrations, passplan_worker.node
from passplan.store.database import Database
from passplan.store.migration import migrate
migrate(Database("sqlite:///new.db"))
for module in (passplan, passplan_migrations, passplan_worker):
    assert module.__file__.startswith(sys.path[1])
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (site / "passplan" / "py.typed").exists()
