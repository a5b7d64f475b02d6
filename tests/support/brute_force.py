"""The optimum of a small plan, by trying every second. It shares no logic with the solver or the verifier."""

from functools import partial
from itertools import permutations
from math import lcm
from operator import add, attrgetter, itemgetter
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.replan import prepare_replan
from passplan.domain.score.levels import Score
from tests.support.brute_choices import choices_of, fits_beside, is_valued, seconds_of, sharing_of, window_of
from tests.support.brute_goals import Goals
from tests.support.brute_storage import brought_down_kbit


class Optimum(NamedTuple):
    score: Score
    bookings: list[Booking]


def ranking(plan, score, stability="low"):
    """A sort key for scores: the greater, the better."""
    signs = dict.fromkeys(("firm_changed", "changed", "shared_pairs", "shortfall", "cost"), -1)
    return tuple(signs.get(level, 1) * (getattr(score, level) or 0) for level in _levels(plan, stability)[1:])


def brute_force(plan, baseline=None, freeze_before=None, stability="low", replan=None):
    """The best schedule, or None if the pins cannot all be kept. What a freeze keeps is taken as given.

    A network gives its own `replan`.
    """
    levels = _levels(plan, stability)
    ranks = [
        r
        for s in plan.satellites
        for r in [*(s.antenna_ranks or {}).values(), *(s.recorder_ranks or {}).values()]
    ]
    has_arrays = any(option.array for task in plan.tasks for option in task.alternatives)
    scale = lcm(*ranks, *range(1, 13 * has_arrays))
    replan = replan or prepare_replan(plan, baseline or [], freeze_before)
    menus = [
        sorted(
            (
                (tuple(gains.get(level, 0) for level in levels), parts)
                for gains, parts in _menu(plan, task, scale, replan)
            ),
            key=itemgetter(0),
            reverse=True,
        )
        for task in plan.tasks
    ]
    search = _Search(plan, levels, replan.pacing)
    search.extend(menus, [], (0,) * len(levels))
    if search.best is None:
        return None
    score = dict(zip(levels, map(abs, search.best), strict=True))
    score["preference"] = round(score["preference"] / scale, 2)
    score["shortfall"] = score["shortfall"] / 1e6 if plan.goals else None
    score["cost"] = round(float(score["cost"]), 2) if plan.is_priced else None
    score["data_gbit"] = score["data_gbit"] / 1e6 if "data_gbit" in score else None
    score["value"] = round(float(score["value"]), 2) if is_valued(plan) else None
    if not any(task.requested for task in plan.tasks):
        del score["requested"]
    if replan.firm is None:
        del score["firm_changed"]
    del score["finished"]  # A task that has begun is finished if it can be.
    if baseline is None:
        del score["changed"]
    return Optimum(Score(**score), [choice.booking for choice in search.best_choices])


def _menu(plan, task, scale, replan):
    """Each set of contacts that the task could have if it were alone, with its gains."""
    frozen = {each.place[:2]: each for each in replan.frozen.get(task.id, ())}
    contacts = []
    for choice in choices_of(plan, task, scale):
        if (booking := choice.booking) is None or task.id in replan.lost:
            continue
        if (kept := frozen.get(booking.place[:2])) and (kept.option, kept.place) == (
            booking.option,
            booking.place,
        ):
            contacts.append(
                choice._replace(contacts=tuple(c._replace(is_past=True) for c in choice.contacts))
            )
        elif replan.freeze is None or booking.start >= _freeze_of(plan, replan.freeze, booking):
            contacts.append(choice)
    contacts.sort(key=lambda choice: choice.booking.start)
    for parts in _sequences(plan, task, contacts, ()):
        total_s, least_s = (
            sum(part.gains["contact_s"] for part in parts),
            task.min_duration_s or task.duration_s or 0,
        )
        is_short = task.may_split and total_s < least_s
        if sum(part.contacts[0].is_past for part in parts) < len(frozen) or (
            parts and is_short and not frozen
        ):
            continue
        if parts or task.pin is None:
            gains = {
                key: sum(part.gains[key] for part in parts)
                for key in ("contact_s", "preference", "cost", "value")
            }
            gains |= {
                task.priority: bool(parts),
                "requested": bool(parts) and task.requested,
                "scheduled": bool(parts),
                "finished": -(bool(frozen) and is_short),
            }
            gains["changed"] = -_changed(
                task, replan.baseline.get(task.id, ()), [part.booking for part in parts], replan.agreed
            )
            gains["firm_changed"] = gains["changed"] if task.id in (replan.firm or ()) else 0
            yield (
                gains,
                tuple(part._replace(booking=part.booking._replace(part=n)) for n, part in enumerate(parts)),
            )


