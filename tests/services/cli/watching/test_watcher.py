"""A watched folder, against the real API and with a clock that the test moves."""

import os
import sys
from contextlib import ExitStack

import pytest

from burntrack.store.changes import changing
from burntrack.store.events import Event
from burntrack.store.keys import create_key
from burntrack.store.tables import sensors
from burntrack_cli.client import Client
from burntrack_cli.errors import CommandError
from burntrack_cli.unattended import saved_state
from burntrack_cli.watching import watcher
from burntrack_cli.watching.watcher import Watcher
from tests.formats.observer_files import SITES_TXT, iod
from tests.support.api import SECRET
from tests.support.system import EXAMPLE

SENSORS = (EXAMPLE / "sensors.csv").read_text()
_, HEADER, *ROWS = (EXAMPLE / "tracks.csv").read_text().splitlines(keepends=True)


def rows(*numbers):
    return [row for row in ROWS if int(row[1:5]) in numbers]


def table(*numbers):
    return HEADER + "".join(rows(*numbers))


class Site(ExitStack):
    def __init__(self, server, scratch, capsys):
        super().__init__()
        self.server, self.folder, self._state_dir, self._capsys = server, scratch / "in", scratch / "state", capsys
        self.folder.mkdir()
        self.now = 0.0
        self.restart()

    def restart(self, key=SECRET):
        self.close()
        client = self.enter_context(Client(self.server.url, key, 0.0, quiet=True))
        self._watcher = Watcher(client, self.enter_context(self.state()), self.folder, 5.0)

    def state(self):
        return saved_state(self._state_dir, "submit", name="the folder")

    def drop(self, name, text):
        (path := self.folder / name).parent.mkdir(exist_ok=True)
        path.write_text(text)
        return path

    def wait(self, seconds=6):
        """Returns what was logged meanwhile."""
        for step in (0, seconds / 2, seconds / 2):
            self.now += step
            self._watcher.look(self.now)
        return self._capsys.readouterr().err.replace(f"{self.folder}/", "")

    def tracks(self):
        """Each one's name and number of points, but for the withdrawn."""
        api = self.server.api
        kept = [api.get(f"tracks/{each['id']}") for each in api.get("tracks")["items"] if each["status"] != "withdrawn"]
        return sorted((each["track_id"], len(each["observations"]["times"])) for each in kept)


def whole(*numbers):
    return [(f"T{number:04d}", len(rows(number))) for number in numbers]


@pytest.fixture
def site(server, tmp_path, capsys):
    with Site(server, tmp_path, capsys) as site:
        yield site


def test_a_file_is_sent_once_it_is_complete_and_not_before(site):
    site.drop("sensors.csv", SENSORS)
    for name in ("a.csv.part", ".a.csv.Xy12", "frame.fits", "copy.tmp/b.csv"):
        site.drop(name, table(1))
    (site.folder / "loop").symlink_to(site.folder)
    for count in (3, 6, 9):
        site.drop("night 1/slow.csv", HEADER + "".join(rows(2)[:count]))
        site.wait(4)
    site.drop("night 1/slow.csv", table(2)[:-4])
    assert "slow.csv: its last line has no end" in site.wait(30)
    assert site.tracks() == []

    site.drop("night 1/slow.csv", table(2))
    (site.folder / "a.csv.part").rename(site.folder / "a.csv")
    site.drop(os.fsdecode(b"typed \xe9.csv"), table(3).rstrip())
    assert "tracks: 2 accepted" in site.wait()
    assert site.tracks() == whole(1, 2)
    site.wait(60)
    assert site.tracks() == whole(1, 2, 3)
    assert site.wait(1000) == ""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells that a file is open")
def test_a_copy_that_hangs_at_a_line_end_is_waited_for(site):
    site.drop("sensors.csv", SENSORS)
    with (site.folder / "a.csv").open("w") as copy:
        print(HEADER, *rows(1)[:4], sep="", end="", file=copy, flush=True)
        assert "a.csv: it is open for writing" in site.wait(30)
        copy.writelines(rows(1)[4:])
    site.wait()
    assert site.tracks() == whole(1)


