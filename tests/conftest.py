import pytest

from passplan.solver import warm_up


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart():
    """Fill the cache first, so that no test process and no server that one starts has to compile."""
    warm_up()
