"""An operator's corrections. Each can be taken back, and the catalog recomputes what follows."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from burntrack.formats.documents.base import Document
from burntrack.formats.parsing.limits import MOST_NAME_CHARACTERS
from burntrack.formats.parsing.times import parse_time
from burntrack.formats.parsing.values import parse_object_id
from burntrack.store import names, object_actions, track_actions
from burntrack.store.changes import Change
from burntrack.store.lookup import track_row
from burntrack_ingest.writing import Writer, Writing
from burntrack_web.access import OPERATE
from burntrack_web.middleware import PathId

router = APIRouter(prefix="/v1", tags=["operate"], dependencies=[OPERATE])

ObjectId = Annotated[str, Field(max_length=MOST_NAME_CHARACTERS, pattern=r"^[^\x00]+$")]


class Order(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class Assignment(Order):
    object_id: ObjectId | None
    """Null: the track is of no catalogued object."""


class Merge(Order):
    into: ObjectId


class Naming(Order):
    alias: ObjectId


class Retirement(Order):
    since: Annotated[str, Field(max_length=100)] | None = None
    """A time in the first day, from noon to noon, on which it takes no tracks. Null: after its latest track."""


class Accepted(Document):
    changed: bool
    """False if it was so already."""


@router.delete("/tracks/{id}", status_code=HTTPStatus.ACCEPTED)
def withdraw_track(id: PathId, writer: Writing) -> Accepted:
    """Compute the catalog without this track. It stays stored, so sending it again does not bring it back."""
    return _on_track(writer, track_actions.withdraw, id)


@router.post("/tracks/{id}/restore", status_code=HTTPStatus.ACCEPTED)
def restore_track(id: PathId, writer: Writing) -> Accepted:
    """Take back a withdrawal."""
    return _on_track(writer, track_actions.restore, id)


@router.post("/tracks/{id}/retry", status_code=HTTPStatus.ACCEPTED)
def retry_track(id: PathId, writer: Writing) -> Accepted:
    """Give a failed track a fresh set of attempts."""
    return _on_track(writer, track_actions.retry, id)


@router.post("/tracks/retry", status_code=HTTPStatus.ACCEPTED)
def retry_all_tracks(writer: Writing) -> Accepted:
    """Give every failed track a fresh set of attempts."""
    return _do(writer, track_actions.retry_all)


@router.put("/tracks/{id}/assignment", status_code=HTTPStatus.ACCEPTED)
def assign_track(id: PathId, assignment: Assignment, writer: Writing) -> Accepted:
    """Say which object a track is of, whatever the catalog or its label say."""

    def assign(change: Change) -> None:
        object_id = assignment.object_id and names.id_for(change.db, assignment.object_id)
        track_actions.assign(change, track_row(change.db, id), object_id)

    return _do(writer, assign)


@router.delete("/tracks/{id}/assignment", status_code=HTTPStatus.ACCEPTED)
def unassign_track(id: PathId, writer: Writing) -> Accepted:
    """Leave the track to the catalog again."""
    return _on_track(writer, track_actions.unassign, id)


@router.put("/objects/{id}/merge", status_code=HTTPStatus.ACCEPTED)
def merge_object(id: PathId, merge: Merge, writer: Writing) -> Accepted:
    """This object is another. That one gets its tracks, and those that carry its label from now on."""
    return _do(writer, names.merge, id, merge.into)


@router.delete("/objects/{id}/merge", status_code=HTTPStatus.ACCEPTED)
def unmerge_object(id: PathId, writer: Writing) -> Accepted:
    """Take back a merge."""
    return _do(writer, names.unmerge, id)


@router.put("/objects/{id}/aliases", status_code=HTTPStatus.ACCEPTED)
def add_alias(id: PathId, naming: Naming, writer: Writing) -> Accepted:
    """Give the object a further name, for labels, search and routes. Another object of that id is merged into it."""
    return _do(writer, names.add_alias, id, parse_object_id(naming.alias, "alias"))


@router.delete("/objects/{id}/aliases", status_code=HTTPStatus.ACCEPTED)
def remove_alias(id: PathId, alias: Annotated[ObjectId, Query()], writer: Writing) -> Accepted:
    """Take back an alias, and the merge that it stood for."""
    return _do(writer, names.remove_alias, id, alias)


@router.put("/objects/{id}/retirement", status_code=HTTPStatus.ACCEPTED)
def retire_object(id: PathId, writer: Writing, retirement: Retirement | None = None) -> Accepted:
    """The object takes no more tracks. Its history stays."""
    since = parse_time(retirement.since) if retirement and retirement.since is not None else None
    return _on_object(writer, object_actions.retire, id, since)


@router.delete("/objects/{id}/retirement", status_code=HTTPStatus.ACCEPTED)
def reinstate_object(id: PathId, writer: Writing) -> Accepted:
    """Take back a retirement."""
    return _on_object(writer, object_actions.reinstate, id)


def _on_track(writer: Writer, action: Callable[..., None], track_id: str, *details: Any) -> Accepted:
    def on_row(change: Change) -> None:
        action(change, track_row(change.db, track_id), *details)

    return _do(writer, on_row)


def _on_object(writer: Writer, action: Callable[..., None], name: str, *details: Any) -> Accepted:
    def on_id(change: Change) -> None:
        action(change, names.id_for(change.db, name), *details)

    return _do(writer, on_id)


def _do(writer: Writer, action: Callable[..., None], *details: Any) -> Accepted:
    with writer.change() as change:
        action(change, *details)
    return Accepted(changed=bool(change.events))
