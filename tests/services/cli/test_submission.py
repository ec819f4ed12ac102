from types import SimpleNamespace

from burntrack_cli import submission
from tests.support.api import fleet


def test_waiting_says_once_what_stops_the_work(start, tmp_path, monkeypatch, capsys):
    api = start(broker_url=f"redis+socket://{tmp_path}/absent.sock")
    api.submit(**fleet(1))
    waiting = api.get("status") | {"worker_processes": 1}
    answers = iter([waiting, waiting, waiting | {"idle": True}])
    monkeypatch.setattr(submission, "COMPLAINT_AFTER_S", -1.0)
    submission.wait_until_idle(SimpleNamespace(get=lambda _: next(answers)))
    assert capsys.readouterr().err.count("the broker is unreachable") == 1
