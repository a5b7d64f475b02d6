"""The faults that show only in a whole, well-formed plan."""

from itertools import chain, islice

from passplan.domain.errors import MOST_FAULTS, Fault
from passplan.domain.plan.model import Plan
from passplan.domain.validation.goals import goal_faults
from passplan.domain.validation.outages import outage_faults
from passplan.domain.validation.storage import storage_faults


def whole_plan_faults(plan: Plan) -> list[Fault]:
    return list(islice(chain(goal_faults(plan), storage_faults(plan), outage_faults(plan)), MOST_FAULTS + 1))
