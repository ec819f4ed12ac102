"""Longitude against time for a stretch of the belt, and a pair's relative motion."""

from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query
from sqlalchemy import Connection, func, select
from sqlalchemy.dialects.postgresql import array

from burntrack.astro.constants import DAY_S
from burntrack.astro.slots import east_of
from burntrack.errors import InputError
from burntrack.formats.documents.base import Document, Time, Times, Vector
from burntrack.formats.export.ephemeris import check_span, states_at
from burntrack.outlook.approaches.belt_views import GREATEST_DRIFT_DEG_DAY, WATERFALL_STEP_S, offset_of
from burntrack.outlook.approaches.paths import Window
from burntrack.store.database import among
from burntrack.store.lookup import current_settings
from burntrack.store.names import id_for
from burntrack.store.tables import FIGURES, objects, screened_paths, screening, tracks
from burntrack_catalog.named_objects import ObjectInPath
from burntrack_catalog.stored_object import StoredObject
from burntrack_web.service import Served

router = APIRouter(tags=["approaches"])

Longitude = Annotated[float, Query(ge=-360.0, le=360.0)]

# A drifter's line should reach the edge of the picture, also from a track so many days away.
_MARGIN_DAYS = 5.0
# These bound the work of one request. A week in the belt gets a state every half hour.
_MOST_TRACKS, _OFFSETS = 100_000, 673


class Longitudes(Document):
    times: Times
    longitudes_deg: Vector
    """Mean longitudes east, from -180 to 180."""


class WaterfallLine(Document):
    object_id: str
    name: str | None
    past: Longitudes
    """The online estimate at its tracks: the last one of each half day."""
    predicted: Longitudes
    """With no further maneuver."""


class Waterfall(Document):
    start: Time | None
    present: Time | None
    end: Time | None
    """Predictions run from `present` to here. All three are null before the first screening."""
    items: list[WaterfallLine]


class OffsetDocument(Document):
    epoch: Time
    rtn_km: Vector
    """Radial, transverse, normal."""
    sigma_rtn_km: Vector
    distance_km: float
    distance_sigma_km: float


class RelativeMotion(Document):
    object_id: str
    other_object_id: str
    present: Time
    """The later of their latest estimates. Up to an object's own, its states are smoothed; then they are predicted."""
    items: list[OffsetDocument]
    """The other object from this one, on this one's axes."""


@router.get("/waterfall")
def get_waterfall(
    service: Served,
    west_deg: Longitude = -180.0,
    east_deg: Longitude = 180.0,
    days: Annotated[float, Query(ge=0.0, le=3660.0, description="How far back.")] = 30.0,
) -> Waterfall:
    """Longitude against time, of the objects that were or will be in a stretch of the belt.

    The stretch runs eastwards from `west_deg`, so 170 to -170 is the one across the date line.
    """
    half_deg = ((east_deg - west_deg) % 360.0 or 360.0) / 2.0
    centre_deg, nothing = west_deg + half_deg, dict[str, list[float]](times=[], longitudes_deg=[])

    def enters(line: dict[str, list[float]]) -> bool:
        offsets = np.unwrap([east_of(each, centre_deg) for each in line["longitudes_deg"]], period=360.0)
        turns = np.floor((offsets + half_deg) / 360.0)
        return bool(len(offsets) and (np.ptp(turns) or (offsets - 360.0 * turns).min() <= half_deg))

    with service.reading() as db:
        present, end = db.execute(select(*screening.c["start", "end"])).first() or (None, None)
        if present is None:
            return Waterfall(start=None, present=None, end=None, items=[])
        past = _past_longitudes(db, centre_deg, half_deg, present - days * DAY_S)
        ahead = {
            object_id: {"times": epochs, "longitudes_deg": longitudes}
            for object_id, epochs, longitudes in db.execute(
                select(*screened_paths.c["object_id", "epochs", "longitudes_deg"])
            )
        }
        lines = {
            each: {"past": past.get(each, nothing), "predicted": ahead.get(each, nothing)} for each in past | ahead
        }
        shown = [
            object_id
            for object_id, line in lines.items()
            if enters({name: line["past"][name] + line["predicted"][name] for name in nothing})
        ]
        named = db.execute(select(*objects.c["id", "name"]).where(among(objects.c.id, shown)).order_by(objects.c.id))
        items = [{"object_id": object_id, "name": name} | lines[object_id] for object_id, name in named]
    return Waterfall.model_validate({"start": present - days * DAY_S, "present": present, "end": end, "items": items})


@router.get("/objects/{id}/relative-motion")
def get_relative_motion(
    id: ObjectInPath,
    service: Served,
    other: Annotated[str, Query(description="The other object's id, designator, name or alias.")],
    days: Annotated[float, Query(ge=0.0, le=60.0, description="How far back, if both are known so long.")] = 7.0,
) -> RelativeMotion:
    """Another object as this one sees it: with hindsight, and then with no further maneuver as far as is screened."""
    with service.reading() as db:
        if (other_id := id_for(db, other)) == id:
            raise InputError(f"other: that is {id!r} itself; name another object")
        pair = StoredObject.of(db, id), StoredObject.of(db, other_id)
        present = max(each.latest().epoch for each in pair)
        known_from = [min(each.history().first_epoch or present, each.latest().epoch) for each in pair]
        window = Window(
            max(present - days * DAY_S, *known_from), present + current_settings(db).approaches.days * DAY_S
        )
        epochs = np.linspace(window.start, window.end, _OFFSETS)
        for each in pair:
            check_span(each, window.start, window.end)
        own, others = (states_at(each, epochs) for each in pair)
    items = list(map(offset_of, others, own))
    return RelativeMotion.model_validate(
        {"object_id": id, "other_object_id": other_id, "present": present, "items": items}
    )


def _past_longitudes(db: Connection, centre_deg: float, half_deg: float, start: float) -> dict[str, Any]:
    longitude, drift = (tracks.c.figures[FIGURES.index(name) + 1] for name in ("longitude_deg", "drift_deg_day"))
    away_deg = func.acosd(func.cosd(longitude - centre_deg))
    near = func.abs(drift) < GREATEST_DRIFT_DEG_DAY, away_deg <= half_deg + _MARGIN_DAYS * func.abs(drift)
    query = select(tracks.c.object_id, func.max(array([tracks.c.epoch, longitude])).label("last"))
    query = query.where(tracks.c.status == "correlated", tracks.c.epoch >= start, *near)
    query = query.group_by(tracks.c.object_id, func.floor(tracks.c.epoch / WATERFALL_STEP_S)).order_by("last")
    rows = db.execute(query.limit(_MOST_TRACKS + 1)).all()
    if len(rows) > _MOST_TRACKS:
        raise InputError(f"that makes over {_MOST_TRACKS:,} points: ask for fewer days, or for a shorter stretch")
    past: dict[str, Any] = {}
    for object_id, (epoch, degrees) in rows:
        line = past.setdefault(object_id, {"times": [], "longitudes_deg": []})
        line["times"].append(epoch)
        line["longitudes_deg"].append(degrees)
    return past
