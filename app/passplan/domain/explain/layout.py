"""The parts of a split task in a given sequence of slots: a valid layout, and a bound on all layouts."""

from collections.abc import Mapping, Sequence

from passplan.domain.explain.limits import Quota, Slot
from passplan.domain.occupancy.placing import spare
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.occupancy.usage import Span
from passplan.domain.score.scoring import Contacts


def laid_out(book: Rulebook, slots: Sequence[Slot], total_s: int) -> Contacts | None:
    """Valid parts that have at least `total_s`. None proves nothing."""
    spans = _fullest(book, slots, is_strict=True)
    if spans is None:
        return None
    lengths_s = _grown(slots, [end - start for start, end in spans], _quotas(slots), total_s)
    if lengths_s is None or sum(lengths_s) < total_s:
        return None
    return [
        slot.contact(span[0], length_s) for slot, span, length_s in zip(slots, spans, lengths_s, strict=True)
    ]


def most_seconds(book: Rulebook, slots: Sequence[Slot]) -> int | None:
    """No layout has more. None if there is no layout, and so none with further parts either."""
    duration_s = slots[0].aim.way.terms.task.duration_s or 0
    spans = _fullest(book, slots, is_strict=False)
    if spans is None or sum(slot.aim.way.length_s for slot in slots) > duration_s:
        return None
    most_s = sum(end - start for start, end in spans)
    for quota, left in _quotas(slots).items():
        lengths_s = _grown(slots, [slot.longest_s for slot in slots], {quota: left}, duration_s)
        if lengths_s is None:
            return None
        most_s = min(most_s, sum(lengths_s))
    return most_s


def _quotas(slots: Sequence[Slot]) -> dict[Quota, int]:
    return {quota: left for slot in slots for quota, left in slot.left.items()}


def _fullest(book: Rulebook, slots: Sequence[Slot], is_strict: bool) -> list[Span] | None:
    """Each part starts as early as it can, and lasts as long as leaves the later parts their least.

    If each part keeps clear only of the next, no layout has more seconds. A strict one keeps clear of all.
    """
    reach = len(slots) if is_strict else 1
    last_starts = [0] * len(slots)
    last_ends = [slot.aim.way.end for slot in slots]
    for index, slot in reversed(list(enumerate(slots))):
        for later in range(index + 1, min(len(slots), index + 1 + reach)):
            apart_s = _apart_s(book, slot, slots[later], is_strict)
            last_ends[index] = min(last_ends[index], last_starts[later] - apart_s)
        last_starts[index] = min(slot.aim.last_start, last_ends[index] - slot.aim.way.length_s)
    spans: list[Span] = []
    for index, slot in enumerate(slots):
        longest_s = slot.longest_s
        start = max(slot.aim.way.start, slot.aim.least_end - longest_s)
        for earlier in range(max(0, index - reach), index):
            start = max(start, spans[earlier][1] + _apart_s(book, slots[earlier], slot, is_strict))
        if start > last_starts[index] or slot.aim.least_end > last_ends[index]:
            return None
        spans.append((start, min(last_ends[index], start + longest_s)))
    return spans


def _apart_s(book: Rulebook, one: Slot, other: Slot, is_strict: bool) -> int:
    terms, recorder = one.aim.way.terms, one.room.recorder
    turn_s = terms.task.setup_s + terms.task.teardown_s
    needs_s = [
        turn_s + book.antenna_switch_s[name] for name in one.room.antennas if name in other.room.antennas
    ]
    needs_s += [account.goal.limits.min_gap_s or 0 for account in one.spaced if account in other.spaced]
    if recorder is not None and recorder == other.room.recorder:
        # A recorder with room for both may take one part during the other's switch time, if its load allows.
        channels, kbps = spare(book, terms, recorder)
        need = book.demand(terms.task)
        if is_strict or channels < need.channels or kbps < need.total_kbps:
            needs_s.append(book.recorder_switch_s[recorder])
    return max(needs_s, default=0)


def _grown(
    slots: Sequence[Slot], longest_s: Sequence[int], quotas: Mapping[Quota, int], total_s: int
) -> list[int] | None:
    """Lengths that begin at the least and grow towards `total_s`, the cheapest first, within the quotas."""
    lengths_s = [slot.aim.way.length_s for slot in slots]
    left = dict(quotas)
    for slot, length_s in zip(slots, lengths_s, strict=True):
        for quota in left:
            once, per_second = slot.takes(quota)
            left[quota] -= once + per_second * length_s
    if any(amount < 0 for amount in left.values()):
        return None
    prices = [{quota: slot.takes(quota)[1] for quota in left} for slot in slots]
    for index in sorted(range(len(slots)), key=lambda each: sum(prices[each].values())):
        more_s = max(0, min(longest_s[index] - lengths_s[index], total_s - sum(lengths_s)))
        for quota, price in prices[index].items():
            if price:
                more_s = min(more_s, left[quota] // price)
        lengths_s[index] += more_s
        for quota, price in prices[index].items():
            left[quota] -= more_s * price
    return lengths_s
