"""The contacts that count in accounts, and that no search can change."""

from collections import defaultdict
from typing import NamedTuple

from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.plan.model import Antenna, Plan
from passplan.domain.replan import Parts


class Fixed(NamedTuple):
    station: str
    kind: str
    start: int
    end: int
    amounts: tuple[int, int, int]  # Contacts, seconds and cost.
    task: str = ""  # One from the history has none.
    is_constant: bool = True  # Otherwise it is frozen, and so is a task of the problem too.
    is_total: bool = False  # Of several contacts, so that it covers no time.


def prices(antenna: Antenna) -> tuple[int, int, int]:
    """For a contact and for a second, in `COST_UNITS`; and the step to which seconds are rounded up."""
    per_contact, per_minute = (
        round(100 * (price or 0)) for price in (antenna.cost_per_contact, antenna.cost_per_minute)
    )
    return per_contact * COST_UNITS // 100, per_minute * COST_UNITS // 6000, antenna.billing_step_s or 1


def fixed_contacts(plan: Plan, frozen: Parts, standing: Parts) -> defaultdict[str, list[Fixed]]:
    """By satellite. `standing` are the contacts of the tasks that are not solved for."""
    fixed = defaultdict(list)
    if plan.history:
        for each in plan.history.contacts:
            amounts = 1, each.end - each.start, round(each.cost * COST_UNITS)
            fixed[each.satellite].append(Fixed(each.station, each.kind, each.start, each.end, amounts))
        for summed in plan.history.totals:
            amounts = summed.contacts, summed.contact_s, round(summed.cost * COST_UNITS)
            fixed[summed.satellite].append(
                Fixed(summed.station, summed.kind, summed.start, summed.end, amounts, is_total=True)
            )
    own_prices = {antenna.id: prices(antenna) for station in plan.stations for antenna in station.antennas}
    for task in plan.tasks:
        for old in standing.get(task.id) or frozen.get(task.id, ()):
            option, length_s = task.alternatives[old.option or 0], old.end - old.start
            kind = "ttc" if not option.downlink else "combined" if option.ttc else "downlink"
            cost = 0
            for name in old.antennas:
                per_contact, per_second, step_s = own_prices[name]
                cost += per_contact + per_second * step_s * -(-length_s // step_s)
            fixed[task.satellite].append(
                Fixed(
                    option.station,
                    kind,
                    old.start,
                    old.end,
                    (1, length_s, cost),
                    task.id,
                    task.id in standing,
                )
            )
    return fixed
