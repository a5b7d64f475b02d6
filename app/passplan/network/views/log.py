"""The log as a view shows it. A mission learns what its own contacts cost once they have begun."""

from passplan.domain.plan.goals import COST_UNITS
from passplan.network.log import Logged
from passplan.network.revisions import LogRow
from passplan.network.views.view import View


def log_rows(contact: Logged, view: View) -> list[LogRow]:
    """One for each antenna that is in view."""
    antennas = [charge.antenna for charge in contact.charges]
    return [
        LogRow(
            **contact._asdict() | {"recorder": contact.recorder if number == 0 else None},
            station=charge.station,
            antenna=charge.antenna or None,
            array=antennas if antennas[1:] else [],
            cost=round(charge.cost(contact.end - contact.start) / COST_UNITS, 6),
        )
        for number, charge in enumerate(contact.charges)
        if view.shows(contact.mission, charge.station)
    ]
