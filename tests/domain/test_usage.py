from random import Random

from passplan.domain.occupancy.usage import Hold, Usage


def _gaps_second_by_second(holds, start, end, length_s, spare):
    gaps, since = [], start
    for second in range(start, end + 1):
        now = [hold for hold in holds if hold.start <= second < hold.end]
        if second == end or sum(h.channels for h in now) > spare[0] or sum(h.kbps for h in now) > spare[1]:
            gaps += [(since, second)] * (second - since >= length_s)
            since = second + 1
    return gaps


def test_gaps_are_the_same_whether_found_nearby_or_from_a_cached_timeline():
    for seed in range(4):
        rng, usage = Random(seed), Usage()
        for query in range(160):
            for _ in range(20 if query % 80 == 0 else 0):
                start = rng.randrange(200)
                usage.holds.append(Hold(start, start + rng.choice([1, 3, 9, 30]), "t", 1, rng.randrange(500)))
            start, end, length_s = rng.randrange(-5, 40), rng.randrange(120, 240), rng.randint(1, 12)
            spare = rng.choice([(0, 0), (0, 300), (1, 400), (2, rng.randrange(900)), (3, rng.randrange(900))])
            expected = _gaps_second_by_second(usage.holds, start, end, length_s, spare)
            assert list(usage.gaps(start, end, length_s, spare)) == expected


def test_searching_a_long_window_again_and_again_does_not_scan_it_each_time():
    usage = Usage(Hold(second, second + 1, "t") for second in range(0, 4000, 2))
    for start in range(1000):
        assert not list(usage.gaps(start, 3999, 2))
    assert usage.scanned < 20 * 2000
