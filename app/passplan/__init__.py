"""Schedules satellite ground stations.

The names in `__all__` are public; `docs/python.md` describes them. The modules below this one are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Acquisition",
    "Antenna",
    "Contact",
    "Goal",
    "GoalResult",
    "InvalidInputError",
    "Limits",
    "MaskPoint",
    "Option",
    "Outage",
    "PassSettings",
    "PassplanError",
    "Pin",
    "Plan",
    "Recorder",
    "Rules",
    "Satellite",
    "Schedule",
    "Score",
    "Station",
    "Storage",
    "StorageResult",
    "Task",
    "Unscheduled",
    "Verdict",
    "Violation",
    "Wants",
    "Window",
    "read_plan",
    "solve",
    "verify",
]

if TYPE_CHECKING:
    from passplan.domain.errors import InvalidInputError, PassplanError
    from passplan.domain.plan.goals import Goal, Limits, Wants
    from passplan.domain.plan.measures import Window
    from passplan.domain.plan.model import (
        Antenna,
        MaskPoint,
        Option,
        PassSettings,
        Pin,
        Plan,
        Recorder,
        Rules,
        Satellite,
        Station,
        Task,
    )
    from passplan.domain.plan.outages import Outage
    from passplan.domain.plan.storage import Acquisition, Storage
    from passplan.domain.rules.verify import Verdict, Violation
    from passplan.domain.schedule.model import Contact, GoalResult, Schedule, StorageResult, Unscheduled
    from passplan.domain.score.levels import Score
    from passplan.library import read_plan, solve, verify
else:
    # Each name comes from the first of these that has it.
    _SOURCES = (
        "library",
        "domain.errors",
        "domain.plan.goals",
        "domain.plan.model",
        "domain.plan.outages",
        "domain.plan.storage",
        "domain.rules.verify",
        "domain.schedule.model",
    )

    def __getattr__(name: str) -> object:
        """Imports on first use, so that the command line starts quickly."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        modules = (import_module(f"{__name__}.{source}") for source in _SOURCES)
        return next(getattr(module, name) for module in modules if hasattr(module, name))

    def __dir__() -> list[str]:
        return list(__all__)
