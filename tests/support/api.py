"""The services in the test's own process, on real servers, and a small simulated fleet to feed them."""

import json
import re
from datetime import date
from functools import cache

import numpy as np
from fastapi.testclient import TestClient
from sqlalchemy import func, select

from burntrack.astro.time import to_iso
from burntrack.cataloging.offline import keep_catalog
from burntrack.evaluation.simulation.presets import TENERIFE, ZIMMERWALD
from burntrack.evaluation.simulation.recipe import Keeping, Recipe, Satellite, Survey
from burntrack.evaluation.simulation.simulator import simulate
from burntrack.formats.documents.result import result_document
from burntrack.formats.reading import read_bytes
from burntrack.settings.cataloging import Settings
from burntrack.store.keys import create_key, ensure_operator_key
from burntrack.store.migrate import upgrade
from burntrack_cli.gateway import create_app
from burntrack_common.config import ServiceConfig
from burntrack_worker.adoption import adopt
from burntrack_worker.coordinator import work
from burntrack_worker.follow_ups import FOLLOW_UPS
from burntrack_worker.session import Process

SECRET = "operator-secret-of-the-tests"


class System:
    """Nothing is computed until `settle`, so a test decides what arrives in one batch."""

    def __init__(self, database_url, broker_url, **config):
        self.config = ServiceConfig(database_url=database_url, broker_url=broker_url, **config)
        self.process = Process(self.config)
        self.engine = self.process.engine
        upgrade(self.engine)
        ensure_operator_key(self.engine, SECRET)
        adopt(self.engine, Settings())
        self.app = create_app(self.config)
        self.client = TestClient(self.app, headers=bearer(SECRET)).__enter__()
        self._cursor = 0

    def close(self):
        self.client.__exit__(None, None, None)
        self.process.close()

    def call(self, method, path, **options):
        response = self.client.request(method, f"/v1/{path}", **options)
        assert response.is_success, response.text
        return response.json()

    def get(self, path, **params):
        return self.call("GET", path, params=params)

    def submit(self, **bodies):
        for kind in ("sensors", "objects", "tracks"):
            if bodies.get(kind):
                self.call("POST", kind, json=bodies[kind])

    def settle(self):
        work(self.process)
        for follow_up in FOLLOW_UPS:
            follow_up.run_if_due(self.process)
        status = self.get("status")
        assert status["idle"], status
        assert status["pending_tracks"] == 0
        return self.get("result")

    def new_events(self):
        """The events since the last call."""
        feed = self.get("events", after=self._cursor, limit=5000)
        self._cursor = feed["next"]
        return feed["items"]

    def key(self, role, *sensor_ids):
        return bearer(create_key(self.engine, f"a {role} key", role, sensor_ids)[1])

    def count(self, table):
        with self.engine.connect() as db:
            return db.scalar(select(func.count()).select_from(table))


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def assert_problem(response, status, detail_pattern):
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json"), (
        response.text
    )
    assert response.json()["status"] == status
    assert re.search(detail_pattern, response.json()["detail"])


def inputs_of(bodies):
    return read_bytes(json.dumps(bodies).encode(), "the test")


def offline(bodies, settings=None):
    """What `burntrack run` makes of the same request bodies."""
    return _offline(json.dumps(bodies), settings or Settings())


@cache
def _offline(text, settings):
    return result_document(keep_catalog(inputs_of(json.loads(text)), settings)[0])


def fleet(tracks=None):
    """Request bodies for ten days of KEEPER, which makes a north-south burn on the fourth, and of DRIFTER."""
    bodies = json.loads(_fleet())
    return bodies | {"tracks": bodies["tracks"][:tracks]}


@cache
def _fleet():
    return json.dumps(bodies_of(fleet_scenario().inputs))


@cache
def fleet_scenario():
    keeper = Satellite("KEEPER", 5.0, keeping=Keeping(first_north_south_day=3.0, first_east_west_day=30.0))
    satellites = keeper, Satellite("DRIFTER", -9.0, inclination_deg=6.0)
    survey = Survey(revisit_days=1.6, clear_share=1.0, track_minutes=(3.0, 4.0), point_spacing_s=30.0)
    return simulate(Recipe(date(2024, 1, 10), 10.0, (ZIMMERWALD, TENERIFE), satellites, survey=survey), 1)


def bodies_of(inputs):
    site = "id", "latitude_deg", "longitude_deg", "altitude_m", "sigma_arcsec"
    sensors = [{name: getattr(sensor, name) for name in site} for sensor in inputs.sensors]
    return {"sensors": sensors, "objects": [*map(_orbit, inputs.orbits)], "tracks": [*map(_track, inputs.tracks)]}


def _orbit(orbit):
    state = {"state": orbit.state.tolist(), "covariance": orbit.covariance.tolist(), "srp_m2_kg": orbit.srp_m2_kg}
    return {"id": orbit.object_id, "epoch": to_iso(orbit.epoch)} | state


def _track(track):
    angles = zip(track.epochs.tolist(), *np.degrees([track.ra_rad, track.dec_rad]).tolist(), strict=True)
    points = [{"time": to_iso(epoch), "ra_deg": ra, "dec_deg": dec} for epoch, ra, dec in angles]
    return {"sensor": track.sensor_id, "track_id": track.track_id, "object": track.label, "points": points}
