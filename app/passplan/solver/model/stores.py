"""A satellite's storage as segments, and the data that a whole schedule brings down."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from passplan.domain.plan.measures import kbps
from passplan.domain.plan.storage import Storage, kbit
from passplan.solver.model.problem import STORE, Problem
from passplan.solver.model.tables import Record, Table

FAR_S = 2**40
_TASKS_PER_SEGMENT = 16  # A change is followed from the start of its segment, so none should be very long.


def segments_of(storage: Storage, task_starts: Sequence[int]) -> list[tuple[int, int, int, int]]:
    """With no downlink."""
    first = -FAR_S if storage.initial_at is None else storage.initial_at
    steps = Counter(
        dict.fromkeys([first, FAR_S, *(max(first, t) for t in sorted(task_starts)[::_TASKS_PER_SEGMENT])], 0)
    )
    for each in storage.acquisitions:
        steps[max(first, each.start)] += kbps(each.rate_mbps)
        steps[max(first, each.end)] -= kbps(each.rate_mbps)
    rows, level, rate, before = [], kbit(storage.initial_gbit), 0, first
    for time, step in sorted(steps.items()):
        level = min(kbit(storage.capacity_gbit), level + rate * (time - before))
        rate, before = rate + step, time
        rows.append((time, rate, level, 0))
    return rows


def deliveries(problem: Problem, postings: Table) -> Table:
    """For each account, in kbit."""
    postings = postings[problem.accounts["kind"][postings["account"]] == STORE]
    postings = postings[np.argsort(postings["account"])]
    candidates = problem.candidates[postings["candidate"]]
    starts = postings["start"] + candidates["data_lead_s"]
    ends = postings["end"] - candidates["data_tail_s"]
    downlinks = np.stack([starts, ends, problem.tasks["rate_kbps"][candidates["task"]]], axis=1)
    sent = np.zeros(len(problem.accounts), np.int64)
    numbers, firsts = np.unique(postings["account"], return_index=True)
    for number, own in zip(numbers.tolist(), np.split(downlinks, firsts[1:]), strict=False):
        sent[number] = _delivered(problem, problem.accounts[number], own)
    return sent


def _delivered(problem: Problem, store: Record, downlinks: Table) -> int:
    segments = problem.segments[store["first_segment"] : store["end_segment"]]
    downlinks[:, :2] = np.maximum(downlinks[:, :2], segments["start"][0])
    times = np.union1d(segments["start"], downlinks[:, :2])
    draining = np.zeros(len(times), np.int64)
    for (first, end), rate in zip(
        np.searchsorted(times, downlinks[:, :2]).tolist(), downlinks[:, 2].tolist(), strict=True
    ):
        np.maximum(draining[first:end], rate, out=draining[first:end])
    filling = segments["filling_kbps"][np.searchsorted(segments["start"], times, "right") - 1]
    level, capacity, total = int(segments["level_kbit"][0]), int(store["capacity_kbit"]), 0
    for arriving, possible in zip(
        (filling[:-1] * np.diff(times)).tolist(), (draining[:-1] * np.diff(times)).tolist(), strict=True
    ):
        sent = min(level + arriving, possible)
        total, level = total + sent, min(capacity, level + arriving - sent)
    return total
