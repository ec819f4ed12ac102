"""Alerts from the real API to receivers on loopback, with a clock that the test moves."""

import itertools
import socket
from contextlib import ExitStack
from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import delete, func, select, update

from burntrack.formats.documents.maneuvers import when_in_words
from burntrack.store.changes import changing
from burntrack.store.events import Event
from burntrack.store.tables import events, maneuvers, progress, workers
from burntrack_cli.alerts import notifier
from burntrack_cli.alerts.notifier import Notifier
from burntrack_cli.alerts.receiver import Receiver
from burntrack_cli.alerts.selection import DEFAULT_TYPES, Filters
from burntrack_cli.client import Client
from burntrack_cli.unattended import saved_state
from tests.support.api import SECRET, fleet
from tests.support.loopback import Webhook


class Following(ExitStack):
    def __init__(self, server, hook, state_dir):
        super().__init__()
        self.server, self.hook, self._state_dir, self.now = server, hook, state_dir, 0.0

    def restart(self, types=(), objects=(), history=False, password="first"):
        self.close()
        client = self.enter_context(Client(self.server.url, SECRET, 0.0, quiet=True))
        receiver = Receiver(self.hook.address.replace("//", f"//night:{password}@"), 1, "https://sky.example.org")
        state = self.enter_context(saved_state(self._state_dir, "notify", receiver.identity, name=receiver.name))
        # No worker signs on in these tests, which is a stall.
        filters = Filters.of(types or [each for each in DEFAULT_TYPES if "system" not in each], objects)
        self._notifier = Notifier(client, receiver, filters, state, history)
        self.poll(0)

    def poll(self, after_s=2):
        self.now += after_s
        self._notifier.poll(self.now)

    def titles(self, after_s=2):
        self.poll(after_s)
        return [each["title"].removeprefix("burntrack: ") for each in self.hook.take()]

    def happen(self, *news):
        with changing(self.server.api.engine) as change:
            change.events += news


def lost(*names):
    return [Event("object.lost", f"{name} is lost", name) for name in names]


def told_lost(*names):
    return [f"Object lost: {name}" for name in names]


@pytest.fixture
def following(server, tmp_path):
    server.api.settle()
    with Webhook() as hook, Following(server, hook, tmp_path) as following:
        yield following


def test_a_maneuver_is_told_with_its_size_and_its_page_and_so_is_its_retraction(following):
    api, bodies = following.server.api, fleet()
    bodies["objects"][0]["name"] = "Keeper 1"
    api.submit(**bodies | {"tracks": [each for each in bodies["tracks"] if each["object"] == "KEEPER"]})
    api.settle()
    following.restart(history=True, objects=["keeper 1"])
    (message,), (maneuver,) = following.hook.take(), api.get("maneuvers")["items"]
    assert message["title"] == "burntrack: Maneuver confirmed: Keeper 1"
    text, link = message["message"].split("\n")
    with api.engine.connect() as db:
        when = when_in_words(db.scalar(select(maneuvers.c.maneuver)))
    assert when not in api.get("events", type="maneuver.confirmed")["items"][0]["summary"]
    size = f"{maneuver['delta_v_mps']:.3g} m/s"
    assert text == f"An NS maneuver of KEEPER {when} is confirmed. It took {size}. KEEPER is Keeper 1."
    assert api.get(link.removeprefix("https://sky.example.org/#/"))["id"] == maneuver["id"]

    for status, ending in (("suspected", "it is only suspected."), ("retracted", "has since been retracted.")):
        with api.engine.begin() as db:
            found = db.scalar(select(maneuvers.c.maneuver))
            db.execute(update(maneuvers).values(maneuver=replace(found, status=status)))
        following.happen(Event("maneuver.confirmed", "It is confirmed", "KEEPER", maneuver_id=found.id))
        following.poll()
        assert ending in following.hook.take()[0]["message"]
    with api.engine.begin() as db:
        db.execute(update(maneuvers).values(maneuver=replace(found, status="confirmed")))

    for track in api.get("tracks", object="KEEPER", start=maneuver["epoch"])["items"]:
        api.call("DELETE", f"tracks/{track['id']}")
    api.settle()
    following.happen(*lost("DRIFTER"), Event("sensor.warned", "Sensor TENERIFE: noise", sensor_id="TENERIFE"))
    assert following.titles() == ["Maneuver retracted: Keeper 1", "Sensor warning: TENERIFE"]


