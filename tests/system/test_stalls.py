"""Faults that end no process, and would stall the catalog in silence. The limits are shortened to seconds."""

import pytest

from tests.support.processes import alive
from tests.support.system import Up, eventually
from tests.support.trial import Trial, wired


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    wires = tmp_path_factory.mktemp("wires")
    limits = {"SWEEP_INTERVAL_S": "0.2", "SILENCE_LIMIT_S": "1", "STEP_LIMIT_S": "3", "LEAST_SHARED_WORK_S": "0"}
    variables = wired(wires) | {f"BURNTRACK_{name}": value for name, value in limits.items()}
    with Up(tmp_path_factory.mktemp("stalls"), **variables) as system:
        yield Trial(system, wires)


def failed_attempts(trial):
    return trial.system.sql("SELECT failed_attempts FROM progress")[0][0]


def test_withdrawing_a_track_interrupts_the_work_on_it(trial):
    track, before = trial.next_track(), failed_attempts(trial)
    with trial.mid_task(track) as worker:
        trial.withdraw(track)
        trial.submit(trial.next_track())
        trial.assert_as_offline()
        assert not alive([worker])
    assert failed_attempts(trial) == before


@pytest.mark.parametrize("role", ["coordinator", "helper"])
def test_a_frozen_process_is_replaced_and_no_track_is_blamed(trial, role):
    pair, before = trial.next_night_of_two(), failed_attempts(trial)
    with trial.wire("hold", pair[0]), trial.wire("hold", pair[1]):
        trial.submit(*pair)
        at_work = set(map(trial.holder_of, pair))
        (victim,) = at_work & {trial.coordinator()} if role == "coordinator" else at_work - {trial.coordinator()}
        victim.suspend()
    trial.assert_as_offline()
    assert not alive([victim])
    assert failed_attempts(trial) == before


def test_a_step_that_never_returns_is_ended_and_its_track_set_aside(trial):
    bad, good = trial.next_track(), trial.next_track()
    with trial.wire("spin", bad):
        trial.submit(bad, good)
        tracks = {track["track_id"]: track for track in trial.system.settled_result()["tracks"]}
    assert tracks[good["track_id"]]["object_id"] == good["object"]
    assert tracks[bad["track_id"]]["status"] == "failed"
    assert "took over 3 s (BURNTRACK_STEP_LIMIT_S)" in tracks[bad["track_id"]]["reason"]
    assert trial.system.get(f"/v1/tracks/{bad['track_id']}")["attempts"] == 2
    trial.system.http.post(f"/v1/tracks/{bad['track_id']}/retry").raise_for_status()
    trial.assert_as_offline()


def test_up_replaces_a_worker_that_is_frozen_as_a_whole(trial):
    with trial.mid_task():
        for process in (pool := trial.system.processes("worker")):
            process.suspend()
    trial.assert_as_offline()
    eventually(lambda: not alive(pool), "the frozen processes are gone")
