"""`passplan solve`: a plan in, a verified schedule out, with no server."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

import click

from passplan.cli.exports import Exports, export_options
from passplan.cli.failures import printable_lines, refusal
from passplan.cli.files import INPUT_FILE, STANDARD_STREAM, load_baseline, load_plan

if TYPE_CHECKING:
    from passplan.domain.schedule.model import Progress

_BAR_STEPS = 1000


def _seconds(typed: str) -> object:
    from passplan.formats.quantities.measures import DURATION, in_unit

    return in_unit(DURATION)(typed)


@click.command()
@click.argument("plan_path", metavar="PLAN", type=INPUT_FILE)
@export_options
@click.option(
    "--algorithm", metavar="NAME", help="swarm (default), exact, paper-hpso, paper-pso or paper-ga."
)
@click.option("--seed", type=int, help="The same seed gives the same schedule. Default 1.")
@click.option(
    "--time-limit",
    "time_limit_s",
    type=_seconds,
    metavar="DURATION",
    help="Search this long, or until proved optimal. Without it, until converged.",
)
@click.option("--baseline", type=INPUT_FILE, metavar="SCHEDULE", help="Stay close to this schedule.")
@click.option(
    "--stability",
    type=click.Choice(["low", "high"]),
    help="With high, no contact of the baseline changes for the sake of a normal task.",
)
@click.option(
    "--freeze-before",
    metavar="TIME",
    help="Keep the baseline's contacts that began before this time, and start nothing new before it.",
)
@click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    envvar="PASSPLAN_THREADS",
    metavar="N",
    help="Default: PASSPLAN_THREADS, else every core.",
)
@click.option("--initial-population", type=int, help="Paper algorithms: M, the random schedules built.")
@click.option("--population", type=int, help="Paper algorithms: N, the best of them that are kept.")
@click.option("--iterations", type=int, help="Paper algorithms: iterations or generations.")
@click.option("--c1", type=float, help="Paper swarms: the pull of a particle's own best.")
@click.option("--c2", type=float, help="Paper swarms: the pull of the swarm's best.")
@click.option("--crossover-rate", type=float, help="paper-ga: the chance that two parents are crossed.")
@click.option("--mutation-rate", type=float, help="paper-ga: the chance that a task's devices mutate.")
def solve(plan_path: Path, baseline: Path | None, threads: int | None, **given: Any) -> None:
    """Schedule a plan, and print a summary.

    PLAN is JSON, YAML or a workbook. Ctrl-C ends the search and keeps the best schedule so far. With no
    --output, a pipe or a redirect receives the schedule as JSON.
    """
    from passplan.cli.summaries import schedule_summary
    from passplan.domain.options import SolveOptions
    from passplan.domain.schedule.lineage import with_lineage
    from passplan.domain.shapes import parse_as
    from passplan.domain.validation.jobs import check_job

    exports = Exports(*(given.pop(field) for field in Exports._fields))
    if not exports.outputs and not sys.stdout.isatty():
        exports = exports._replace(outputs=[STANDARD_STREAM])
    with _faults_by_flag():
        options = parse_as(SolveOptions, given)
        plan = load_plan(plan_path)
        earlier = load_baseline(baseline, plan) if baseline else None
        bookings = earlier.bookings if earlier else None
        check_job(plan, options, bookings)
        exports.check(plan, plan_path)

    from passplan import solver  # Loading it is slow, so mistakes are reported first.

    solver.warm_up(lambda message: click.echo(message, err=True))
    with _stop_request() as stop:
        with _progress_bar() as show:
            schedule = solver.solve(
                plan, options, baseline=bookings, threads=threads, on_progress=show, should_stop=stop.is_set
            )
        exports.write(with_lineage(schedule, plan, earlier, options.freeze_before), plan)

    lines = ["Stopped early: this is the best schedule so far."] if stop.is_set() else []
    lines += schedule_summary(plan, schedule, options.stability)
    lines += [f"Wrote {path}" for path in exports.outputs if path != STANDARD_STREAM]
    if not exports.outputs:
        lines.append("Add --output FILE to save the schedule.")
    click.echo(printable_lines(lines), err=STANDARD_STREAM in exports.outputs)


@contextmanager
def _faults_by_flag() -> Iterator[None]:
    """Name a refused option as the user typed it."""
    from passplan.domain.errors import InvalidInputError

    flags = {option.name: option.opts[0] for option in solve.params} | {"baseline_job": "--baseline"}
    try:
        yield
    except InvalidInputError as error:
        faults = [
            fault.model_copy(update={"path": flags.get(fault.path, fault.path)}) for fault in error.faults
        ]
        raise refusal(faults) from None


@contextmanager
def _stop_request() -> Iterator[Event]:
    """The first Ctrl-C or SIGTERM only sets the event. A second one has its usual effect."""
    stop = Event()

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def request_stop(*_: object) -> None:
        stop.set()
        restore()

    usual = {number: signal.signal(number, request_stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        restore()


@contextmanager
def _progress_bar() -> "Iterator[Callable[[Progress], None] | None]":
    if not sys.stderr.isatty():
        yield None
        return

    def best_so_far(progress: Any) -> str:
        return f"{progress.score.scheduled:,} scheduled" if progress and progress.score else ""

    with click.progressbar(
        length=_BAR_STEPS, label="Solving", file=sys.stderr, show_eta=False, item_show_func=best_so_far
    ) as bar:

        def show(progress: "Progress") -> None:
            bar.current_item = progress
            bar.make_step(max(0, round(progress.fraction * _BAR_STEPS) - bar.pos))
            bar.render_progress()

        yield show
        bar.update(_BAR_STEPS - bar.pos)
