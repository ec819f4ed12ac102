"""A running system that is fed track by track, with wires that stop a worker inside a filter step."""

import os
from contextlib import contextmanager
from datetime import datetime, timedelta

import psutil

from burntrack.store.locks import Lock
from tests.support.api import fleet, offline
from tests.support.system import ROOT, eventually, kill_and_wait


def wired(wires):
    """The variables that make a worker heed the files in this folder: see `tests/system/tripwire`."""
    paths = str(ROOT / "tests" / "system" / "tripwire"), os.environ.get("PYTHONPATH")
    return {"PYTHONPATH": os.pathsep.join(filter(None, paths)), "TRIPWIRES": str(wires)}


def _night(track):
    return (datetime.fromisoformat(track["points"][0]["time"]) - timedelta(hours=12)).date()


class Trial:
    """The system, and the tracks that it has accepted so far."""

    def __init__(self, system, wires):
        self.system, self.wires = system, wires
        self._fleet = fleet()
        self._unsent, self._accepted = iter(self._fleet["tracks"]), []
        for kind in ("sensors", "objects"):
            system.http.post(f"/v1/{kind}", json=self._fleet[kind]).raise_for_status()

    def next_track(self):
        return next(self._unsent)

    def submit(self, *tracks):
        """Returns the first one's receipt."""
        response = self.system.http.post("/v1/tracks", json=tracks)
        assert response.status_code == 202, response.text
        self._accepted += tracks
        return response.json()["tracks"][0]

    def withdraw(self, track):
        self.system.http.delete(f"/v1/tracks/{track['track_id']}").raise_for_status()
        self._accepted.remove(track)

    def next_night_of_two(self):
        """A track of each object from one night, which two processes can work on at once."""
        pair = [self.next_track(), self.next_track()]
        while pair[0]["object"] == pair[1]["object"] or len(set(map(_night, pair))) > 1:
            pair = [pair[1], self.next_track()]
        return pair

    @contextmanager
    def wire(self, action, track):
        (wire := self.wires / f"{action} {track['track_id']}").touch()
        try:
            yield
        finally:
            wire.unlink()

    @contextmanager
    def mid_task(self, track=None):
        """Yields the worker process, which stays inside a new track's filter step until the block ends."""
        track = track or self.next_track()
        with self.wire("hold", track):
            self.submit(track)
            yield self.holder_of(track)

    def holder_of(self, track):
        marks = f"{track['track_id']} held by *"
        eventually(lambda: any(self.wires.glob(marks)), "a worker is on the track")
        return psutil.Process(int(next(self.wires.glob(marks)).name.split()[-1]))

    @contextmanager
    def down(self, part):
        """Kill a part, and keep the supervisor from starting it again until the block ends."""
        self.system.supervisor.suspend()
        try:
            kill_and_wait(self.system.processes(part), part)
            yield
        finally:
            self.system.supervisor.resume()

    def coordinator(self):
        """The process that holds the lock. Its connection's name ends with its id."""
        holders = "SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid)"
        ((name,),) = self.system.sql(f"{holders} WHERE locktype = 'advisory' AND objid = {Lock.COORDINATOR.value}")
        return psutil.Process(int(name.split()[-1]))

    def assert_as_offline(self):
        assert self.system.settled_result() == offline(self._fleet | {"tracks": self._accepted})
