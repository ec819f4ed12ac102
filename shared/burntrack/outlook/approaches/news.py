"""Which changes of an approach are worth telling.

An approach is compared with what was last told of it, not with the screening before. So slow changes add up, and a
figure that hovers about a limit is told once.
"""

from dataclasses import dataclass

from burntrack.outlook.approaches.assessment import Approach, ApproachKind, much_greater
from burntrack.settings.approaches import ApproachSettings

# A near miss that was told stands until its probability has fallen this far below the limit.
_LETTING_GO_SHARE = 0.1


@dataclass(frozen=True)
class Told:
    """What has been said of an approach."""

    kind: ApproachKind
    epoch: float
    distance_km: float
    near_miss: bool


def to_tell(told: Told | None, approach: Approach | None, settings: ApproachSettings) -> Told | None:
    """What is to stand told from now on: `told` itself if there is no news, and None if the approach is none."""
    if approach is None:
        return None
    closest, limit = approach.encounter.closest, settings.near_miss_probability
    limit *= _LETTING_GO_SHARE if told and told.near_miss else 1.0
    near_miss = approach.near_miss_probability(settings) >= limit
    now = Told(approach.kind, closest.epoch, closest.distance_km, near_miss)
    if approach.neighbours and not near_miss:
        return None
    if told is None:
        is_likely = approach.probability_within(approach.within_km) >= settings.announce_probability
        return now if is_likely or near_miss else None
    return now if _differs(told, now, approach.neighbours, settings) else told


def _differs(told: Told, now: Told, neighbours: bool, settings: ApproachSettings) -> bool:
    """The hour of a stay's closest pass means little, and neighbours pass every day."""
    nearer_km, further_km = sorted((told.distance_km, now.distance_km))
    has_moved = now.kind == "pass" and not neighbours and abs(now.epoch - told.epoch) > settings.much_hours * 3600.0
    is_other = (told.kind, told.near_miss) != (now.kind, now.near_miss)
    return is_other or has_moved or much_greater(further_km, nearer_km, settings)
