"""Tracks, and their residuals."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query
from sqlalchemy import ColumnElement, Row, select

from burntrack.beliefs.outcomes import Estimate
from burntrack.formats.documents.base import Document, Time, Times, Vector
from burntrack.formats.documents.tracks import TrackDocument, TrackState
from burntrack.store.lookup import track_row
from burntrack.store.tables import pins, tracks
from burntrack_catalog.events import Moment
from burntrack_catalog.hindsight import smoothed_for
from burntrack_catalog.named_objects import OfObject
from burntrack_catalog.paging import InTime, Page
from burntrack_web.middleware import PathId
from burntrack_web.service import Served

router = APIRouter(tags=["tracks"])

DOCUMENTED = tracks.c["key", "object_id", "epoch", "track", "verdict", "status", "failure"]
"""The columns from which a track's document is made."""

OfSensor = Annotated[str | None, Query(alias="sensor")]


class ObservationsDocument(Document):
    """As submitted, on GCRF axes."""

    times: Times
    ra_deg: Vector
    dec_deg: Vector


class TrackDetail(TrackDocument):
    observations: ObservationsDocument
    received_at: Moment
    attempts: int
    """That failed since it was last computed."""
    retry_at: Moment | None
    """When a failed track will be tried again without an operator."""
    assigned: bool
    """An operator has said whose it is."""


class ResidualDocument(Document):
    """One track against its object's orbit: (RA, Dec) on the sky, without the rejected points."""

    id: str
    track_id: str
    sensor_id: str
    object_id: str | None
    epoch: Time
    points: int
    rejected_points: int
    mean_arcsec: Vector
    rms_arcsec: Vector
    innovation_arcsec: Vector
    """Against the prediction from earlier tracks."""


@router.get("/tracks")
def list_tracks(
    service: Served,
    window: InTime,
    status: Annotated[list[TrackState] | None, Query()] = None,
    object_id: OfObject = None,
    sensor_id: OfSensor = None,
    track_id: Annotated[str | None, Query(description="The submitter's id.")] = None,
    ids: Annotated[list[str] | None, Query(alias="id", description="Only these, as their receipts name them.")] = None,
    with_smoothed: Annotated[bool, Query(alias="smoothed", description="False leaves it null, and is quicker.")] = True,
) -> Page[TrackDocument]:
    """Tracks in time order, each with its verdict, the estimate after it, and the estimate with hindsight."""
    query = select(*DOCUMENTED).where(*_filters(object_id, sensor_id))
    if status:
        query = query.where(tracks.c.status.in_(status))
    if ids:
        query = query.where(tracks.c.key.in_(ids))
    if track_id is not None:
        query = query.where(tracks.c.name == track_id)
    with service.reading() as db:
        rows, following = window.rows(db, query, tracks.c.epoch, tracks.c.key)
        smoothed = smoothed_for(db, rows) if with_smoothed else {}
    return Page[TrackDocument](items=[track_document(row, smoothed) for row in rows], next=following)


@router.get("/tracks/{id}")
def get_track(id: PathId, service: Served) -> TrackDetail:
    """One track with its observations, by `id`, or by the submitter's id where no other track has that."""
    with service.reading() as db:
        row = track_row(db, id)
        assigned = db.scalar(select(~pins.c.by_merge).where(pins.c.track_key == row.key))
        smoothed = smoothed_for(db, [row])
    track = row.track
    angles = {"times": track.epochs, "ra_deg": np.degrees(track.ra_rad) % 360.0, "dec_deg": np.degrees(track.dec_rad)}
    return TrackDetail(
        **dict(track_document(row, smoothed)),
        observations=ObservationsDocument.model_validate(angles),
        received_at=row.received_at,
        attempts=row.attempts,
        retry_at=row.retry_at,
        assigned=bool(assigned),
    )


@router.get("/residuals")
def list_residuals(
    service: Served, window: InTime, object_id: OfObject = None, sensor_id: OfSensor = None
) -> Page[ResidualDocument]:
    """A line for each track that was fitted to an orbit, in time order."""
    query = select(*tracks.c["key", "name", "sensor_id", "object_id", "epoch", "verdict"])
    query = query.where(tracks.c.figures.is_not(None), *_filters(object_id, sensor_id))
    with service.reading() as db:
        rows, following = window.rows(db, query, tracks.c.epoch, tracks.c.key)
    return Page[ResidualDocument](items=[_residuals(row) for row in rows if row.verdict.fit], next=following)


def track_document(row: Row[*tuple[Any, ...]], smoothed: Mapping[str, Estimate]) -> TrackDocument:
    document = TrackDocument.of(row.track, row.verdict, smoothed.get(row.key))
    return document if row.verdict else document.model_copy(update={"status": row.status, "reason": row.failure or ""})


def _filters(object_id: str | None, sensor_id: str | None) -> list[ColumnElement[bool]]:
    given = (tracks.c.object_id, object_id), (tracks.c.sensor_id, sensor_id)
    return [column == value for column, value in given if value is not None]


def _residuals(row: Row[*tuple[Any, ...]]) -> ResidualDocument:
    fit = row.verdict.fit
    kept = np.delete(fit.residuals_arcsec, fit.rejected_points, axis=0)
    return ResidualDocument(
        id=row.key,
        track_id=row.name,
        sensor_id=row.sensor_id,
        object_id=row.object_id,
        epoch=row.epoch,
        points=len(fit.residuals_arcsec),
        rejected_points=len(fit.rejected_points),
        mean_arcsec=kept.mean(axis=0),
        rms_arcsec=np.sqrt((kept**2).mean(axis=0)),
        innovation_arcsec=fit.innovation_arcsec[:2],
    )
