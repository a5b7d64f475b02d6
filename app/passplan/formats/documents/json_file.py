"""JSON."""

import json
from collections import Counter
from typing import Any

from passplan.domain.garbage import collector_paused
from passplan.formats.reading import quoted, refusal, within


@collector_paused()
def parse_json(text: str, name: str) -> Any:
    def refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            owner = f"the object with id {quoted(members['id'])}" if "id" in members else "one object"
            raise refusal(name, f"{quoted(key)} is given twice in {owner}")
        return members

    try:
        return json.loads(text, object_pairs_hook=refuse_repeated_keys)
    except json.JSONDecodeError as error:
        place = within(name, f"line {error.lineno}, column {error.colno}")
        near = text[max(0, error.pos - 20) : error.pos + 20].strip()
        raise refusal(place, f"is not valid JSON: {error.msg}, near {quoted(near)}") from None
    except RecursionError:
        raise refusal(name, "is nested too deeply") from None
    except ValueError:
        raise refusal(name, "has a number with too many digits") from None
