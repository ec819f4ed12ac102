"""Three worker hosts, with the default limits. When one is lost, the others go on within 90 s."""

import time

import pytest

from tests.deploy.hosts import Hosts
from tests.support.processes import frozen, with_descendants
from tests.support.system import eventually
from tests.support.trial import Trial, wired

PROMISED_S = 90.0


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    wires = tmp_path_factory.mktemp("wires")
    hosts = Hosts(tmp_path_factory.mktemp("hosts"), **wired(wires), BURNTRACK_LEAST_SHARED_WORK_S="0")
    try:
        hosts.start(3)
        await_processes(hosts, 3)
        yield Trial(hosts, wires)
    finally:
        hosts.stop()


def await_processes(hosts, count):
    eventually(lambda: (hosts.get("/v1/status") or {}).get("worker_processes") == count, f"{count} workers are alive")


def assert_goes_on_without_one(trial):
    lost_at = time.monotonic()
    trial.submit(trial.next_track())
    trial.assert_as_offline()
    assert time.monotonic() - lost_at < PROMISED_S
    status = trial.system.get("/v1/status")
    assert (status["worker_processes"], status["failed_tracks"]) == (2, 0)


def test_the_coordinators_host_is_cut_off_and_works_again_once_it_is_back(trial):
    hosts, track = trial.system, trial.next_track()
    with trial.wire("hold", track):
        trial.submit(track)
        lost = hosts.host_of(trial.holder_of(track))
        assert hosts.host_of(trial.coordinator()) == lost
        hosts.cut_off(lost)
    assert_goes_on_without_one(trial)

    hosts.reconnect(lost)
    await_processes(hosts, 3)
    trial.assert_as_offline()

    others = [each for index, worker in enumerate(hosts.workers) if index != lost for each in with_descendants(worker)]
    with frozen(others), trial.mid_task() as process:
        assert hosts.host_of(process) == lost
    trial.assert_as_offline()


def test_a_helpers_host_freezes(trial):
    """Its kernel still answers, so no keepalive would ever end its connections."""
    hosts, pair = trial.system, trial.next_night_of_two()
    await_processes(hosts, 3)
    with trial.wire("hold", pair[0]), trial.wire("hold", pair[1]):
        trial.submit(*pair)
        (helper,) = set(map(trial.holder_of, pair)) - {trial.coordinator()}
        for process in (whole_host := with_descendants(helper.parent())):
            process.suspend()
    assert_goes_on_without_one(trial)

    for process in whole_host:
        process.resume()
    await_processes(hosts, 3)
    trial.assert_as_offline()
