"""Keep the table of close approaches in step with the catalog, in the background.

Each object's paths are stored under a key of all that they depend on, so a new track costs one object's paths, and the
approaches that it has a part in. The window moves on by whole hours, and only then is everything screened again. The
work gives way to new tracks and goes on where it stopped. Events are raised at its end, so a backfill or a
recomputation tells only what differs once it is over.
"""

import math
import time
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, delete, func, select, update

from burntrack.cataloging.engine_version import ENGINE_VERSION
from burntrack.codec import fingerprint
from burntrack.outlook.approaches.assessment import Approach, approach_id, assess
from burntrack.outlook.approaches.belt_views import predicted_longitudes
from burntrack.outlook.approaches.forecast import Forecast, MeanPaths
from burntrack.outlook.approaches.news import to_tell
from burntrack.outlook.approaches.screening import find_encounters, is_screened, present_epoch, standing_window
from burntrack.store import events
from burntrack.store.changes import take_turn
from burntrack.store.database import among, upsert
from burntrack.store.errors import ConflictError, NotFoundError, NotReadyError
from burntrack.store.lookup import current_belief, current_settings
from burntrack.store.plans import stored_plans
from burntrack.store.status import HAS_DAYS_TO_COMPUTE
from burntrack.store.tables import approaches, objects, screened_paths, screening
from burntrack.store.tables import events as feed
from burntrack_worker import approach_events
from burntrack_worker.kept_ids import public_ids
from burntrack_worker.session import Session

# How long a new track may have to wait, where there is only one process.
_LOOK_UP_INTERVAL_S = 0.1
# About 100 MB at most.
_FORECASTS_KEPT = 128


class _CatalogChangedError(Exception):
    pass


def screen_approaches(session: Session) -> None:
    try:
        _Screening(session).run()
    except (_CatalogChangedError, NotReadyError, NotFoundError, ConflictError):
        # An object that cannot be read is changing. Once the days are computed, the screening is due again.
        return


class _Screening:
    def __init__(self, session: Session) -> None:
        self._session, self._db, self._looked_up_at = session, session.db, -math.inf
        self._cursor = self._db.scalar(select(func.coalesce(func.max(feed.c.id), 0)))
        self._settings, self._plans = current_settings(self._db), stored_plans(self._db)
        standing = objects.c.report.is_not(None), objects.c.merged_into.is_(None), objects.c.retired_day.is_(None)
        rows = self._db.execute(select(*objects.c["id", "belief_key", "report", "last_seen"]).where(*standing)).all()
        present = present_epoch([(row.report.estimate.epoch, row.last_seen is not None) for row in rows])
        self._window = standing_window(present or 0.0, self._settings.approaches)
        shared = fingerprint(ENGINE_VERSION, self._settings.model_dump_json(), self._window)
        self._keys = {
            row.id: fingerprint(shared, row.belief_key, row.report.estimate, self._plans.get(row.id))
            for row in rows
            if is_screened(row.report.estimate.epoch, self._window, self._settings.approaches)
        }
        self._forecast = lru_cache(_FORECASTS_KEPT)(self._new_forecast)

    def run(self) -> None:
        self._store_paths()
        changed = set(self._db.scalars(select(screened_paths.c.object_id).where(~screened_paths.c.searched)))
        standing = self._store_approaches(changed) if changed else set()
        with self._session.transaction() as db:
            news = self._settle(db, changed, standing)
            db.execute(update(screened_paths).where(~screened_paths.c.searched).values(searched=True))
            span = vars(self._window) if self._keys else {"start": None, "end": None}
            upsert(db, screening, [{"id": 1, "event_cursor": self._cursor} | span])
            if news:
                take_turn(db)
                events.append(db, news)

    def _store_paths(self) -> None:
        self._db.execute(delete(screened_paths).where(~among(screened_paths.c.object_id, self._keys)))
        stored: dict[str, str] = dict(self._db.execute(select(*screened_paths.c["object_id", "key"])).all())
        for object_id, key in self._keys.items():
            if stored.get(object_id) != key:
                self._give_way()
                paths = self._forecast(object_id).paths
                epochs, longitudes = predicted_longitudes(paths.coasting, self._window) if paths else ([], [])
                row = {"key": key, "paths": paths, "searched": False, "epochs": epochs, "longitudes_deg": longitudes}
                upsert(self._db, screened_paths, [{"object_id": object_id} | row])

    def _store_approaches(self, changed: Collection[str]) -> set[str]:
        """Those of the changed objects. Returns their ids."""
        self._give_way()
        every = select(*screened_paths.c["object_id", "paths"]).where(screened_paths.c.paths.is_not(None))
        paths: dict[str, MeanPaths] = dict(self._db.execute(every).all())
        settings = self._settings.approaches
        self._give_way()
        encounters = find_encounters(paths, self._window, settings.within_km, changed)
        stored = set(self._db.scalars(select(approaches.c.key)))
        for encounter in sorted(encounters, key=lambda each: each.object_ids):
            first_id, second_id = encounter.object_ids
            if (key := fingerprint(encounter.object_ids, self._keys[first_id], self._keys[second_id])) not in stored:
                self._give_way()
                pair = self._forecast(first_id), self._forecast(second_id)
                upsert(self._db, approaches, [self._row(assess(encounter, *pair, settings.within_km, settings), key)])
        return {approach_id(each.object_ids) for each in encounters}

    def _row(self, approach: Approach, key: str) -> dict[str, Any]:
        if (cause := approach.cause) and (found_id := cause.maneuver_id):
            public_id = public_ids(self._db, "maneuvers", [found_id])[found_id]
            approach = replace(approach, cause=replace(cause, maneuver_id=public_id))
        (first_id, second_id), closest = approach.encounter.object_ids, approach.encounter.closest
        return {
            "id": approach.id,
            "first_id": first_id,
            "second_id": second_id,
            "epoch": closest.epoch,
            "distance_km": closest.distance_km,
            "probability": approach.probability_within(approach.within_km),
            "kind": approach.kind,
            "routine": approach.is_routine(self._settings.approaches),
            "key": key,
            "approach": approach,
        }

    def _settle(self, db: Connection, changed: Collection[str], standing: Collection[str]) -> list[events.Event]:
        """Remove the approaches that are gone, and say what is new."""
        unchanged = self._keys.keys() - changed
        untouched = among(approaches.c.first_id, unchanged) & among(approaches.c.second_id, unchanged)
        news, settings = [], self._settings.approaches
        for row in db.execute(select(approaches).where(~untouched).order_by(*approaches.c["epoch", "id"])).all():
            own, approach = approaches.c.id == row.id, row.approach if row.id in standing else None
            if (told := to_tell(row.told, approach, settings)) != row.told:
                if told:
                    news.append(approach_events.of_approach(row.told, row.approach, settings))
                else:
                    news.append(approach_events.of_cleared(row.approach, row.id in standing, self._window, self._keys))
                db.execute(update(approaches).where(own).values(told=told))
            if approach is None:
                db.execute(delete(approaches).where(own))
        return news

    def _new_forecast(self, object_id: str) -> Forecast:
        belief = current_belief(self._db, object_id)
        return Forecast(belief, self._window, self._settings.tracking, self._plans.get(object_id, ()))

    def _give_way(self) -> None:
        self._session.process.stop_if_asked()
        if time.monotonic() - self._looked_up_at > _LOOK_UP_INTERVAL_S:
            if self._db.scalar(select(HAS_DAYS_TO_COMPUTE)):
                raise _CatalogChangedError
            self._looked_up_at = time.monotonic()
