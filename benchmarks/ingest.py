"""Ingest and reads over HTTP, on a nearly empty catalog and on one with a million observations.

    python -m benchmarks.ingest [--observations N]

The data are simulated. One satellite is really tracked; the large catalog's tracks are copies of its tracks, moved in
time and submitted over HTTP, and they are given copies of its verdicts, orbits and maneuvers instead of being computed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import httpx
import numpy as np
from sqlalchemy import text

from burntrack.astro.time import to_iso
from burntrack.evaluation.simulation.presets import TENERIFE, ZIMMERWALD
from burntrack.evaluation.simulation.recipe import Keeping, Recipe, Satellite, Survey
from burntrack.evaluation.simulation.simulator import simulate
from burntrack.inputs import Inputs, Track
from burntrack.settings.cataloging import Settings
from burntrack.store import intake
from burntrack.store.changes import changing
from burntrack.store.keys import ensure_operator_key, new_secret
from burntrack.store.migrate import upgrade
from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.embedded.postgres import Postgres
from burntrack_cli.embedded.valkey import Valkey
from burntrack_cli.listening import listen
from burntrack_common.config import ServiceConfig
from burntrack_worker.adoption import adopt
from burntrack_worker.coordinator import work
from burntrack_worker.session import Process

OBJECTS = 2000
BATCH = 500
REPEATS = 40
READS = (
    "status",
    "events?after=0&limit=100",
    "tracks?order=desc",
    "tracks?status=uncorrelated",
    "tracks?object={object}",
    "tracks/{track}",
    "objects",
    "objects?search=1&sort=longitude_deg",
    f"objects?limit={OBJECTS}",
    "objects/{object}",
    "objects/{object}/states",
    "objects/{object}/hypotheses",
    "objects/{object}/maneuvers",
    "objects/{object}/ephemeris?step_s=3600",
    "maneuvers?order=desc",
    "residuals?sensor=TENERIFE",
    "sensors",
)
_FILL_IN = f"""
INSERT INTO objects (id, report, belief_key, figures, last_seen)
    SELECT 'COPY-' || n, report, belief_key, figures, last_seen FROM objects, generate_series(0, {OBJECTS - 1}) n;
INSERT INTO maneuvers SELECT m.id || n, 'COPY-' || n % {OBJECTS}, status, kind, epoch + n, breaks_habit, maneuver
    FROM (SELECT * FROM maneuvers LIMIT 1) m, generate_series(1, (SELECT count(*) / 14 FROM tracks)) n;
UPDATE tracks SET status = 'correlated', object_id = label, verdict = real.verdict, figures = real.figures
    FROM (SELECT verdict, figures FROM tracks WHERE status = 'correlated' LIMIT 1) real WHERE status = 'pending';
UPDATE tracks SET status = 'uncorrelated', object_id = NULL WHERE key < '08' AND label LIKE 'COPY-%';
INSERT INTO events (type, summary, object_id, track_key) SELECT 'track.correlated', name, object_id, key FROM tracks;
ANALYZE
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--observations", type=int, default=1_000_000)
    observations = parser.parse_args().observations
    inputs = _one_satellite()
    with _system(inputs) as (client, process):
        small = _read_times_ms(client, "GEO-1", inputs.tracks[0].name)
        rates = list(_submit_copies(client, inputs.tracks, observations))
        with process.engine.begin() as db:
            db.execute(text(_FILL_IN))
        large = _read_times_ms(client, "COPY-7", "C7")
    first, last = np.median(rates[:5]), np.median(rates[-5:])
    points = np.mean([len(track.epochs) for track in inputs.tracks])
    print(f"Ingest of JSON, {BATCH} tracks a request, {points:.0f} points a track, in tracks a second")
    print(f"  nearly empty {first:.0f}; at {observations:,} observations {last:.0f}; ratio {last / first:.2f}")
    print(f"\n{'Reads, 95th percentile in ms':46}{'1 object':>10}{f'{OBJECTS} objects':>14}{'ratio':>8}")
    for path in READS:
        print(f"  {path:44}{small[path]:10.1f}{large[path]:14.1f}{large[path] / small[path]:8.1f}")


def _one_satellite() -> Inputs:
    satellite = Satellite("GEO-1", 5.0, keeping=Keeping())
    recipe = Recipe(date(2024, 1, 10), 12.0, (ZIMMERWALD, TENERIFE), (satellite,), survey=Survey(revisit_days=1.5))
    return simulate(recipe, seed=1).inputs


@contextmanager
def _system(inputs: Inputs) -> Iterator[tuple[httpx.Client, Process]]:
    """The API on durable embedded servers, with `inputs` computed, and no worker."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        DataFolder(Path(scratch)).held() as folder,
        Postgres(folder) as postgres,
        Valkey(folder) as valkey,
        listen("127.0.0.1", 0) as listener,
    ):
        process, secret = Process(ServiceConfig(database_url=postgres.url(), broker_url=valkey.url)), new_secret()
        upgrade(process.engine)
        adopt(process.engine, Settings())
        key = ensure_operator_key(process.engine, secret)
        with changing(process.engine) as change:
            intake.register_sensors(change, inputs.sensors, key)
            intake.register_orbits(change, inputs.orbits, key, replace=False)
            intake.accept_tracks(change, inputs.tracks, key)
        work(process)
        command = [sys.executable, "-m", "burntrack_cli", "serve", "all", "--socket", str(listener.fileno())]
        urls = {"BURNTRACK_DATABASE_URL": postgres.url(), "BURNTRACK_BROKER_URL": valkey.url}
        environment = os.environ | urls | {"BURNTRACK_REQUESTS_PER_SECOND": "1e6"}
        address, headers = f"http://127.0.0.1:{listener.getsockname()[1]}/v1/", {"Authorization": f"Bearer {secret}"}
        with (
            Path(scratch, "api.log").open("w") as log,
            subprocess.Popen(command, env=environment, pass_fds=[listener.fileno()], stderr=log) as server,
            httpx.Client(base_url=address, headers=headers, timeout=120.0, trust_env=False) as client,
        ):
            try:
                yield client, process
            finally:
                server.terminate()
                process.close()


def _submit_copies(client: httpx.Client, originals: list[Track], observations: int) -> Iterator[float]:
    """Each request's rate, in tracks a second."""
    number = 0
    while observations > 0:
        batch = [_copy(originals[n % len(originals)], n) for n in range(number, number + BATCH)]
        body, started = json.dumps(batch), time.perf_counter()
        client.post("tracks", content=body).raise_for_status()
        yield BATCH / (time.perf_counter() - started)
        number += BATCH
        observations -= sum(len(points) for each in batch if isinstance(points := each["points"], list))


def _copy(track: Track, number: int) -> dict[str, object]:
    angles = zip(track.epochs.tolist(), *np.degrees([track.ra_rad, track.dec_rad]).tolist(), strict=True)
    points = [{"time": to_iso(epoch + 60.0 * (number + 1)), "ra_deg": ra, "dec_deg": dec} for epoch, ra, dec in angles]
    return {"sensor": track.sensor_id, "track_id": f"C{number}", "object": f"COPY-{number % OBJECTS}", "points": points}


def _read_times_ms(client: httpx.Client, object_id: str, track_id: str) -> dict[str, float]:
    def once(path: str) -> float:
        started = time.perf_counter()
        client.get(path.format(object=object_id, track=track_id)).raise_for_status()
        return (time.perf_counter() - started) * 1e3

    for path in READS:
        once(path)
    return {path: float(np.percentile([once(path) for _ in range(REPEATS)], 95)) for path in READS}


if __name__ == "__main__":
    main()
