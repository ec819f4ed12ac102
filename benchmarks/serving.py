"""Give work to a running system, and measure what it takes."""

import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

from burntrack.astro.time import to_iso
from burntrack.formats.export.ccsds import tdm_text
from tests.support.system import eventually

SENSOR_FIELDS = ("id", "latitude_deg", "longitude_deg", "altitude_m", "sigma_arcsec")
TRACKS_PER_REQUEST = 6000
WORKING_TABLES = ("beliefs", "checkpoints", "task_results")
"""What is kept for replays, and thinned. All other tables grow for good."""


@dataclass(frozen=True)
class Load:
    tracks: int
    seconds: float
    processor_s: float
    """Of all the system's processes, the database's included."""
    memory_mb: float
    """The workers' resident memory at its peak, above that before the tracks."""

    @property
    def ms_per_track(self):
        return 1e3 * self.processor_s / self.tracks

    @property
    def kb_per_track(self):
        return 1e3 * self.memory_mb / self.tracks


def register(system, inputs):
    system.await_ready()
    sensors = [{name: getattr(sensor, name) for name in SENSOR_FIELDS} for sensor in inputs.sensors]
    system.http.post("/v1/sensors", json=sensors).raise_for_status()
    system.http.post("/v1/objects", json=[_orbit(orbit) for orbit in inputs.orbits]).raise_for_status()
    _await_idle(system)


def load_of(system, tracks):
    """From the first POST until nothing is pending."""
    bodies = [_tdm(tracks[first : first + TRACKS_PER_REQUEST]) for first in range(0, len(tracks), TRACKS_PER_REQUEST)]
    workers = system.processes("worker")
    idle_mb = peak_mb = _resident_mb(workers)
    started, processor_s = time.perf_counter(), _processor_s(system)
    for body in bodies:
        system.http.post("/v1/tracks", content=body).raise_for_status()
    while not _is_idle(system):
        peak_mb = max(peak_mb, _resident_mb(workers))
        _pause(started, least_s=0.1)
    load = Load(len(tracks), time.perf_counter() - started, _processor_s(system) - processor_s, peak_mb - idle_mb)
    if failed := system.get("/v1/status")["failed_tracks"]:
        raise RuntimeError(f"{failed} tracks failed, so the figures would mean nothing")
    return load


def latency_s(system, track):
    """From the POST to an idle system until a GET shows the track's verdict."""
    _await_idle(system)
    body, started = _tdm([track]), time.perf_counter()
    (receipt,) = system.http.post("/v1/tracks", content=body).raise_for_status().json()["tracks"]
    while system.get(f"/v1/tracks/{receipt['id']}")["status"] == "pending":
        _pause(started, least_s=0.01)
    return time.perf_counter() - started


def stored_kb(system):
    """What is kept for good, and what is kept for replays: with indexes, after thinning, and without dead rows."""
    eventually(lambda: system.sql("SELECT tidy_at IS NULL FROM progress")[0][0], "the workers have thinned the tables")
    with system.connect(autocommit=True) as db:
        db.execute("VACUUM FULL")
        sizes = dict(db.execute("SELECT relname, pg_total_relation_size(relid) / 1e3 FROM pg_stat_user_tables"))
    working = sum(sizes[table] for table in WORKING_TABLES)
    return float(sum(sizes.values()) - working), float(working)


def _is_idle(system):
    status = system.get("/v1/status")
    if status["stalled_by"]:
        raise RuntimeError(f"the catalog is stalled by {status['stalled_by']}")
    return status["idle"]


def _pause(started, least_s):
    """Each look takes processor time from the system, so there are few, for a mean error of a hundredth."""
    time.sleep(max(least_s, (time.perf_counter() - started) / 50))


def _await_idle(system):
    eventually(lambda: _is_idle(system), "nothing is pending")


def _processor_s(system):
    total = 0.0
    for process in system.processes():
        with suppress(psutil.NoSuchProcess):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total


def _resident_mb(processes):
    return sum(process.memory_info().rss for process in processes) / 1e6


def _orbit(orbit):
    state = {"state": orbit.state.tolist(), "covariance": orbit.covariance.tolist(), "srp_m2_kg": orbit.srp_m2_kg}
    return {"id": orbit.object_id, "epoch": to_iso(orbit.epoch, 6)} | state


def _tdm(tracks):
    """Of tracks that have one label, or none."""
    return tdm_text(tracks[0].label or "UNKNOWN", tracks)
