"""The command: each run in a fresh process, and one table for each plan."""

from pathlib import Path

import click
from pydantic import TypeAdapter

from benchmarks.compare.report import Report
from benchmarks.compare.rivals import RIVALS
from benchmarks.compare.runs import Run, check_with_referee, measure, warm
from benchmarks.isolation import isolated
from benchmarks.plans import SOURCE_HELP, load_plan, plan_files
from passplan.domain.options import SolveOptions
from passplan.domain.score.levels import Score

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
SECONDS = click.FloatRange(0, min_open=True)


@click.command(epilog=SOURCE_HELP)
@click.argument("sources", metavar="PLAN...", nargs=-1, required=True)
@click.option(
    "--rival",
    "rivals",
    type=click.Choice(list(RIVALS)),
    multiple=True,
    default=list(RIVALS),
    help="Default: all.",
)
@click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
@click.option("--limit", "limit_s", type=SECONDS, default=10, show_default=True, help="For the timed rivals.")
@click.option("--cp-sat-limit", "cp_sat_limit_s", type=SECONDS, help="Default: --limit.")
@click.option("--cp-sat-seeds", type=click.IntRange(1), help="Default: --seeds.")
@click.option("--threads", type=click.IntRange(1), help="Default: every core.")
@click.option("--best", type=FILE, help="JSON: the best known score of each plan, by its name.")
@click.option("--referee", type=FILE, help="A Python script that checks and scores each schedule.")
@click.option("--hours", type=FILE, help="JSON: by plan, the hours that each satellite asked for.")
def main(
    sources: tuple[str, ...],
    rivals: tuple[str, ...],
    seeds: int,
    limit_s: float,
    cp_sat_limit_s: float | None,
    cp_sat_seeds: int | None,
    threads: int | None,
    best: Path | None,
    referee: Path | None,
    hours: Path | None,
) -> None:
    """Run `swarm` and its rivals, and print each one's gap to the best known score."""
    best_scores = TypeAdapter(dict[str, Score]).validate_json(best.read_bytes()) if best else {}
    asked_h = TypeAdapter(dict[str, dict[str, float]]).validate_json(hours.read_bytes()) if hours else {}

    def runs_of(name: str, path: Path) -> tuple[str, list[Run]]:
        rival, runs = RIVALS[name], []
        own_limit_s = (cp_sat_limit_s if name == "cp-sat" else None) or limit_s
        own_seeds = (cp_sat_seeds if name == "cp-sat" else None) or seeds
        for seed in range(1, (own_seeds if rival.is_seeded else 1) + 1):
            options = SolveOptions(seed=seed, time_limit_s=own_limit_s if rival.is_timed else None)
            runs.append(isolated(measure, name, path, options, threads))
            if referee:
                check_with_referee(referee, path, runs[-1].schedule)
        return f"{rival.title}, {own_limit_s:g} s" if rival.is_timed else rival.title, runs

    with plan_files(sources) as paths:
        for name in rivals:
            warm(name)  # Fills the cache, so that no measured process compiles.
        for path in paths:
            plan = load_plan(path)
            report = Report(plan, dict(runs_of(name, path) for name in rivals), best_scores.get(path.stem))
            click.echo(
                f"### {path.stem}, {len(plan.tasks):,} tasks\n\n{report.gaps_table()}\n{report.race_table()}"
            )
            if path.stem in asked_h:
                click.echo(report.fairness_table(asked_h[path.stem]))


if __name__ == "__main__":
    main()
