from types import SimpleNamespace

import pytest

from benchmarks.providers.fake_aws import FakeAws, Pass
from benchmarks.providers.fake_satnogs import FakeSatnogs
from benchmarks.providers.rented import sdk_pointed_at

NOW = 1_800_000_000


@pytest.fixture
def clock():
    return SimpleNamespace(now=NOW)


@pytest.fixture
def aws(clock):
    """Satellites A and B each have a pass of ten minutes in every hour, from the next one on."""
    passes = [
        Pass("Ohio 1", satellite, NOW + 3600 * hour + offset_s, NOW + 3600 * hour + offset_s + 600)
        for hour in range(1, 6)
        for satellite, offset_s in (("A", 0), ("B", 1800))
    ]
    with FakeAws(lambda: clock.now, passes) as fake, sdk_pointed_at(fake):
        yield fake
    assert fake.breaches == []


@pytest.fixture
def satnogs(clock, monkeypatch):
    with FakeSatnogs(lambda: clock.now) as fake:
        for name, value in fake.environment().items():
            monkeypatch.setenv(name, value)
        yield fake
