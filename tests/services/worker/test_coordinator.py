"""Which process goes through a large day again."""

import pytest

from burntrack_common.broker import COORDINATE_TASK
from burntrack_worker import coordinator, replay
from burntrack_worker.session import Process
from tests.support.api import fleet, offline


@pytest.mark.parametrize(("is_large", "is_alive"), [(True, True), (True, False), (False, True)])
def test_a_large_day_is_left_to_the_process_that_has_it_in_memory(api, monkeypatch, is_large, is_alive):
    monkeypatch.setattr(replay, "_LARGE_NIGHT_TRACKS", 1 if is_large else 100)
    api.submit(**fleet(3))
    api.settle()
    api.submit(**fleet(4))
    other, sent = Process(api.config), []

    def deliver(name):
        sent.append(name)
        assert not is_alive or coordinator.work(api.process)

    monkeypatch.setattr(other.broker, "send", deliver)
    try:
        other_worked = coordinator.work(other)
    finally:
        other.close()
    assert sent == [COORDINATE_TASK] * is_large
    assert other_worked != (is_large and is_alive)
    assert api.get("result") == offline(fleet(4))
