from benchmarks.soak import FREEZABLE, soak


def test_a_short_soak_with_one_freeze_of_each_kind_loses_nothing(tmp_path):
    outcome = soak(tmp_path, seed=1, kills=0, freezes=len(FREEZABLE), objects=6, days=4)
    assert outcome.faults == []
    assert {victim for victim in FREEZABLE if not outcome.strikes_with_work_left["freeze", victim]} <= {"the API"}
