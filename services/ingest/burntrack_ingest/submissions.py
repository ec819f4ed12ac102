"""Register sensors and objects, and submit tracks. A request is stored whole or not at all."""

import logging
from http import HTTPStatus
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response

from burntrack.formats.documents.base import Document
from burntrack.formats.documents.tracks import TrackState
from burntrack.formats.parsing.json_records import OBJECTS_SCHEMA, SENSORS_SCHEMA, TRACKS_SCHEMA
from burntrack.store import intake, new_objects, sites
from burntrack.store.intake import Registration
from burntrack.store.keys import ApiKey
from burntrack_ingest.uploads import Uploads, documented_body, parse_uploads, read_uploads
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


def registering(answer: type[Answer], schema: dict[str, Any]) -> dict[str, Any]:
    created = {HTTPStatus.CREATED.value: {"model": answer, "description": "At least one is new."}}
    return {"responses": created, "openapi_extra": documented_body(schema)}


@router.post("/sensors", **registering(SensorsAnswer, SENSORS_SCHEMA))
def register_sensors(key: Submitter, uploads: Uploads, writer: Writing, response: Response) -> SensorsAnswer:
    """Register sensors. Other values for a known one correct it, which takes an operator's key, and its tracks are
    computed again. Of a public list of sites, each becomes a sensor with its first track."""
    inputs = read_uploads(parse_uploads(uploads), "sensors")
    with writer.change() as change:
        found = intake.register_sensors(change, inputs.sensors, key)
        if inputs.listed_sites:
            inputs.notes.append(sites.keep_list(change, inputs.listed_sites, key))
    response.status_code = _status(found)
    return SensorsAnswer.model_validate({"sensors": found, "notes": inputs.notes})


@router.post("/objects", **registering(ObjectsAnswer, OBJECTS_SCHEMA))
def register_objects(
    key: Submitter,
    uploads: Uploads,
    writer: Writing,
    response: Response,
    replace: Annotated[bool, Query(description="Take an orbit even if it is later than the first track.")] = False,
) -> ObjectsAnswer:
    """Register objects by their first orbits. Another orbit for a known object corrects it, which takes an operator's
    key. An object that was tracked before that orbit's epoch is kept as it is. A known satellite under another id
    becomes an alias of it."""
    inputs = read_uploads(parse_uploads(uploads), "objects")
    with writer.change() as change:
        found = new_objects.register_objects(change, inputs.orbits, inputs.aliases, key, replace)
    response.status_code = _status(found)
    return ObjectsAnswer.model_validate({"objects": found, "notes": inputs.notes})


@router.post("/tracks", status_code=HTTPStatus.ACCEPTED, openapi_extra=documented_body(TRACKS_SCHEMA))
def submit_tracks(key: Submitter, uploads: Uploads, writer: Writing) -> TracksAnswer:
    """Submit tracks, in any order. After the 202 they are on disk, and each counts once however often it is sent."""
    parsed = parse_uploads(uploads)
    series = (series for _, parts in parsed for _, found in parts for series in found.series)
    with writer.service.reading() as db:
        sensor_ids = sites.known_ids(db, {name for each in series for name in each.participants})
    inputs = read_uploads(parsed, "tracks", sensor_ids)
    with writer.change() as change:
        offered = inputs.carried_sites, inputs.listed_sites
        inputs.notes.extend(sites.register_sites_in_use(change, inputs.tracks, *offered, key))
        receipts = intake.accept_tracks(change, inputs.tracks, key)
    for track, receipt in zip(inputs.tracks, receipts, strict=True):
        if not receipt.repeat:
            ids = {"track": track.key, "track_id": track.name, "sensor_id": track.sensor_id, "object_id": track.label}
            log.info("accepted a track", extra=ids | {"key_id": key.id})
    return TracksAnswer.model_validate({"tracks": receipts, "notes": inputs.notes})


def _status(found: list[Registration]) -> int:
    return HTTPStatus.CREATED if any(each.status == "registered" for each in found) else HTTPStatus.OK
