"""The whole result is sent in pieces."""

import json

import httpx
import pytest

from burntrack_catalog import result
from tests.support.api import SECRET, bearer, fleet, offline
from tests.support.loopback import Listening
from tests.support.system import eventually


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(result, "_PAGE_ROWS", 7)
    monkeypatch.setattr(result, "_LONGEST_SILENCE_S", 0.0)


def test_pages_and_pauses_do_not_change_it(kept):
    chunks = list(result._result(kept.app.state.service, None))
    same = json.loads(b"".join(chunks)) == offline(fleet())
    assert same
    assert b" " in chunks


def test_it_is_sent_before_it_is_whole_and_a_reader_that_leaves_holds_no_connection(kept, monkeypatch):
    monkeypatch.setattr(result, "_objects", lambda *_: iter(lambda: b"{}", None))
    pool = kept.app.state.service.engine.pool
    with Listening(kept) as server, httpx.Client(headers=bearer(SECRET), trust_env=False) as client:
        with client.stream("GET", f"{server.url}/v1/result") as answer:
            pieces = answer.iter_bytes()
            assert next(pieces).startswith(b'{"tracks":')
            assert pool.checkedout() >= 1
            pieces.close()
        eventually(lambda: pool.checkedout() == 0, "the connection is back in the pool")


def test_an_error_on_the_way_breaks_the_answer_off(kept, monkeypatch):
    monkeypatch.setattr(result, "_objects", lambda *_: 1 / 0)
    with Listening(kept) as server, pytest.raises(httpx.RemoteProtocolError):
        httpx.get(f"{server.url}/v1/result", headers=bearer(SECRET), trust_env=False)
