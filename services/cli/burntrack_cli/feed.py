"""Follow a server's event feed from a saved place, even if the catalog behind its address was replaced meanwhile."""

from collections.abc import Collection, Iterator
from datetime import datetime
from http import HTTPStatus
from typing import NamedTuple

import msgspec

from burntrack_cli.client import Client, RefusedError
from burntrack_cli.results import Json


class Place(msgspec.Struct, frozen=True):
    """An event. Another catalog may have one of the same id, but not of the same time too."""

    cursor: int = 0
    recorded_at: datetime | None = None

    @classmethod
    def of(cls, event: Json) -> "Place":
        return cls(event["id"], _recorded_at(event))


class News(NamedTuple):
    events: list[Json]
    end: Place
    is_another_feed: bool = False


def place_of(client: Client, cursor: int) -> Place:
    """That event, or the first one after it. Beyond the feed's end, its start."""
    try:
        items = client.get("/v1/events", after=cursor - 1, limit=1)["items"] if cursor else []
    except RefusedError as refusal:
        if refusal.status != HTTPStatus.CONFLICT:
            raise
        items = []
    return Place.of(items[0]) if items else Place()


def read_news(client: Client, since: Place, end_cursor: int, types: Collection[str]) -> News:
    """The events of these types, up to one. Of another feed, they are those that are later by the clock."""
    end = place_of(client, end_cursor)
    if end == since:
        return News([], end)
    if place_of(client, since.cursor) == since:
        return News(list(_events_between(client, since.cursor, end.cursor, types)), end)
    everything = _events_between(client, 0, end.cursor, types)
    later = [each for each in everything if not since.recorded_at or _recorded_at(each) > since.recorded_at]
    return News(later, end, is_another_feed=True)


def _events_between(client: Client, after: int, last: int, types: Collection[str]) -> Iterator[Json]:
    while types and after < last:
        page = client.get("/v1/events", after=after, type=sorted(types))
        yield from (each for each in page["items"] if each["id"] <= last)
        after = page["next"] if page["more"] else last


def _recorded_at(event: Json) -> datetime:
    return datetime.fromisoformat(event["recorded_at"])
