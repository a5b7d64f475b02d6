import json

import pytest

from passplan.examples import example_plan
from passplan.formats import Limits, plan_writer, read_document, read_plan
from tests.formats.support import faults
from tests.support import builders


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "gb18030"])
def test_json_in_any_usual_encoding(encoding):
    assert read_document('{"name": "密云站"}'.encode(encoding)) == {"name": "密云站"}


def test_yaml_keeps_ids_and_times_as_written():
    text = (
        b"{id: NO, satellite: 00621, antennas: [1, 1e3], start: 2026-04-28T02:10:30Z, x: 010, imaging: yes}"
    )
    assert read_document(text) == {
        "id": "NO",
        "satellite": "00621",
        "antennas": ["1", "1e3"],
        "start": "2026-04-28T02:10:30Z",
        "x": 10,
        "imaging": True,
    }


def test_yaml_aliases_and_merges():
    text = b"a: &usual {channels: 4, switch_s: 5}\nb: {switch_s: 9, <<: *usual}\nc: *usual"
    document = read_document(text)
    assert (document["b"], document["c"]) == ({"channels": 4, "switch_s": 9}, document["a"])


def _aliases(levels, width):
    return "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * width}]\n" for n in range(levels))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (_aliases(9, 10), "size limit of 100000 bytes"),
        (_aliases(30, 1), "limit of 16 levels"),
        ("a: " + "[" * 500, "limit of 16 levels"),
        ("[" * 100_000, "nested too deeply"),
        ("a: &a [*a]", "no finished anchor"),
        ("a: 1\nb: 2\na: 3", "line 3: 'a' is given twice"),
        ('{"id": "T", "a": 1, "a": 2}', "'a' is given twice in the object with id 'T'"),
        ("a: 1\n---\nb: 2", "second YAML document"),
        ("a:\n\t- 1", "replace tabs"),
        ('{"a": 1,\n}', "line 2, column 1: is not valid JSON"),
        ("[" + "1" * 5000 + "]", "too many digits"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_their_cause(text, cause):
    limits = Limits(max_bytes=100_000, max_depth=16)
    assert cause in faults(read_document, text.encode(), limits=limits)[0]


@pytest.mark.parametrize("name", ["plan.json", "plan.YAML", "plan.xlsx"])
def test_a_written_plan_reads_back_the_same(name):
    plan = read_plan(json.dumps(example_plan()).encode())
    assert read_plan(plan_writer(name)(plan)) == plan


def test_ids_are_text_everywhere_in_yaml():
    assert read_document(b"remove_tasks: [1042, no]") == {"remove_tasks": ["1042", "no"]}
    ranks = {"<<": 1, "name": 2, "7": 3}
    plan = builders.plan(
        stations=[builders.station(antennas=ranks)], satellites=[builders.satellite(antenna_ranks=ranks)]
    )
    assert read_plan(plan_writer("plan.yaml")(plan)) == plan
