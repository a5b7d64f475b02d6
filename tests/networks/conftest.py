import pytest

from benchmarks.networks.simulation import simulation
from tests.networks.support import NOW, Desk
from tests.service.conftest import api, cleanup, database_url, open_api, postgres, redis  # noqa: F401


@pytest.fixture
def desk(api):  # noqa: F811
    return Desk(api)


@pytest.fixture
def service(tmp_path, cleanup):  # noqa: F811
    """One whose clock the test puts forward."""
    hosts = {"webhook_hosts": ["127.0.0.1"], "source_hosts": ["127.0.0.1"]}
    opened = cleanup.enter_context(simulation(tmp_path, NOW, api_keys=["operator"], **hosts))
    opened.client.headers["Authorization"] = "Bearer operator"
    opened.client.service = opened.service
    return opened
