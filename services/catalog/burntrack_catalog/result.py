"""result.json, as `burntrack run` writes it, sent in pieces so that its size does not matter to the server."""

import math
import sqlite3
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any

from fastapi import APIRouter
from pydantic_core import to_json
from sqlalchemy import Column, ColumnElement, Connection, Row, Select, func, select, true

from burntrack.cataloging.hindsight import block_of
from burntrack.cataloging.reports import Report
from burntrack.formats.documents.base import Document
from burntrack.formats.documents.maneuvers import ManeuverDocument, ThrustPeriodDocument
from burntrack.formats.documents.objects import ObjectDocument
from burntrack.formats.documents.result import ResultDocument
from burntrack.maneuvers.plans.review import PlanReview
from burntrack.store.database import among
from burntrack.store.lookup import REPORTS, current_settings, object_row, shown_report, track_names
from burntrack.store.plans import stored_review
from burntrack.store.tables import maneuvers, objects, sensors, thrust_periods, tracks
from burntrack_catalog.breakups import standing_breakups
from burntrack_catalog.hindsight import smoothed_for
from burntrack_catalog.named_objects import OfObjects
from burntrack_catalog.notes import standing_notes
from burntrack_catalog.tracks import DOCUMENTED, track_document
from burntrack_web.service import Served, Service
from burntrack_web.streaming import Streamed

router = APIRouter(tags=["objects"])

_PAGE_ROWS, _PAGE_BELIEFS, _CHUNK_BYTES = 200, 20, 2**18
# Well within what gateways wait for a silent server.
_LONGEST_SILENCE_S = 5.0

Pieces = Iterator[bytes]
"""Of JSON. An empty one only says that the work goes on."""
Ranked = tuple[float, str, str, Document]
"""A document after what it is sorted by."""


@router.get("/result", response_model=ResultDocument)
def get_result(service: Served, object_ids: OfObjects = None) -> Streamed:
    """The whole catalog as of one moment, in one document. Withdrawn tracks are left out."""
    return Streamed(_result(service, object_ids), "application/json")


def _result(service: Service, object_ids: list[str] | None) -> Generator[bytes, None, None]:
    with service.reading() as db:
        for object_id in object_ids or ():
            object_row(db, object_id)
        yield from _in_chunks(_members(db, object_ids))


def _members(db: Connection, object_ids: list[str] | None) -> Pieces:
    """The lists that grow with the catalog take the place of the empty ones in a document of all the rest."""
    reports = dict(db.execute(select(sensors.c.id, sensors.c.report).where(sensors.c.report.is_not(None))).all())
    rest = Report(sensors=reports, breakups=standing_breakups(db, object_ids), notes=standing_notes(db, object_ids))
    plans = stored_review(db, object_ids)
    long_lists: dict[str, Callable[[Connection, list[str] | None], Pieces]] = {
        "tracks": _tracks,
        "maneuvers": partial(_maneuvers, plans),
        "thrust_periods": _thrust_periods,
        "objects": _objects,
    }
    for index, (name, value) in enumerate(ResultDocument.of([], rest, {}, plans).model_dump(by_alias=True).items()):
        yield (b"," if index else b"{") + to_json(name) + b":"
        if name in long_lists:
            yield from _as_list(long_lists[name](db, object_ids))
        else:
            yield to_json(value, inf_nan_mode="null")
    yield b"}"


def _tracks(db: Connection, object_ids: list[str] | None) -> Pieces:
    """Hindsight goes object by object within a block of time, so each block is made in that order and then sorted."""
    wanted = tracks.c.status != "withdrawn" if object_ids is None else among(tracks.c.object_id, object_ids)
    settings, end = current_settings(db), -math.inf

    def ranked(rows: Sequence[Row[*tuple[Any, ...]]]) -> list[Ranked]:
        smoothed = smoothed_for(db, rows)
        return [(row.epoch, row.key, "", track_document(row, smoothed)) for row in rows]

    while (first := db.scalar(select(func.min(tracks.c.epoch)).where(wanted, tracks.c.epoch >= end))) is not None:
        end = block_of(first, settings)[1]
        of_block = select(*DOCUMENTED).where(wanted, tracks.c.epoch >= first, tracks.c.epoch < end)
        yield from _sorted_on_disk(map(ranked, _pages(db, of_block.order_by(tracks.c.object_id, tracks.c.epoch))))


