"""A pass that fresh orbits move only a little is left as it is, so that no station is told of it."""

from passplan.domain.plan.measures import Window
from passplan.domain.plan.model import Option, Task
from passplan.domain.shapes import parse_as
from passplan.formats.elements.pass_tasks import Fields


def within_tolerance(task: Task, old: Fields, renewed: Fields, tolerance_s: int) -> Fields:
    """`old` is the task's document. Small moves add up, as each is measured from the plan's window."""
    if not task.options:
        return old if _is_near(task.alternatives[0], renewed, tolerance_s) else renewed
    known = list(zip(task.options, old["options"], strict=True))
    options = [
        next((document for option, document in known if _is_near(option, new, tolerance_s)), new)
        for new in renewed["options"]
    ]
    # Two passes that have only changed places in the list have not moved.
    is_same = len(options) == len(known) and all(document in options for document in old["options"])
    return old if is_same else renewed | {"options": options}


def _is_near(option: Option, new: Fields, tolerance_s: int) -> bool:
    if option.station != new["station"]:
        return False
    for kind in ("downlink", "ttc"):
        was = getattr(option, kind)
        now = parse_as(Window, new[kind]) if new.get(kind) else None
        if was is None or now is None:
            if was is not now:
                return False
        elif max(abs(now.start - was.start), abs(now.end - was.end)) > tolerance_s:
            return False
    return True
