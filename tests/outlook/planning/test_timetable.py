import numpy as np
from hypothesis import given, settings
from hypothesis.extra.numpy import array_shapes, arrays

from burntrack.outlook.planning.timetable import Timetable


def timetable_of(observable, least_gap_slots=1):
    turned_rad = np.tile(np.linspace(0.0, np.pi, observable.shape[1]), (len(observable), 1))
    return Timetable(observable, np.zeros(observable.shape), turned_rad, least_gap_slots)


def test_a_track_moves_aside_for_an_object_that_is_up_only_then():
    timetable = timetable_of(np.array([[1, 1, 1], [1, 0, 0], [1, 0, 0]], dtype=bool))
    assert [timetable.place(target, early=True) for target in range(3)] == [True, True, False]
    assert timetable.slots_of == {0: [1], 1: [0], 2: []}


def test_tracks_go_a_quarter_of_a_turn_from_the_one_before():
    timetable = timetable_of(np.ones((1, 9), dtype=bool))
    timetable.place(0, early=False)
    timetable.place(0, early=False)
    assert timetable.slots_of[0] == [4, 0]


@settings(max_examples=40)
@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=9)))
def test_no_slot_is_shared_and_every_track_stays_observable_and_apart(observable):
    timetable = timetable_of(observable, least_gap_slots=3)
    placed = sum(timetable.place(target, target % 2) for target in [*range(len(observable))] * 2)
    slots = [slot for own in timetable.slots_of.values() for slot in own]
    assert len(set(slots)) == len(slots) == placed >= observable.any()
    for target, own in timetable.slots_of.items():
        assert observable[target, own].all()
        assert np.all(np.diff(sorted(own)) >= 3)
