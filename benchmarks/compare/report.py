"""One plan's table: how far each rival is from the best known score, and what it took."""

import math
from collections import Counter
from statistics import median
from typing import NamedTuple

from benchmarks.compare.runs import Run
from benchmarks.tables import markdown, seconds
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import Schedule
from passplan.domain.score.levels import Score, first_difference, levels_in_order, rank_key

_COSTS = ["Bound", "Proved", "To best (s)", "To final (s)", "Total (s)", "Peak MB"]


class Row(NamedTuple):
    rival: str
    seeds: str
    runs: list[Run]


class Report:
    def __init__(self, plan: Plan, runs: dict[str, list[Run]], best_known: Score | None) -> None:
        """`runs` has each rival's, by seed. With no best known score, the best of them stands in."""
        self._objective = plan.rules.objective
        self._rows = [Row(rival, str(len(by_seed)), by_seed) for rival, by_seed in runs.items()]
        scores = [run.schedule.score for row in self._rows for run in row.runs]
        self._best = best_known or max(scores, key=self._ranking)
        levels = (level.name for level in levels_in_order(self._objective))
        self._levels = [name for name in levels if getattr(self._best, name) is not None]
        self._best_title = "Best known" if best_known else "Best of this run"

    def gaps_table(self) -> str:
        figures = [f"{getattr(self._best, level):,}" for level in self._levels]
        rows = [[self._best_title, "", *figures, *[""] * len(_COSTS)], *map(self._cells, self._rows)]
        return markdown(["Solver", "Seeds", *(f"`{level}`" for level in self._levels), *_COSTS], rows)

    def race_table(self) -> str:
        """When each first reached each one's final score."""
        finals = [self._median_schedule(row).score for row in self._rows]
        times_s = [
            [median(self._reached_at_s(run, final) for run in row.runs) for final in finals]
            for row in self._rows
        ]
        rows = [
            [row.rival, *(seconds(t) if t < math.inf else "never" for t in own)]
            for row, own in zip(self._rows, times_s, strict=True)
        ]
        return markdown(["Seconds to the score of", *(row.rival for row in self._rows)], rows)

    def fairness_table(self, asked_h: dict[str, float]) -> str:
        """SatNet's measures. U is the share of a mission's hours that is not granted."""
        rows = []
        for row in self._rows:
            schedule = self._median_schedule(row)
            granted_s = Counter({use.id: use.granted_s for use in schedule.load.satellites})
            unmet = [max(0, 1 - granted_s[mission] / 3600 / hours) for mission, hours in asked_h.items()]
            rms = math.hypot(*unmet) / math.sqrt(len(unmet))
            rows.append(
                [row.rival, row.seeds, f"{granted_s.total() / 3600:,.1f}", f"{rms:.2f}", f"{max(unmet):.2f}"]
            )
        return markdown(["Solver", "Seeds", "Hours", "U_rms", "U_max"], rows)

    def _cells(self, row: Row) -> list[str]:
        schedule = self._median_schedule(row)
        times_s = (
            median(self._reached_at_s(run, self._best) for run in row.runs),
            median(self._reached_at_s(run, run.schedule.score) for run in row.runs),
            median(run.schedule.solver.seconds for run in row.runs),
        )
        added_mb = median(run.peak_mb - run.warm_mb for run in row.runs)
        return [
            row.rival,
            row.seeds,
            *(_gap(level, schedule.score, self._best) for level in self._levels),
            self._bound_gap(schedule),
            f"{100 * schedule.proof.tasks_proved // max(1, schedule.proof.tasks)}%",
            *(seconds(time_s) if time_s < math.inf else "never" for time_s in times_s),
            f"{median(run.peak_mb for run in row.runs):,.0f} (+{added_mb:,.0f})",
        ]

    def _ranking(self, score: Score) -> tuple[float, ...]:
        return rank_key(self._objective, score)

    def _median_schedule(self, row: Row) -> Schedule:
        """A whole schedule, since each level's own median could make up a score that no run had."""
        ranked = sorted(
            (run.schedule for run in row.runs), key=lambda schedule: self._ranking(schedule.score)
        )
        return ranked[(len(ranked) - 1) // 2]

    def _reached_at_s(self, run: Run, target: Score) -> float:
        reached = (time_s for time_s, score in run.trace if self._ranking(score) >= self._ranking(target))
        return next(reached, math.inf)

    def _bound_gap(self, schedule: Schedule) -> str:
        """On the first level that is not proved."""
        level = first_difference(self._objective, schedule.bound, schedule.score)
        return f"`{level.name}` {_gap(level.name, schedule.bound, schedule.score)}" if level else "met"


def _gap(level: str, score: Score, reference: Score) -> str:
    base = getattr(reference, level)
    gap = round(getattr(score, level) - base, 2)
    if not gap:
        return "0"
    amount = f"{gap:+,.0f}" if abs(gap) >= 1 else f"{gap:+}"
    is_large = level in ("scheduled", "contact_s", "preference") and base
    return f"{amount} ({abs(gap) / base:.2%})" if is_large else amount
