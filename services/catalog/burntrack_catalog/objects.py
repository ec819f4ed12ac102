"""The catalog's objects, and their states over time."""

from typing import Annotated, Any, Literal, Self

import msgspec
from fastapi import APIRouter, Query
from sqlalchemy import ColumnElement, Connection, Row, Select, case, func, or_, select

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.outcomes import Estimate
from burntrack.formats.documents.base import Document, Time
from burntrack.formats.documents.estimates import EstimateDocument, HypothesisDocument, SlotFiguresDocument
from burntrack.formats.documents.objects import ObjectDocument, PatternDocument
from burntrack.store.custody import catalog_time
from burntrack.store.lookup import REPORTS, object_row, shown_report
from burntrack.store.names import id_for
from burntrack.store.tables import FIGURES, FIRST_DAY, aliases, objects, tracks
from burntrack_catalog.hindsight import smoothed_for
from burntrack_catalog.named_objects import ObjectInPath
from burntrack_catalog.paging import After, InTime, Limit, Order, Page, read_cursor, write_cursor
from burntrack_common.config import ServiceConfig
from burntrack_web.service import Served

router = APIRouter(tags=["objects"])

Custody = Literal["current", "overdue", "lost", "unseen", "retired", "merged"]
SortKey = Literal[
    "id", "name", "last_seen", "longitude_deg", "drift_deg_day", "inclination_deg", "eccentricity", "semi_major_axis_km"
]
_Offset = Annotated[int, msgspec.Meta(ge=0, le=2**31)]
_SUMMARY = (
    "id",
    "name",
    "designator",
    "discovered",
    "merged_into",
    "last_seen",
    "thrusting",
    "outside_slot",
    "figures",
)


class ObjectSummary(Document):
    id: str
    name: str | None
    designator: str | None
    """The international designator, as 2010-069A."""
    aliases: list[str]
    """Further names that lead to it: an operator's, and the ids under which it was given again."""
    discovered: bool
    """Started from tracks, not from an orbit that a user gave."""
    custody: Custody
    """Overdue and lost count back from the newest track of any object. Unseen: it has had no track."""
    merged_into: str | None
    last_seen: Time | None
    thrusting: bool
    outside_slot: bool
    """It has left the longitudes that it used to keep to."""
    figures: SlotFiguresDocument | None
    """After its latest track. Null until a worker has taken the object in."""


class ObjectPage(Page[ObjectSummary]):
    total: int


class ObjectDetail(ObjectSummary):
    track_count: int
    retired_since: Time | None
    """Null too for an object that was retired before it had any track."""
    estimate: EstimateDocument | None
    hypotheses: list[HypothesisDocument]
    """The most probable first."""
    pattern: PatternDocument | None
    """Its habits, with the forecast of its next maneuvers."""


class SmoothedStateDocument(EstimateDocument):
    figures: SlotFiguresDocument

    @classmethod
    def of(cls, estimate: Estimate) -> Self:
        return cls(**dict(EstimateDocument.model_validate(estimate)), figures=SlotFiguresDocument.of(estimate))


class StateDocument(EstimateDocument):
    """The online estimate after one track."""

    id: str
    track_id: str
    sensor_id: str
    figures: SlotFiguresDocument
    smoothed: SmoothedStateDocument
    """The estimate with hindsight: at the same epoch, from later tracks too."""


@router.get("/objects")
def list_objects(
    service: Served,
    search: Annotated[str | None, Query(max_length=200, description="Part of any of its names, in any case.")] = None,
    custody: Annotated[list[Custody] | None, Query(description="By default, all but merged.")] = None,
    sort: SortKey = "id",
    order: Order = "asc",
    limit: Limit = 100,
    after: After = None,
) -> ObjectPage:
    """The catalog, a line for each object."""
    offset = 0 if after is None else read_cursor(after, _Offset)
    by = objects.c.figures[FIGURES.index(sort) + 1] if sort in FIGURES else objects.c[sort]
    with service.reading() as db:
        query = _summaries(db, service.config)
        held = query.selected_columns.custody
        query = query.where(held.in_(custody) if custody else objects.c.merged_into.is_(None))
        if search:
            query = query.where(_goes_by(db, search))
        total = db.execute(select(func.count()).select_from(query.subquery())).scalar_one()
        query = query.order_by((by.asc() if order == "asc" else by.desc()).nulls_last(), objects.c.id)
        rows = db.execute(query.offset(offset).limit(limit)).all()
    following = write_cursor(offset + limit) if offset + limit < total else None
    return ObjectPage.model_validate({"items": [_summary(row) for row in rows], "next": following, "total": total})


