"""JSON or YAML, whichever a text is."""

import re
from typing import Any

from passplan.domain.errors import InvalidInputError
from passplan.formats.documents.json_file import parse_json
from passplan.formats.documents.yaml_file import parse_yaml
from passplan.formats.reading import Limits

_JSON_START = re.compile(r"\s*[\[{]")
_YAML_FLOW_START = re.compile(r"\s*\{\s*\w+\s*:")


def parse_document(text: str, name: str, limits: Limits) -> Any:
    suffix = name.lower().rpartition(".")[2]
    if suffix == "json":
        return parse_json(text, name)
    if _JSON_START.match(text):
        try:
            return parse_json(text, name)
        except InvalidInputError:
            if suffix not in ("yaml", "yml") and not _YAML_FLOW_START.match(text):
                raise
    return parse_yaml(text, name, limits)
