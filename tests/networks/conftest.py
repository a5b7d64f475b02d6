import pytest

from tests.networks.support import Desk
from tests.service.conftest import api, cleanup, database_url, open_api, postgres, redis  # noqa: F401


@pytest.fixture
def desk(api):  # noqa: F811
    return Desk(api)