def _freeze_of(plan, freeze, booking):
    stations = [s.id for s in plan.stations if any(a.id in booking.antennas for a in s.antennas)]
    return max(freeze.by_station.get(name, freeze.before) for name in stations)


def _sequences(plan, task, contacts, parts):
    yield parts
    for choice in contacts if len(parts) < (task.max_parts or 1) else ():
        lengths = [part.gains["contact_s"] for part in (*parts, choice)]
        if not parts or (
            parts[-1].booking.end <= choice.booking.start
            and min(lengths) >= task.min_part_s
            and sum(lengths) <= task.duration_s
            and fits_beside(plan, choice, parts)
        ):
            yield from _sequences(plan, task, contacts, (*parts, choice))


class _Search:
    def __init__(self, plan, levels, pacing=None):
        self.plan, self.levels, self.goals = plan, levels, Goals(plan, pacing)
        self.best = self.best_choices = None

    def extend(self, menus, chosen, total):
        """Each menu has only what fits beside `chosen`, best first."""
        contacts = [contact for choice in chosen for contact in choice.contacts]
        if not all(menus) or not self.goals.allow(contacts):
            return
        hope = list(total)
        if self.plan.goals or "data_gbit" in self.levels:
            for menu in menus:
                contacts += _longest({c for _, parts in menu for part in parts for c in part.contacts})
            hope[self.levels.index("shortfall")] = -self.goals.shortfall(contacts)
        if "data_gbit" in self.levels:
            hope[self.levels.index("data_gbit")] = brought_down_kbit(self.plan, contacts)
        hope = tuple(hope)
        for menu in menus[1:]:
            hope = tuple(map(add, hope, menu[0][0]))
        if not menus:
            if self.best is None or hope > self.best:
                self.best, self.best_choices = hope, chosen
            return
        for gains, parts in menus[0]:
            if self.best is not None and tuple(map(add, hope, gains)) <= self.best:
                return
            reached = list(map(add, total, gains))
            together = list(chosen)
            for part in parts:
                reached[self.levels.index("shared_pairs")] -= len(sharing_of(part, together))
                together.append(part)
            rest = [
                [
                    item
                    for item in menu
                    if all(
                        fits_beside(self.plan, part, [*together, *item[1][:n]])
                        for n, part in enumerate(item[1])
                    )
                ]
                for menu in menus[1:]
            ]
            self.extend(sorted(rest, key=len), together, tuple(reached))


def _longest(contacts):
    """Together these give at least as much as any one choice among the contacts."""
    return {
        (c.station, c.kinds, c.start, c.data.start * (len(c.kinds) - 1), c.data.stop * (len(c.kinds) - 1)): c
        for c in sorted(contacts, key=attrgetter("end"))
    }.values()


def _levels(plan, stability="low"):
    middle = {
        "tasks": "firm_changed shortfall requested scheduled changed contact_s cost value",
        "time": "firm_changed shortfall requested contact_s changed scheduled cost value",
        "cost": "firm_changed shortfall requested cost changed value scheduled contact_s",
        "value": "firm_changed shortfall requested value changed cost scheduled contact_s",
        "data": "firm_changed shortfall requested data_gbit changed cost value scheduled contact_s",
    }[plan.rules.objective].split()
    middle.sort(key=lambda level: stability == "high" and level != "changed")
    return ["finished", "urgent", "important", *middle, "shared_pairs", "preference"]


def _changed(task, olds, news, agreed):
    return not any(
        all(map(partial(_keeps, task, agreed), olds, chosen)) for chosen in permutations(news, len(olds))
    )


def _keeps(task, agreed, old, new):
    if old in agreed and seconds_of(old) != seconds_of(new):
        return False
    still_possible = seconds_of(old).intersection(window_of(task.alternatives[new.option]))
    return (
        old.devices == new.devices and seconds_of(old) & seconds_of(new) and still_possible <= seconds_of(new)
    )