def _maneuvers(plans: PlanReview, db: Connection, object_ids: list[str] | None) -> Pieces:
    def ranked(rows: Sequence[Row[*tuple[Any, ...]]]) -> list[Ranked]:
        found = [row.maneuver for row in rows]
        names = track_names(db, found)
        return [(each.latest, each.object_id, each.id, ManeuverDocument.of(each, names, plans)) for each in found]

    standing = maneuvers.c.status != "retracted", _of(maneuvers.c.object_id, object_ids)
    return _sorted_on_disk(map(ranked, _pages(db, select(maneuvers.c.maneuver).where(*standing))))


def _thrust_periods(db: Connection, object_ids: list[str] | None) -> Pieces:
    standing = thrust_periods.c.status != "retracted", _of(thrust_periods.c.object_id, object_ids)
    query = select(thrust_periods.c.period).where(*standing).order_by(*thrust_periods.c["epoch", "object_id", "id"])
    return (_json(ThrustPeriodDocument.model_validate(row.period)) for rows in _pages(db, query) for row in rows)


def _objects(db: Connection, object_ids: list[str] | None) -> Pieces:
    listed = objects.c.report.is_not(None), _of(objects.c.id, object_ids)
    query = REPORTS.where(*listed).order_by(objects.c.id)
    return (_json(ObjectDocument.of(shown_report(*row))) for rows in _pages(db, query, _PAGE_BELIEFS) for row in rows)


def _of(owner: Column[str], object_ids: list[str] | None) -> ColumnElement[bool]:
    return true() if object_ids is None else among(owner, object_ids)


def _pages(
    db: Connection, query: Select[*tuple[Any, ...]], size: int = _PAGE_ROWS
) -> Iterator[Sequence[Row[*tuple[Any, ...]]]]:
    """From a cursor in the server."""
    with db.execute(query.execution_options(yield_per=size)) as rows:
        yield from rows.partitions()


def _sorted_on_disk(pages: Iterable[list[Ranked]]) -> Pieces:
    """A database without a name is SQLite's temporary file, which it begins only once its small cache is full."""
    with closing(sqlite3.connect("", check_same_thread=False)) as spool:
        spool.execute("CREATE TABLE documents (epoch, name, id, json)")
        spool.execute("CREATE INDEX in_order ON documents (epoch, name, id)")
        for page in pages:
            spool.executemany("INSERT INTO documents VALUES (?, ?, ?, ?)", ((*rank, _json(d)) for *rank, d in page))
            yield b""
        yield from (json for (json,) in spool.execute("SELECT json FROM documents ORDER BY epoch, name, id"))


def _json(document: Document) -> bytes:
    return document.model_dump_json(by_alias=True).encode()


def _as_list(items: Pieces) -> Pieces:
    yield b"["
    separator = b""
    for item in items:
        yield item and separator + item
        separator = b"," if item else separator
    yield b"]"


def _in_chunks(pieces: Pieces) -> Pieces:
    """While there is nothing else to send, a space now and then keeps the connection open."""
    chunk, sent_at = bytearray(), time.monotonic()
    for piece in pieces:
        chunk += piece
        if len(chunk) >= _CHUNK_BYTES or time.monotonic() - sent_at > _LONGEST_SILENCE_S:
            yield bytes(chunk) or b" "
            chunk, sent_at = bytearray(), time.monotonic()
    yield bytes(chunk)
