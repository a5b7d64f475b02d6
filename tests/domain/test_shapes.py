"""Faults of shape are found one list item at a time, and none is missed."""

import random

import pytest
from pydantic import ValidationError
from pydantic_core import SchemaValidator

from passplan.domain.derive.changes import PlanChanges
from passplan.domain.errors import InvalidInputError, fault
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.submitted import SubmittedSchedule
from passplan.domain.shapes import parse_as
from passplan.examples import example_plan


def parts_of(node):
    if isinstance(node, dict | list):
        yield node
        for part in node.values() if isinstance(node, dict) else node:
            yield from parts_of(part)


def thorough(schema):
    if isinstance(schema, list):
        return list(map(thorough, schema))
    return (
        {k: thorough(v) for k, v in schema.items() if k != "fail_fast"}
        if isinstance(schema, dict)
        else schema
    )


@pytest.mark.parametrize("model", [Plan, PlanChanges, SubmittedSchedule])
def test_every_list_of_an_input_stops_at_its_first_fault(model):
    lists = [
        part
        for part in parts_of(model.__pydantic_core_schema__)
        if isinstance(part, dict) and part.get("type") == "list"
    ]
    assert lists and all(part.get("fail_fast") for part in lists)


@pytest.mark.parametrize("seed", range(20))
def test_the_faults_are_those_of_a_full_validation(seed, monkeypatch):
    monkeypatch.setattr("passplan.domain.shapes._ITEMS_AT_ONCE", 3)
    rng, document = random.Random(seed), example_plan()
    for part in rng.sample([part for part in list(parts_of(document))[1:] if part], 60):
        part[rng.choice(list(part) if isinstance(part, dict) else range(len(part)))] = [[], []]
    with pytest.raises(ValidationError) as full:
        SchemaValidator(thorough(Plan.__pydantic_core_schema__), _use_prebuilt=False).validate_python(
            document
        )
    with pytest.raises(InvalidInputError) as ours:
        parse_as(Plan, document)
    expected = [fault(each["loc"], None, "").path for each in full.value.errors()]
    assert len(expected) > 30 and [each.path for each in ours.value.faults] == expected
