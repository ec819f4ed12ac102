"""Lists, a page at a time. A cursor names the last row given, so new rows never shift a page."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Generic, Literal, Protocol, TypeVar

import msgspec
from fastapi import Depends, Query
from sqlalchemy import ColumnElement, Connection, Row, Select, literal, tuple_

from burntrack.errors import InputError
from burntrack.formats.documents.base import Document
from burntrack.formats.parsing.times import parse_time
from burntrack.formats.parsing.values import at

Item = TypeVar("Item")

After = Annotated[str | None, Query(max_length=2000, description="The `next` of the page before.")]
Limit = Annotated[int, Query(ge=1, le=5000)]
Order = Literal["asc", "desc"]


class Page(Document, Generic[Item]):
    items: list[Item]
    next: str | None
    """Pass it as `after`, with the same filters, for the next page. Null on the last."""


@dataclass
class TimeWindow:
    start: Annotated[str | None, Query(max_length=100, description="Only from this time on.")] = None
    end: Annotated[str | None, Query(max_length=100, description="Only up to this time.")] = None
    order: Order = "asc"
    limit: Limit = 100
    after: After = None

    def rows(
        self, db: Connection, query: Select[*tuple[Any, ...]], epoch: ColumnElement[float], name: ColumnElement[str]
    ) -> tuple[list[Row[*tuple[Any, ...]]], str | None]:
        """One page in time order, and the cursor of the next. `name` settles ties."""
        rising = self.order == "asc"
        if self.start is not None:
            query = query.where(epoch >= time_parameter("start", self.start))
        if self.end is not None:
            query = query.where(epoch <= time_parameter("end", self.end))
        if self.after is not None:
            place, last = tuple_(epoch, name), tuple_(*map(literal, read_cursor(self.after, tuple[float, str])))
            query = query.where(place > last if rising else place < last)
        query = query.add_columns(epoch.label("page_epoch"), name.label("page_name"))
        query = query.order_by(*((epoch, name) if rising else (epoch.desc(), name.desc())))
        rows = db.execute(query.limit(self.limit + 1)).all()
        page = list(rows[: self.limit])
        return page, write_cursor((page[-1].page_epoch, page[-1].page_name)) if len(rows) > self.limit else None


InTime = Annotated[TimeWindow, Depends()]


class Dated(Protocol):
    @property
    def id(self) -> str: ...

    @property
    def epoch(self) -> float: ...


def latest_first(entries: Iterable[Dated], limit: int, after: str | None) -> dict[str, Any]:
    """The fields of a `Page` of a list that is short enough to be read whole."""
    ranked = sorted(entries, key=lambda each: (each.epoch, each.id), reverse=True)
    if after is not None:
        last = read_cursor(after, tuple[float, str])
        ranked = [each for each in ranked if (each.epoch, each.id) < last]
    following = write_cursor((ranked[limit - 1].epoch, ranked[limit - 1].id)) if len(ranked) > limit else None
    return {"items": ranked[:limit], "next": following}


def time_parameter(name: str, text: str) -> float:
    with at(name):
        return parse_time(text)


def write_cursor(place: object) -> str:
    return urlsafe_b64encode(msgspec.json.encode(place)).decode().rstrip("=")


def read_cursor(cursor: str, kind: Any) -> Any:
    try:
        written = urlsafe_b64decode(cursor + "==")
        if rb"\u0000" not in written:
            return msgspec.json.decode(written, type=kind)
    except (ValueError, msgspec.DecodeError):
        pass
    raise InputError("after: this is not the `next` of a page of this list")
