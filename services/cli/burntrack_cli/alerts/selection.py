"""Which events are worth an alert."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from typing import get_args
from urllib.parse import quote

from burntrack.errors import InputError
from burntrack.store.events import EventType
from burntrack_cli.client import Client, RefusedError
from burntrack_cli.feed import Place, read_news
from burntrack_cli.results import Json

SYSTEM_TYPES = ("system.stalled", "system.recovered")
"""These come from the status, since a stalled system writes no events."""
DEFAULT_TYPES = (
    "maneuver.confirmed",
    "maneuver.retracted",
    "habit.broken",
    "maneuver.unplanned",
    "plan.not_flown",
    "breakup.confirmed",
    "breakup.retracted",
    "approach.appeared",
    "approach.changed",
    "object.lost",
    "sensor.warned",
    *SYSTEM_TYPES,
)
# These are read even if nobody is told of them, since they end or revise what others said.
_FOLLOW_UP_TYPES = ("object.recovered", "sensor.cleared", "maneuver.refined")
_IMPLY_CONFIRMED = ("habit.broken", "maneuver.unplanned")


@dataclass(frozen=True)
class Filters:
    types: frozenset[str]
    objects: tuple[str, ...] = ()
    """Any of their names. They narrow only the alerts that are about an object."""

    @classmethod
    def of(cls, type_names: Sequence[str], objects: Sequence[str]) -> "Filters":
        """A name may also be a group, such as `breakup`, or `default`."""
        known = (*get_args(EventType), *SYSTEM_TYPES)
        types: set[str] = set()
        for name in type_names or ["default"]:
            named = [each for each in known if name in (each, each.partition(".")[0])]
            if not named and name != "default":
                raise InputError(f"unknown type {name!r}: choose default, or from {', '.join(known)}")
            types.update(named or DEFAULT_TYPES)
        return cls(frozenset(types), tuple(objects))

    @property
    def types_to_read(self) -> set[str]:
        return {*self.types, *_FOLLOW_UP_TYPES} - set(SYSTEM_TYPES)


class Selector:
    def __init__(self, client: Client, filters: Filters) -> None:
        self._client, self._filters = client, filters
        self._confirmed: set[str] = set()
        self._confirmed_until = Place()

    def select(self, events: Sequence[Json], warnings_before: dict[str, str]) -> list[Json]:
        """`warnings_before` is as `warnings_after` gives it, for the events before these."""
        wanted = [each for each in _without_repeats(events, warnings_before) if each["type"] in self._filters.types]
        if wanted and self._filters.objects:
            ids = {*self._filters.objects, *map(self.id_of, self._filters.objects)} - {None}
            wanted = [each for each in wanted if not each["object_id"] or ids & _objects_in(each)]
        if "object.recovered" not in self._filters.types:
            wanted = _without_the_recovered(wanted, events)
        if "maneuver.suspected" not in self._filters.types:
            wanted = self._without_mere_suspicions(wanted)
        unusual = {each["maneuver_id"]: each["id"] for each in wanted if each["type"] in _IMPLY_CONFIRMED}
        refinements = {each["maneuver_id"]: each for each in events if each["type"] == "maneuver.refined"}
        return [
            _as_refined(each, refinements.get(each["maneuver_id"]))
            for each in wanted
            if each["type"] != "maneuver.confirmed" or unusual.get(each["maneuver_id"], 0) < each["id"]
        ]

    def id_of(self, name: str) -> str | None:
        """Asked each time, since an object may be added, renamed or merged later."""
        try:
            return str(self._client.get(f"/v1/objects/{quote(name, safe='')}")["id"])
        except RefusedError as refusal:
            if refusal.status != HTTPStatus.NOT_FOUND:
                raise
            return None

    def _without_mere_suspicions(self, events: list[Json]) -> list[Json]:
        """Whoever is not told of a suspicion need not hear that it was dropped."""
        if retractions := [each["id"] for each in events if each["type"] == "maneuver.retracted"]:
            news = read_news(self._client, self._confirmed_until, retractions[-1], ["maneuver.confirmed"])
            self._confirmed.update(each["maneuver_id"] for each in news.events)
            self._confirmed_until = news.end
        return [
            each for each in events if each["type"] != "maneuver.retracted" or each["maneuver_id"] in self._confirmed
        ]


def warnings_after(events: Collection[Json], before: dict[str, str]) -> dict[str, str]:
    """By sensor, its standing warning without the figures, which move a little with every track."""
    warnings = dict(before)
    for event in events:
        if event["type"] == "sensor.warned":
            warnings[event["sensor_id"]] = re.sub(r"[-+]?\d[\d.]*", "", event["summary"])
        elif event["type"] == "sensor.cleared":
            warnings.pop(event["sensor_id"], None)
    return warnings


def _without_repeats(events: Sequence[Json], warnings: dict[str, str]) -> list[Json]:
    kept = []
    for event in events:
        before, warnings = warnings, warnings_after([event], warnings)
        if event["type"] != "sensor.warned" or warnings != before:
            kept.append(event)
    return kept


def _without_the_recovered(wanted: list[Json], events: Sequence[Json]) -> list[Json]:
    """While old tracks are loaded, objects are lost until their turn comes."""
    recovered = {each["object_id"]: each["id"] for each in events if each["type"] == "object.recovered"}
    return [
        each for each in wanted if each["type"] != "object.lost" or recovered.get(each["object_id"], 0) < each["id"]
    ]


def _as_refined(event: Json, refinement: Json | None) -> Json:
    """Tracks that came with the confirming one may have moved the epoch already. Both summaries begin with it."""
    if event["type"] not in ("maneuver.confirmed", "habit.broken") or not refinement or refinement["id"] < event["id"]:
        return event
    _, verdict, rest = event["summary"].rpartition(" is confirmed")
    return event | {"summary": refinement["summary"].removesuffix(" is refined") + verdict + rest}


def _objects_in(event: Json) -> set[str | None]:
    return {event["object_id"], event["other_object_id"]}
