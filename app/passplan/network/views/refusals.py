"""Why a change was refused, as a view shows it. A fault elsewhere may be about anybody's task or goal."""

import re

from passplan.domain.errors import Fault
from passplan.network.requests import NetworkChanges
from passplan.network.views.view import View


def is_in_changes(path: str) -> bool:
    """Whether a fault or a warning is about what its reader sent."""
    return re.split(r"\W", path)[0] in NetworkChanges.model_fields


def faults_for(view: View, faults: list[Fault], change_id: str) -> list[Fault]:
    if view.is_whole:
        return faults
    own = [each for each in faults if is_in_changes(each.path)]
    if len(own) < len(faults):
        own.append(
            Fault(path="", message=f"the rest of the plan cannot take it; an operator can read {change_id}")
        )
    return own


def failure_for(view: View, message: str, change_id: str) -> str:
    """Of a change that failed inside the service."""
    return (
        message if view.is_whole else f"The change failed. For the cause, an operator can read {change_id}."
    )
