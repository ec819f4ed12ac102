import pytest
from hypothesis import given
from hypothesis import strategies as st

from burntrack.astro.constants import DAY_S
from burntrack_worker.kept_ids import Occurrence, matched


def burn(name, kind, start_day, end_day, object_id="A", retracted=False):
    return Occurrence(name, object_id, retracted, kind, start_day * DAY_S, end_day * DAY_S)


def public(listed, found):
    return matched(listed, found, {each.id: each.id for each in found})


@pytest.mark.parametrize(
    ("found", "kept"),
    [
        (burn("new", "NS", 2, 3), True),
        (burn("new", "EW", 2, 3), True),
        (burn("new", "NS", 3, 4), True),
        (burn("new", "other", 1, 1.9), True),
        (burn("new", "EW", 3, 4), False),
        (burn("new", "NS", 4, 5), False),
        (burn("new", "NS", 2, 3, object_id="B"), False),
        (burn("new", "NS", 2, 3, retracted=True), False),
    ],
)
def test_what_counts_as_found_again(found, kept):
    assert public([burn("old", "NS", 2, 3)], [found]) == {"new": "old" if kept else "new"}


def test_two_burns_in_one_gap_go_by_their_kinds_even_if_their_ids_are_swapped():
    listed, found = [burn("1", "NS", 2, 3), burn("2", "EW", 2, 3)], [burn("1", "EW", 2, 3), burn("2", "NS", 2, 3)]
    assert public(listed, found) == {"1": "2", "2": "1"}


burns = st.lists(
    st.builds(
        lambda name, kind, day, retracted: burn(name, kind, day, day + 1, retracted=retracted),
        st.sampled_from("abcde"),
        st.sampled_from(["NS", "EW", "other"]),
        st.integers(0, 5),
        st.booleans(),
    ),
    unique_by=lambda each: each.id,
)


@given(burns, burns)
def test_each_gets_an_id_of_its_own_and_an_unchanged_list_keeps_all(listed, found):
    assert len(set(public(listed, found).values())) == len(found)
    assert public(found, found) == {each.id: each.id for each in found}