def test_what_is_no_news_is_left_out(following):
    def of_maneuver(name, *types):
        return [Event(each, "It moved", name, maneuver_id=name) for each in types]

    def warned(text):
        return Event("sensor.warned", f"Sensor S: {text}", sensor_id="S")

    following.happen(*lost("PAST"))
    following.restart()
    following.happen(
        *of_maneuver("DOUBT", "maneuver.suspected", "maneuver.retracted"),
        *of_maneuver("ODD", "maneuver.suspected", "maneuver.confirmed", "habit.broken", "maneuver.refined"),
        *lost("BACK"),
        Event("object.recovered", "BACK is seen again", "BACK"),
        warned("bias: +3.1 arcsec"),
    )
    assert following.titles() == ["Break of habit: ODD", "Sensor warning: S"]
    following.restart()
    following.happen(warned("bias: +3.2 arcsec"))
    assert following.titles() == []
    following.happen(Event("sensor.cleared", "", sensor_id="S"), warned("bias: +3.2 arcsec"), warned("clock error"))
    assert following.titles() == ["Sensor warning: S"] * 2
    following.restart(objects=["SECOND/1"])
    pairs = [Event("approach.appeared", "They pass", "A", other_object_id=other) for other in ("SECOND/1", "THIRD")]
    following.happen(*pairs)
    following.poll()
    assert [(each["title"], each["message"]) for each in following.hook.take()] == [
        (
            "burntrack: Close approach: A and SECOND/1",
            "They pass.\nhttps://sky.example.org/#/approaches/A?with=SECOND%2F1",
        )
    ]
    following.restart(types=["maneuver"])
    following.happen(*of_maneuver("DOUBT", "maneuver.suspected", "maneuver.retracted"), *lost("A"))
    assert following.titles() == ["Maneuver suspected: DOUBT", "Maneuver retracted: DOUBT"]


def test_each_alert_arrives_once_through_outages_restarts_and_a_new_catalog(following, capsys, tmp_path):
    following.restart()
    following.hook.stop()
    following.happen(*lost("A", "B", "C"))
    for _ in range(3):
        following.poll(60)
    assert capsys.readouterr().err.count("receiver 1 (JSON) fails") == 1
    following.hook.room = 1
    following.hook.start()
    assert following.titles(60) == told_lost("A")
    following.hook.room = 10
    following.happen(*lost("D"))
    following.restart(password="second")
    assert following.titles() == told_lost("B", "C", "D")
    following.restart()
    assert following.titles() == []

    # A feed that went back: first to before the saved place, and then with other events up to beyond it.
    for names in (["E"], ["F", "G", "H"]):
        with following.server.api.engine.begin() as db:
            db.execute(delete(events))
            rows = [vars(each) | {"id": number} for number, each in enumerate(lost(*names), 1)]
            db.execute(events.insert(), rows)
        assert following.titles(600) == told_lost(*names)
    assert not any(word in path.read_bytes() for path in tmp_path.iterdir() for word in (b"night", b"first", b"hook"))


def test_a_backfill_is_a_digest_however_it_is_paced(following):
    names = (f"N{number}" for number in itertools.count())
    following.restart()
    with following.server.api.engine.begin() as db:
        db.execute(update(progress).values(changed_from=0))
    for _ in range(3):
        following.happen(*lost(*itertools.islice(names, 400)))
        assert following.titles(15) == []
    following.happen(Event("breakup.confirmed", "A breakup of P left 3 pieces", "P"))
    following.server.api.settle()
    following.poll()
    (message,) = following.hook.take()
    counts, gravest, latest, *_, rest = message["message"].split("\n\n")
    assert (message["title"], message["type"]) == ("burntrack: Digest of 1201 alerts", "failure")
    assert counts == "Breakup confirmed: 1. Object lost: 1200.\nhttps://sky.example.org/#/activity"
    assert (gravest[:9], latest[:5], rest) == ("A breakup", "N1199", "And 1101 more.")

    titles = []
    for _ in range(15):
        following.happen(*lost(next(names)))
        titles += following.titles()
    assert len(titles) == notifier.MESSAGE_BURST - 1
    assert following.titles(notifier.MESSAGE_INTERVAL_S) == ["Digest of 6 alerts"]


def test_a_lasting_stall_is_told_once_and_so_is_its_end(following):
    server = following.server
    with server.api.engine.begin() as db:
        db.execute(workers.insert().values(id="one", processes=1, expires_at=func.now() + timedelta(hours=1)))
    following.restart(types=["default"])
    server.stop()
    assert following.titles(100) == []
    server.start()
    assert following.titles(100) == []

    with server.api.engine.begin() as db:
        db.execute(update(progress).values(stalled_by="a test"))
    following.poll(120)
    (message,) = following.hook.take()
    assert (message["title"], "a test" in message["message"]) == ("burntrack: System stalled", True)
    following.restart(types=["default"])
    assert following.titles(1000) == []
    with server.api.engine.begin() as db:
        db.execute(update(progress).values(stalled_by=None))
    assert following.titles() == ["System recovered"]

    # The network takes both away, and the command is restarted as well.
    for each in (server, following.hook):
        each.stop()
    following.poll(120)
    server.start()
    following.poll()
    following.hook.start()
    following.restart(types=["default"])
    assert following.titles() == ["System stalled", "System recovered"]


def test_a_receiver_that_hangs_holds_up_no_other(command, command_until, connected, monkeypatch):
    connected.settle()
    with changing(connected.engine) as change:
        change.events += lost("A")
    monkeypatch.setattr(notifier, "_STOP_GRACE_S", 0.0)
    with Webhook() as hook, socket.create_server(("127.0.0.1", 0)) as silent:
        hanging = f"json://127.0.0.1:{silent.getsockname()[1]}?rto=1000"
        said = command_until(lambda: hook.messages, "notify", hanging, hook.address, "--history", "--object=A").err
        assert [each["title"] for each in hook.messages] == ["burntrack: Object lost: A"]
    assert ("no object is called 'A' yet" in said, "fails" in said) == (True, False)
    monkeypatch.setenv("BURNTRACK_API_KEY", "wrong")
    assert "does not accept the key" in command("notify", hanging, exit_code=2).err