@router.get("/objects/{id}")
def get_object(id: ObjectInPath, service: Served) -> ObjectDetail:
    """An object after its latest track."""
    with service.reading() as db:
        row = object_row(db, id)
        summary = _summary(db.execute(_summaries(db, service.config).where(objects.c.id == id)).one())
        track_count = db.scalar(select(func.count()).where(tracks.c.object_id == id))
        report = row.report and shown_report(*db.execute(REPORTS.where(objects.c.id == id)).one())
    known = dict(ObjectDocument.of(report)) if report else {"estimate": None, "hypotheses": [], "pattern": None}
    retired_since = None if row.retired_day in (None, FIRST_DAY) else row.retired_day * DAY_S
    return ObjectDetail.model_validate(summary | known | {"track_count": track_count, "retired_since": retired_since})


@router.get("/objects/{id}/states")
def list_states(id: ObjectInPath, service: Served, window: InTime) -> Page[StateDocument]:
    """The estimate after each of its tracks, from that track and earlier ones only, and the one with hindsight."""
    query = select(*tracks.c["key", "name", "sensor_id", "object_id", "epoch", "verdict", "figures"])
    query = query.where(tracks.c.object_id == id, tracks.c.figures.is_not(None))
    with service.reading() as db:
        object_row(db, id)
        rows, following = window.rows(db, query, tracks.c.epoch, tracks.c.key)
        smoothed = smoothed_for(db, rows)
    items = [
        dict(EstimateDocument.model_validate(row.verdict.estimate))
        | {"id": row.key, "track_id": row.name, "sensor_id": row.sensor_id, "figures": _named(row.figures)}
        | {"smoothed": SmoothedStateDocument.of(smoothed[row.key])}
        for row in rows
    ]
    return Page[StateDocument].model_validate({"items": items, "next": following})


def _summaries(db: Connection, config: ServiceConfig) -> Select[*tuple[Any, ...]]:
    newest = catalog_time(db)
    custody: ColumnElement[str] = case(
        (objects.c.merged_into.is_not(None), "merged"),
        (objects.c.retired_day.is_not(None), "retired"),
        (objects.c.last_seen.is_(None), "unseen"),
        (objects.c.last_seen < newest - config.lost_days * DAY_S, "lost"),
        (objects.c.last_seen < newest - config.overdue_days * DAY_S, "overdue"),
        else_="current",
    )
    own_aliases = select(aliases.c.alias).where(aliases.c.object_id == objects.c.id).order_by(aliases.c.alias)
    return select(*objects.c[_SUMMARY], custody.label("custody"), func.array(own_aliases.scalar_subquery()))


def _goes_by(db: Connection, text: str) -> ColumnElement[bool]:
    """The text is part of one of its names, or all of one in another spelling."""
    by_alias = select(aliases.c.object_id).where(aliases.c.alias.icontains(text, autoescape=True))
    in_a_column = (objects.c[name].icontains(text, autoescape=True) for name in ("id", "name", "designator"))
    return or_(*in_a_column, objects.c.id.in_(by_alias), objects.c.id == id_for(db, text))


def _summary(row: Row[*tuple[Any, ...]]) -> dict[str, Any]:
    return dict(zip((*_SUMMARY, "custody", "aliases"), row, strict=True)) | {
        "figures": row.figures and _named(row.figures)
    }


def _named(figures: list[float]) -> dict[str, float]:
    return dict(zip(FIGURES, figures, strict=True))
