"""Accounts and their amounts, in words."""

from collections.abc import Sequence

from passplan.domain.goals.accounts import Account, Posting
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.wording import counted, listed


def holder(account: Account) -> str:
    goal = account.goal
    who = {"satellite": account.member, "mission": f"the mission {account.member}"}.get(goal.each)
    what = f"the pace of the goal {goal.id}" if account.is_pace else f"the goal {goal.id}"
    return f"{what} for {who}" if who else what


def amount(name: str, figure: int) -> str:
    """`name` is a field of `Amounts`."""
    if name == "cost":
        return f"a cost of {figure / COST_UNITS:,.2f}"
    return counted(figure, "contact") if name == "contacts" else f"{figure:,} s"


def names(postings: Sequence[Posting]) -> str:
    tasks = (posting.task or "what is already flown" for posting in postings[:100])
    return listed(list(dict.fromkeys(tasks)))
