"""Close approaches."""

from typing import Literal

from burntrack.formats.documents.base import Document, StateTime, Time, Vector
from burntrack.outlook.approaches.assessment import Approach, ApproachKind, Odds
from burntrack.settings.approaches import ApproachSettings


class PassDocument(Document):
    time: Time
    distance_km: float
    relative_speed_mps: float


class CauseDocument(Document):
    """A maneuver without which the pair would stay much further apart."""

    kind: Literal["recent", "expected"]
    """A planned maneuver counts as expected."""
    object_id: str
    maneuver_id: str | None
    """Of a recent one."""


class OddsDocument(Document):
    time: StateTime
    """Of the closest pass."""
    distance_km: float
    distance_sigma_km: float
    """The least distance is this near `distance_km` with 68 % probability."""
    distance_range_km: tuple[float, float]
    """Holds the least distance with 90 % probability."""
    probability: float
    """Of coming within `within_km` at any time that was screened."""
    near_miss_probability: float
    """Likewise, within `near_miss_km`."""


class ApproachDocument(OddsDocument):
    """One pair that comes near in the days that were screened, however often it does."""

    id: str
    """Of the pair."""
    object_ids: tuple[str, str]
    kind: ApproachKind
    """In a stay the pair remains near for days."""
    routine: bool
    """Both have long kept this slot, and a near miss is unlikely."""
    maneuvers: Literal["none", "expected"]
    """What the figures assume: `expected` if the pair comes near only through maneuvers that are still to be flown."""
    relative_speed_mps: float
    offset_rtn_km: Vector
    """Of the second object from the first at `time`: radial, transverse, normal."""
    within_km: float
    near_miss_km: float
    start: Time
    end: Time
    """When the pair first comes within the screened distance, and when it last leaves or the screening ends."""
    passes: list[PassDocument]
    """Each least distance up to `within_km`."""
    expected: OddsDocument | None
    """Through the maneuvers that are expected or planned. Null if there are none."""
    cause: CauseDocument | None

    @staticmethod
    def of(approach: Approach, within_km: float, settings: ApproachSettings) -> "ApproachDocument":
        """`within_km` is no more than the distance that was screened."""
        encounter, expected = approach.encounter, approach.expected
        near = [each for each in encounter.passes if each.distance_km <= within_km]
        return ApproachDocument.model_validate(
            _odds(approach.stated, within_km, settings)
            | {name: getattr(approach, name) for name in ("id", "kind", "start", "end", "cause")}
            | {
                "object_ids": encounter.object_ids,
                "routine": approach.is_routine(settings),
                "maneuvers": "expected" if encounter.through_maneuvers else "none",
                "relative_speed_mps": encounter.closest.relative_speed_mps,
                "offset_rtn_km": approach.relative_state_rtn[:3],
                "within_km": within_km,
                "near_miss_km": settings.near_miss_km,
                "passes": [vars(each) | {"time": each.epoch} for each in near],
                "expected": expected and _odds(expected, within_km, settings),
            }
        )


def _odds(odds: Odds, within_km: float, settings: ApproachSettings) -> dict[str, object]:
    least, closest = odds.least_km, odds.closest
    return {
        "time": closest.epoch,
        "distance_km": closest.distance_km,
        "distance_sigma_km": least.sigma_km(closest.distance_km),
        "distance_range_km": (least.quantile_km(0.05), least.quantile_km(0.95)),
        "probability": least.probability_within(within_km),
        "near_miss_probability": least.probability_within(settings.near_miss_km),
    }
