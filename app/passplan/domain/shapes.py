"""Lists the faults in a document's shape, at a cost that does not grow with their number.

Pydantic would find them all before it reports any, and a few megabytes can hold millions. So every list of an
input is `Items`, whose validation stops at its first bad item. The rest is searched here, as needed.
"""

from collections.abc import Iterator
from functools import reduce
from operator import getitem
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from passplan.domain.errors import Fault, InvalidInputError, Location, fault, shown

Model = TypeVar("Model", bound=BaseModel)

_ITEMS_AT_ONCE = 1000
_PLAIN_MESSAGES = {
    "model_type": "must be an object",
    "dict_type": "must be an object",
    "list_type": "must be a list",
    "string_type": "must be text",
    "string_unicode": "must be valid Unicode text",
    "string_too_short": "must not be empty",
    "too_short": "must not be empty; leave it out instead",
    "bool_type": "must be true or false",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "float_type": "must be a number",
}


def parse_as(model: type[Model], document: object) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InvalidInputError(shape_faults(model, document, error)) from None


def shape_faults(model: type[BaseModel], document: object, error: ValidationError) -> Iterator[Fault]:
    """`error` is what validating the document raised."""
    return map(_in_our_words, _with_later_items(model, document, error.errors(include_url=False), 0))


def _with_later_items(
    model: type[BaseModel], document: Any, findings: list[ErrorDetails], depth: int
) -> Iterator[ErrorDetails]:
    """After the last finding in each list below `depth` come those in the rest of that list."""
    for found, following in zip(findings, [*(each["loc"] for each in findings[1:]), ()], strict=True):
        yield found
        at = found["loc"]
        for step in reversed(range(depth, len(at))):
            if isinstance(index := at[step], int) and following[:step] != at[:step]:
                yield from _in_list(model, document, at[:step], index + 1)


def _in_list(model: type[BaseModel], document: Any, at: Location, first: int) -> Iterator[ErrorDetails]:
    try:
        items = reduce(getitem, at, document)
    except (LookupError, TypeError):
        return  # A validator made this list, as from text.
    while isinstance(items, list) and first < len(items):
        findings = list(_in_some_items(model, at, items[first : first + _ITEMS_AT_ONCE], first))
        if findings:
            yield from _with_later_items(model, document, findings, len(at) + 1)
        first = int(findings[-1]["loc"][len(at)]) + 1 if findings else first + _ITEMS_AT_ONCE


def _in_some_items(
    model: type[BaseModel], at: Location, items: list[Any], first: int
) -> Iterator[ErrorDetails]:
    """Validates a document that has nothing but these items, in their place."""
    bare: object = items
    for step in reversed(at):
        bare = [bare] if isinstance(step, int) else {step: bare}
    place = tuple(0 if isinstance(step, int) else step for step in at)
    try:
        model.model_validate(bare)
    except ValidationError as error:
        for found in error.errors(include_url=False):
            if found["loc"][: len(at)] == place and (inside := found["loc"][len(at) :]):
                found["loc"] = (*at, first + int(inside[0]), *inside[1:])
                yield found


def _in_our_words(found: ErrorDetails) -> Fault:
    value, message = found["input"], found["msg"].removeprefix("Value error, ")
    if found["type"] == "missing":
        value, message = None, "this field is required"
    elif found["type"] == "extra_forbidden":
        message = f"unknown field {shown(found['loc'][-1])!r}"
    else:
        message = _PLAIN_MESSAGES.get(found["type"], message.replace("Input should be", "must be"))
    return fault(found["loc"], value, message)
