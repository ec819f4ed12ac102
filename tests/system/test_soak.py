from benchmarks.soak import VICTIMS, soak


def test_a_short_soak_with_one_kill_of_each_kind_loses_nothing(tmp_path):
    outcome = soak(tmp_path, seed=1, kills=len(VICTIMS), freezes=0, objects=6, days=4)
    assert outcome.faults == []
    assert outcome.tracks >= 20
    assert {victim for victim in VICTIMS if not outcome.strikes_with_work_left["kill", victim]} <= {"the API"}
