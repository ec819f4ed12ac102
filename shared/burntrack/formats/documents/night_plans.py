"""A request for a night's plan, and the plan."""

from datetime import UTC, date, datetime
from typing import Annotated, Self

from pydantic import Field, ValidationError

from burntrack.cataloging.planning import PlanTimes
from burntrack.errors import InputError
from burntrack.formats.documents.base import Document, Time
from burntrack.formats.documents.estimates import AimDocument
from burntrack.formats.parsing.limits import FIRST_YEAR, LAST_YEAR
from burntrack.formats.parsing.times import parse_time
from burntrack.formats.parsing.values import at, shown
from burntrack.outlook.planning.plan import LeftOut, Plan, PlannedTrack
from burntrack.outlook.planning.priorities import Reason, ReasonCode
from burntrack.settings.planning import ObservingLimits

_Typed = Annotated[str | None, Field(max_length=100)]
_NIGHTS_AHEAD = {"tonight": 0, "tomorrow": 1}


class PlanRequest(ObservingLimits):
    night: _Typed = None
    """`tonight`, `tomorrow`, or its evening at the site as YYYY-MM-DD. By default tonight, or the night of `start`."""
    start: _Typed = None
    """Plan only from this time on."""
    end: _Typed = None
    """And only up to this time."""

    @classmethod
    def checked(cls, **given: object) -> Self:
        """A value of None leaves the default."""
        try:
            return cls.model_validate({name: value for name, value in given.items() if value is not None})
        except ValidationError as error:
            problem = error.errors()[0]
            (name,), complaint = problem["loc"], problem["msg"].lower()
            if problem["type"] == "extra_forbidden":
                raise InputError(f"a plan has no {shown(name)}: choose from {', '.join(cls.model_fields)}") from None
            raise InputError(f"{name} is {shown(problem['input'])}: {complaint}") from None

    def times(self) -> PlanTimes:
        start, end = (_epoch(name, text) for name, text in (("start", self.start), ("end", self.end)))
        if start is not None and end is not None and end <= start:
            raise InputError("end: it must lie after the start")
        clock = parse_time(datetime.now(UTC).isoformat())
        return PlanTimes(clock, None if self.night is None else _night(self.night), start, end)


def _epoch(name: str, text: str | None) -> float | None:
    with at(name):
        return None if text is None else parse_time(text)


def _night(text: str) -> date | int:
    if (ahead := _NIGHTS_AHEAD.get(text.strip().lower())) is not None:
        return ahead
    try:
        evening = date.fromisoformat(text.strip())
    except ValueError:
        advice = "give tonight, tomorrow, or the date of the evening as YYYY-MM-DD"
        raise InputError(f"night: {shown(text)} is not a date; {advice}") from None
    if not FIRST_YEAR <= evening.year <= LAST_YEAR:
        raise InputError(f"night: it lies outside the years {FIRST_YEAR} to {LAST_YEAR} that burntrack serves")
    return evening


class _Slot(Document):
    start: Time
    end: Time
    rank: int
    """From 1, the most valuable. With less time, leave out the highest."""
    object_id: str
    name: str | None
    priority: float
    """What the track is worth. A forecast gives at most 7, and a suspected maneuver 60, unless settings say else."""
    reasons: list[ReasonCode]
    """The weightiest first."""
    why: str
    """The same in words."""


class PlaceDocument(AimDocument):
    description: str


class PlannedTrackDocument(AimDocument, _Slot):
    """The angles hold at `start`, in the sensor's own convention. The ellipse allows for the expected maneuvers."""

    places: list[PlaceDocument]
    """Where in the ellipse to look, the likeliest first. Empty unless maneuvers leave several places."""

    @classmethod
    def of(cls, track: PlannedTrack) -> Self:
        places = [vars(each.aim) | {"description": each.description} for each in track.places]
        return cls.model_validate(vars(track) | vars(track.aim) | _explained(track.reasons) | {"places": places})


class LeftOutDocument(Document):
    """An object with a pressing reason that is not in the plan."""

    object_id: str
    reasons: list[ReasonCode]
    why: str
    obstacle: str

    @classmethod
    def of(cls, left_out: LeftOut) -> Self:
        return cls.model_validate(vars(left_out) | _explained(left_out.reasons))


class PlanDocument(Document):
    sensor_id: str
    night: str
    """The date of its evening at the site."""
    dusk: Time | None
    """Null if the night does not get dark."""
    dawn: Time | None
    moon_lit_share: float | None
    observable_objects: int
    """How many could be tracked at some time of the plan's span."""
    items: list[PlannedTrackDocument]
    """In time order."""
    left_out: list[LeftOutDocument]
    notes: list[str]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        lists = {
            "items": [*map(PlannedTrackDocument.of, plan.tracks)],
            "left_out": [*map(LeftOutDocument.of, plan.left_out)],
        }
        return cls.model_validate(vars(plan) | lists | {"night": plan.night.isoformat()})


def _explained(reasons: tuple[Reason, ...]) -> dict[str, object]:
    return {"reasons": [each.code for each in reasons], "why": "; ".join(each.text for each in reasons)}
