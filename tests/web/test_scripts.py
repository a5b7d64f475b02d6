"""What needs no browser."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

STATIC = Path(__file__).parents[2] / "app/passplan/web/static"


def test_the_scripts_import_each_other_in_no_circle():
    imports = {
        script: [
            (script.parent / path).resolve() for path in re.findall(r'from "(\.[^"]+)"', script.read_text())
        ]
        for script in STATIC.resolve().rglob("*.js")
        if "vendor" not in script.parts
    }
    in_order = list(TopologicalSorter(imports).static_order())
    assert len(in_order) > len(imports) > 50
    assert [script for script in in_order if not script.exists()] == []
