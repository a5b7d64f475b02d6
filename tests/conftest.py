import pytest

from passplan.solver import warm_up
from passplan_worker import turns


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart():
    """Fill the cache first, so that no test process and no server that one starts has to compile."""
    warm_up()


@pytest.fixture(autouse=True)
def new_worker_process(monkeypatch):
    """Or the changes of earlier tests add up, and give jobs a turn in the middle of a later one."""
    monkeypatch.setattr(turns, "_jobs_turn", turns._JobsTurn())
