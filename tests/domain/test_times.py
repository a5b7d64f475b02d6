from datetime import UTC, datetime
from random import Random

import pytest

from passplan.domain.times import format_time, round_down, round_up


def test_times_are_written_and_read_as_the_standard_library_does():
    rng = Random(1)
    for seconds in (0, -1, *(rng.randint(-2_208_988_800, 32_503_679_999) for _ in range(2000))):
        text = datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        assert (format_time(seconds), round_down(text), round_up(text)) == (text, seconds, seconds)


@pytest.mark.parametrize(
    "text",
    [
        "2026-02-30T00:00:00Z",
        "2026-W01-1T00:00:00Z",
        "1899-12-31T23:59:59Z",
        "2026-01-01T24:00:00Z",
        [],
        7,
        {},
    ],
)
def test_what_only_looks_like_a_time_is_refused(text):
    with pytest.raises(ValueError, match=r"time|years"):
        round_down(text)
