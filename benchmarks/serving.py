"""Give work to a running system, and measure what it takes."""

import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

from burntrack.astro.time import to_iso
from burntrack.formats.export.ccsds import tdm_text

SENSOR_FIELDS = ("id", "latitude_deg", "longitude_deg", "altitude_m", "sigma_arcsec")
TRACKS_PER_REQUEST = 6000
WORKING_TABLES = ("beliefs", "checkpoints", "task_results", "whole_steps", "objects", "screened_paths", "approaches")
"""What is kept of each object, and thinned. All other tables grow for good."""


@dataclass(frozen=True)
class Load:
    tracks: int
    seconds: float
    processor_s: float
    """Of all the system's processes, the database's included."""
    memory_mb: float
    """The workers' resident memory at its peak, above that before the tracks."""
    system_mb: float
    """That of all the system's processes at its peak. Pages that they share count once where the system can tell."""

    @property
    def ms_per_track(self):
        return 1e3 * self.processor_s / self.tracks

    @property
    def kb_per_track(self):
        return 1e3 * self.memory_mb / self.tracks


def register(system, inputs):
    system.await_ready()
    sensors = [{name: getattr(sensor, name) for name in SENSOR_FIELDS} for sensor in inputs.sensors]
    _post(system, "/v1/sensors", json=sensors)
    _post(system, "/v1/objects", json=[_orbit(orbit) for orbit in inputs.orbits])
    _await_idle(system)


def load_of(system, tracks):
    """From the first POST until nothing is pending."""
    bodies = [_tdm(tracks[first : first + TRACKS_PER_REQUEST]) for first in range(0, len(tracks), TRACKS_PER_REQUEST)]
    workers = system.processes("worker")
    idle_mb = peak_mb = _resident_mb(workers)
    system_mb = _system_mb(system)
    started, before_s = time.perf_counter(), processor_s(system)
    for body in bodies:
        _post(system, "/v1/tracks", content=body)
    while not _is_idle(system):
        peak_mb, system_mb = max(peak_mb, _resident_mb(workers)), max(system_mb, _system_mb(system))
        _pause(started, least_s=0.1)
    seconds = time.perf_counter() - started
    load = Load(len(tracks), seconds, processor_s(system) - before_s, peak_mb - idle_mb, system_mb)
    if failed := system.get("/v1/status")["failed_tracks"]:
        raise RuntimeError(f"{failed} tracks failed, so the figures would mean nothing")
    return load


def latency_s(system, track):
    """From the POST to an idle system until a GET shows the track's verdict."""
    _await_idle(system)
    body, started = _tdm([track]), time.perf_counter()
    (receipt,) = _post(system, "/v1/tracks", content=body).json()["tracks"]
    while (system.get(f"/v1/tracks/{receipt['id']}") or {}).get("status") in (None, "pending"):
        _pause(started, least_s=0.01)
    return time.perf_counter() - started


def stored_kb(system):
    """What is kept for good, and what is kept for replays."""
    sizes = table_sizes_kb(system)
    working = sum(sizes[table] for table in WORKING_TABLES)
    return sum(sizes.values()) - working, working


def table_sizes_kb(system):
    """With indexes, after thinning, and without dead rows."""
    _vacuum(system, "VACUUM FULL")
    sizes = system.sql("SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables")
    return {table: size_bytes / 1e3 for table, size_bytes in sizes}


def database_mb(system):
    """On disk, after what happens between two nights anyway: thinning, and the server's ordinary vacuum."""
    _vacuum(system, "VACUUM (ANALYZE)")
    return system.sql("SELECT pg_database_size(current_database())")[0][0] / 1e6


def _vacuum(system, statement):
    with system.connect(autocommit=True) as db:
        db.execute("UPDATE progress SET tidy_at = now() WHERE tidy_at IS NOT NULL")
        while db.execute("SELECT tidy_at FROM progress").fetchone()[0]:
            time.sleep(0.2)
        db.execute(statement)


def _post(system, path, **body):
    """As a client should, it tries again while the system is too busy."""
    while (answer := system.http.post(path, **body)).status_code == 503:
        time.sleep(1.0)
    return answer.raise_for_status()


def _is_idle(system):
    if (status := system.get("/v1/status")) is None:
        return False
    if status["stalled_by"]:
        raise RuntimeError(f"the catalog is stalled by {status['stalled_by']}")
    return status["idle"]


def _pause(started, least_s):
    """Each look takes processor time from the system, so there are few, for a mean error of a hundredth."""
    time.sleep(max(least_s, (time.perf_counter() - started) / 50))


def _await_idle(system):
    started = time.perf_counter()
    while not _is_idle(system):
        _pause(started, least_s=0.05)


def processor_s(system, part=None):
    """Of one part of the system, or of all."""
    total = 0.0
    for process in system.processes(part):
        with suppress(psutil.NoSuchProcess):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total


def _resident_mb(processes):
    return sum(process.memory_info().rss for process in processes) / 1e6


def _system_mb(system):
    total = 0
    for process in system.processes():
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def _orbit(orbit):
    state = {"state": orbit.state.tolist(), "covariance": orbit.covariance.tolist(), "srp_m2_kg": orbit.srp_m2_kg}
    return {"id": orbit.object_id, "epoch": to_iso(orbit.epoch, 6)} | state


def _tdm(tracks):
    """Of tracks that have one label, or none."""
    return tdm_text(tracks[0].label or "UNKNOWN", tracks)