def test_a_bad_file_costs_only_itself_and_tracks_wait_for_their_sensor(site):
    site.drop("sensors.csv", SENSORS)
    site.drop("bad.csv", table(1).replace("2022-02-11T20:24:24Z", "yesterday"))
    site.drop("early.iod", iod())
    site.drop("elsewhere.csv", table(4).replace("TENERIFE", "FAR").replace("ZIMMERWALD", "FAR"))
    for number in (2, 3):
        site.drop(f"good-{number}.csv", table(number))
    log = site.wait()
    assert ("set aside bad.csv: line 2" in log, "unknown sensor '9001'" in log, log.count("set aside")) == (1, 1, 3)
    assert site.tracks() == whole(2, 3)
    assert site.wait(2000) == ""

    site.drop("sites.txt", SITES_TXT)
    site.drop("bad.csv", table(1))
    log = site.wait() + site.wait()
    assert ("sent early.iod" in log, "sent bad.csv" in log, "elsewhere.csv" in log) == (True, True, False)
    place = {"latitude_deg": 28.3, "longitude_deg": -16.5, "altitude_m": 2445, "sigma_arcsec": 1}
    site.server.api.submit(sensors=[{"id": "FAR"} | place])
    assert "sent elsewhere.csv" in site.wait()


def test_a_track_that_grows_or_is_corrected_takes_the_place_of_its_earlier_version(site):
    def write(text):
        site.drop("tonight.csv", text)
        return site.wait()

    site.drop("sensors.csv", SENSORS)
    write((table(1) + "".join(rows(2)[:4])).replace("COMSAT-1", ""))
    site.restart()
    assert "which is withdrawn" in write(table(1, 2, 3))
    assert site.tracks() == whole(1, 2, 3)
    write(table(1, 2) + "".join(rows(3)[1:]))
    assert site.tracks() == [*whole(1, 2), ("T0003", len(rows(3)) - 1)]
    assert "which is restored" in write(table(1, 2, 3))
    # Another night under the same name, and then a neighbour seen at the same time, take nothing back.
    write(table(4))
    neighbour = [f"N{row[1:]}".replace("COMSAT-1", "OTHER").replace(",-", ",+") for row in rows(4)]
    write(HEADER + "".join(neighbour))
    assert site.tracks() == [("N0004", len(neighbour)), *whole(1, 2, 3, 4)]

    site.restart(create_key(site.server.api.engine, "a site", "submit", ())[1])
    write(HEADER + "".join(rows(5)[:4]))
    assert "could not be withdrawn: ask an operator for DELETE /v1/tracks/" in write(table(5))


def test_outages_and_restarts_lose_nothing_and_repeat_nothing(site):
    api = site.server.api
    site.drop("sensors.csv", SENSORS)
    site.wait()
    site.server.stop()
    site.drop("a.csv", table(1))
    assert (site.wait(100) + site.wait(100)).count("cannot be reached") == 1
    site.restart()
    site.drop("b.csv", table(2))
    site.server.start()
    site.folder.rename(away := site.folder.with_name("unmounted"))
    assert "cannot be read" in site.wait()
    away.rename(site.folder)
    (site.folder / "sensors.csv").touch()
    assert "sensors" not in site.wait()
    assert site.tracks() == whole(1, 2)
    site.restart()
    assert site.wait() == ""
    with pytest.raises(CommandError, match="in use by another"), site.state():
        pass

    with changing(api.engine) as change:
        change.events.append(Event("catalog.restored", "It went back"))
    assert "tracks: 2 known already" in site.wait()


def test_the_command_runs_until_stopped_unless_it_cannot_work(command, command_until, connected, tmp_path, monkeypatch):
    monkeypatch.setattr(watcher, "LOOK_INTERVAL_S", 0.0)
    (tmp_path / "sensors.csv").write_text(SENSORS)
    command_until(lambda: connected.count(sensors), "submit", "--watch", tmp_path, "--settle=0")
    assert connected.count(sensors) == 2
    assert "no such folder" in command("submit", "--watch", tmp_path / "absent", exit_code=2).err
    assert "leave out --wait" in command("submit", "--watch", tmp_path, "--wait", exit_code=2).err
    for key, reason in ((create_key(connected.engine, "k", "read", ())[1], "may only read"), ("wrong", "not accept")):
        monkeypatch.setenv("BURNTRACK_API_KEY", key)
        assert reason in command("submit", "--watch", tmp_path, exit_code=2).err
