"""Books through real boto3 at a fake of AWS Ground Station, in simulated time.

python -m benchmarks.providers.aws
"""

import logging
from collections import Counter
from collections.abc import Iterator

import click

from benchmarks.checks import Check, report
from benchmarks.providers.audit import Audit
from benchmarks.providers.refusals import serve
from benchmarks.providers.storm import Size, weather


def _counted(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count}" for name, count in sorted(counts.items()))


def agreement(found: Audit) -> Iterator[Check]:
    for problem in (*found.differences, *found.made_twice):
        click.echo(problem, err=True)
    differences = len(found.differences)
    yield "Differences in reservations, schedule and log", str(differences), differences == 0
    yield "Passes booked twice", str(len(found.made_twice)), not found.made_twice
    yield "Our cost, and the bill", f"{found.our_cost:,.2f}, {found.bill:,.2f}", found.our_cost == found.bill


def storm(size: Size) -> Iterator[Check]:
    outcome = weather(size)
    bookings = outcome.audit.bookings
    yield f"Bookings in {outcome.days:.1f} days", str(bookings), bookings >= size.bookings
    yield "What went wrong", _counted(outcome.happened), None
    yield "Our contacts at the end", _counted(outcome.audit.statuses), None
    found = f"{outcome.calls:,}, {len(outcome.breaches)}"
    yield "Calls, and breaches of botocore's model", found, not outcome.breaches
    yield from agreement(outcome.audit)
    yield (
        "Flown and counted in the cost, but lost from the log by a restore",
        str(outcome.audit.flown_unlogged),
        None,
    )
    found = str(outcome.audit.flown_though_dropped)
    yield "Flown and counted in the cost, but hit by an outage too late to cancel", found, None
    found = f"{outcome.others}, {outcome.others_cancelled}"
    yield "A colleague's contacts, and those that we cancelled", found, outcome.others_cancelled == 0


def refusals(days: int, seed: int) -> Iterator[Check]:
    served = serve(days, seed)
    found = f"{served.requests}, {served.refused}, {served.asked_again}"
    yield "Requests, those refused, and passes asked for again", found, served.asked_again == 0
    found = f"{served.days_met}, {served.days_allowed}"
    yield (
        "Days with 40 minutes, and days whose passes allow that",
        found,
        served.days_met == served.days_allowed,
    )
    found = f"{served.gaps_over_s:,} s, {served.gaps_forced_s:,} s"
    is_least = served.gaps_over_s == served.gaps_forced_s
    yield "Time beyond a gap of 6 hours, and the least that the passes allow", found, is_least
    yield from agreement(served.audit)


@click.command(help=__doc__)
@click.option(
    "--part", "parts", type=click.Choice(["storm", "refusals"]), multiple=True, help="Both unless given."
)
@click.option("--bookings", default=500, show_default=True, help="Of the storm.")
@click.option("--days", default=14, show_default=True, help="Of the refusals.")
@click.option("--seed", default=1, show_default=True)
def main(parts: tuple[str, ...], bookings: int, days: int, seed: int) -> None:
    logging.getLogger("passplan_worker.clerk").setLevel(logging.ERROR)
    checks: list[Check] = []
    if not parts or "storm" in parts:
        checks += storm(Size(bookings=bookings, restore_every=2 * bookings // 7, seed=seed))
    if not parts or "refusals" in parts:
        checks += refusals(days, seed)
    report(checks)


if __name__ == "__main__":
    main()
