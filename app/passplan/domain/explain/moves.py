"""Why a task that is scheduled does no more for a goal, by having a contact elsewhere or one part more."""

from collections.abc import Iterator

from passplan.domain.explain.aims import Aim, Request, beside
from passplan.domain.explain.blocking import place_or_reason
from passplan.domain.explain.effort import Effort
from passplan.domain.explain.fitting import Fitter
from passplan.domain.explain.gains import Gains, is_growth
from passplan.domain.explain.limits import Limits
from passplan.domain.explain.reach import Chance, serving
from passplan.domain.explain.reason import Reason
from passplan.domain.explain.reasons import free_places
from passplan.domain.explain.wants import Miss, Want, postings_in
from passplan.domain.goals.accounts import Account
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.usage import Usage
from passplan.domain.plan.model import Task
from passplan.domain.rules.verify import Inspection
from passplan.domain.schedule.model import ReasonCode
from passplan.domain.score.scoring import Contacts

SEARCH_STEPS = 100  # What it costs to set up a search, in steps of `Effort`.


def why_not_moved(
    seen: Inspection, gains: Gains, account: Account, miss: Miss, chance: Chance, effort: Effort
) -> Iterator[Reason]:
    """A reason for each of the task's contacts that could do more, and for one more part."""
    task, contacts = chance.task, seen.booked[chance.task.id]
    choices: list[Contacts] = [[contact] for contact in chance.movable]
    if len(contacts) < (task.max_parts or 1):
        choices.append([])
    for lifted in choices:
        kept = [contact for contact in contacts if contact not in lifted]
        aims = _as_part(task, chance.counting_in(account), kept, lifted)
        given = miss.given_by(postings_in(seen.accounts, account, lifted)) if isinstance(miss, Want) else 0
        # A gain too small to change the shortfall is second best.
        aims = serving(aims, miss, given + miss.step) or serving(aims, miss, given + 1)
        effort.spend(len(aims) * len(contacts))
        aims = [left for aim in aims for left in beside(seen.occupancy, aim, kept)]
        if not aims:
            continue
        effort.spend(SEARCH_STEPS)
        fitter = Fitter(_without(seen.occupancy, lifted, effort), effort)
        found = place_or_reason(fitter, Limits(seen.accounts, kept, lifted), Request([aims]))
        reason = found if isinstance(found, Reason) else _why_not_taken(gains, contacts, kept, found)
        if reason:
            yield reason._replace(
                detail=f"{task.id} ({task.satellite}) could give more, but {reason.detail}."
            )


def _why_not_taken(gains: Gains, old: Contacts, kept: Contacts, place: Contacts) -> Reason | None:
    new = [*kept, *place]
    effect = gains.effect(old, new)
    if effect == "trade_off":
        loss = "that would add to another miss, or change the baseline"
        return Reason("trade_off", f"although {free_places(place)}, {loss}")
    if effect == "no_gain":
        return None
    code: ReasonCode = "not_extended" if is_growth(old, new) else "not_placed"
    return Reason(code, f"the search ended first, although {free_places(place)}")


def _as_part(task: Task, aims: list[Aim], kept: Contacts, lifted: Contacts) -> list[Aim]:
    """With the lengths that a contact may have beside those that are kept."""
    if not task.may_split:
        return aims
    kept_s = [part.end - part.start for _, part in kept]
    had_s = sum(kept_s) + sum(part.end - part.start for _, part in lifted)
    least_s = min(task.least_total_s, had_s) - sum(kept_s)
    if kept:
        if min(kept_s) < (task.min_part_s or 0):
            return []
        least_s = max(least_s, task.min_part_s or 0)
    sized = []
    for aim in aims:
        terms = aim.way.terms
        terms = terms._replace(longest_s=min(terms.longest_s, terms.asked_s - sum(kept_s)))
        if part := aim._replace(way=aim.way._replace(terms=terms)).narrowed(length_s=least_s):
            sized.append(part)
    return sized


def _without(occupancy: Occupancy, lifted: Contacts, effort: Effort) -> Occupancy:
    """A copy that lacks one contact. Of that contact's devices, it has only the time around the task."""
    if not lifted:
        return occupancy
    [(terms, booking)] = lifted
    book, task = occupancy.book, terms.task
    own, rest = Occupancy(book, occupancy.outages), Occupancy(book, occupancy.outages)
    own.add(terms, booking)
    first_start, last_end = task.span
    for kind in ("antennas", "recorders", "satellites"):
        usages = getattr(rest, kind)
        usages.update(getattr(occupancy, kind))
        for name, usage in getattr(own, kind).items():
            [hold] = usage.holds
            held_s = hold.end - hold.start  # More than any setup, teardown or switch time.
            near = usages[name].touching(first_start - held_s, last_end + held_s)
            usages[name] = Usage(other for other in near if other != hold)
            effort.spend(len(usages[name].holds))
    return rest
