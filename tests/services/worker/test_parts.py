import pytest
from hypothesis import given
from hypothesis import strategies as st

from burntrack_worker.byte_cache import ByteCache
from burntrack_worker.thinning import worth_keeping


def test_the_cache_forgets_what_was_used_longest_ago():
    cache = ByteCache(most_bytes=10)
    cache.put("a", 1, 4)
    cache.put("b", 2, 4)
    cache.get("a")
    cache.put("c", 3, 4)
    assert [cache.get(key) for key in "abc"] == [1, None, 3]


@pytest.mark.parametrize(("days", "most"), [(30, 11), (400, 19), (3650, 25)])
def test_checkpoints_are_few_and_a_replay_at_most_doubles(days, most):
    kept = worth_keeping(range(days), days - 1, per_doubling=2)
    assert len(kept) <= most
    assert kept >= set(range(days - 4, days))
    for age in range(1, days):
        start = max((day for day in kept if day < days - age), default=-1)
        assert days - 1 - start <= 2 * age + 1


@given(st.sets(st.integers(-200, 200), min_size=1))
def test_thinning_day_by_day_keeps_what_thinning_once_would(days):
    kept = set()
    for day in sorted(days):
        kept = worth_keeping(sorted(kept | {day}), day, per_doubling=2)
    assert kept == worth_keeping(sorted(days), max(days), per_doubling=2)
