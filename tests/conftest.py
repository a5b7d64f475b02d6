import pytest

from passplan.solver import warm_up


@pytest.fixture(scope="session", autouse=True)
def compiled_solver():
    """Fill the cache first, so that no server that a test starts has to compile."""
    warm_up()
