from benchmarks.soak import VICTIMS, soak


def test_a_short_soak_with_one_kill_of_each_kind_loses_nothing(tmp_path):
    outcome = soak(tmp_path, seed=1, kills=len(VICTIMS), objects=6, days=4)
    assert outcome.faults == []
    assert outcome.tracks >= 20
    assert {victim for victim in VICTIMS if not outcome.kills_with_work_left[victim]} <= {"the API"}
