"""Register sensors and objects, and submit tracks. A request is stored whole or not at all."""

import logging
from http import HTTPStatus
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from sqlalchemy import select

from burntrack.formats.documents.base import Document
from burntrack.formats.documents.tracks import TrackState
from burntrack.formats.parsing.json_records import OBJECTS_SCHEMA, SENSORS_SCHEMA, TRACKS_SCHEMA
from burntrack.store import intake
from burntrack.store.intake import Registration
from burntrack.store.keys import ApiKey
from burntrack.store.tables import sensors
from burntrack_ingest.uploads import Uploads, documented_body, read_uploads
from burntrack_ingest.writing import Writing
from burntrack_web.access import SUBMIT

router = APIRouter(prefix="/v1", tags=["submit"], dependencies=[SUBMIT])
log = logging.getLogger(__name__)

Submitter = Annotated[ApiKey, SUBMIT]


class RegistrationDocument(Document):
    id: str
    status: Literal["registered", "unchanged", "corrected", "kept"]
    note: str


class Answer(Document):
    notes: list[str]
    """What was passed over or assumed while reading."""


class SensorsAnswer(Answer):
    sensors: list[RegistrationDocument]


class ObjectsAnswer(Answer):
    objects: list[RegistrationDocument]


class ReceiptDocument(Document):
    id: str
    track_id: str
    status: TrackState
    repeat: bool
    """It was stored before, and nothing has changed."""


class TracksAnswer(Answer):
    tracks: list[ReceiptDocument]


def _registering(answer: type[Answer], schema: dict[str, Any]) -> dict[str, Any]:
    created = {HTTPStatus.CREATED.value: {"model": answer, "description": "At least one is new."}}
    return {"responses": created, "openapi_extra": documented_body(schema)}


@router.post("/sensors", **_registering(SensorsAnswer, SENSORS_SCHEMA))
def register_sensors(key: Submitter, uploads: Uploads, writer: Writing, response: Response) -> SensorsAnswer:
    """Register sensors. Other values for a known one correct it, which takes an operator's key, and its tracks are
    computed again."""
    inputs = read_uploads(uploads, "sensors")
    with writer.change() as change:
        found = intake.register_sensors(change, inputs.sensors, key)
    response.status_code = _status(found)
    return SensorsAnswer.model_validate({"sensors": found, "notes": inputs.notes})


@router.post("/objects", **_registering(ObjectsAnswer, OBJECTS_SCHEMA))
def register_objects(
    key: Submitter,
    uploads: Uploads,
    writer: Writing,
    response: Response,
    replace: Annotated[bool, Query(description="Take an orbit even if it is later than the first track.")] = False,
) -> ObjectsAnswer:
    """Register objects by their first orbits. Another orbit for a known object corrects it, which takes an operator's
    key. An object that was tracked before that orbit's epoch is kept as it is."""
    inputs = read_uploads(uploads, "objects")
    with writer.change() as change:
        found = intake.register_orbits(change, inputs.orbits, key, replace)
    response.status_code = _status(found)
    return ObjectsAnswer.model_validate({"objects": found, "notes": inputs.notes})


@router.post("/tracks", status_code=HTTPStatus.ACCEPTED, openapi_extra=documented_body(TRACKS_SCHEMA))
def submit_tracks(key: Submitter, uploads: Uploads, writer: Writing) -> TracksAnswer:
    """Submit tracks, in any order. After the 202 they are on disk, and each counts once however often it is sent."""
    with writer.service.reading() as db:
        sensor_ids = set(db.scalars(select(sensors.c.id)))
    inputs = read_uploads(uploads, "tracks", sensor_ids)
    with writer.change() as change:
        receipts = intake.accept_tracks(change, inputs.tracks, key)
    for track, receipt in zip(inputs.tracks, receipts, strict=True):
        if not receipt.repeat:
            ids = {"track": track.key, "track_id": track.name, "sensor_id": track.sensor_id, "object_id": track.label}
            log.info("accepted a track", extra=ids | {"key_id": key.id})
    return TracksAnswer.model_validate({"tracks": receipts, "notes": inputs.notes})


def _status(found: list[Registration]) -> int:
    return HTTPStatus.CREATED if any(each.status == "registered" for each in found) else HTTPStatus.OK
