"""What pollers are told of close approaches."""

from burntrack.astro.time import to_iso
from burntrack.outlook.approaches.assessment import Approach
from burntrack.outlook.approaches.news import Change, Told
from burntrack.outlook.approaches.paths import Window
from burntrack.settings.approaches import ApproachSettings
from burntrack.store.events import Event, EventType

_TYPES: dict[Change, EventType] = {
    "appeared": "approach.appeared",
    "changed": "approach.changed",
    "cleared": "approach.cleared",
}


def of_approach(
    change: Change, told: Told | None, last: Approach, now: Approach | None, window: Window, settings: ApproachSettings
) -> Event:
    """`last` is as it was last found, and `now` is None if it is found no more."""
    first_id, second_id = last.encounter.object_ids
    if now is None:
        has_passed = last.encounter.closest.epoch < window.start
        what = "have passed each other" if has_passed else f"no longer come within {last.within_km:g} km"
    elif change == "cleared":
        what = "are neighbours in their slot, and a near miss is now unlikely"
    else:
        before = f"; it was a {told.kind} at {told.distance_km:.1f} km on {to_iso(told.epoch, 0)}" if told else ""
        what = _in_words(now, settings) + before
    return Event(_TYPES[change], f"{first_id} and {second_id} {what}", first_id, other_object_id=second_id)


def _in_words(approach: Approach, settings: ApproachSettings) -> str:
    closest, cause = approach.encounter.closest, approach.cause
    sigma_km = approach.stated.least_km.sigma_km(closest.distance_km)
    words = "stay together, as near as" if approach.kind == "stay" else "pass at"
    words += f" {closest.distance_km:.1f} ± {sigma_km:.1f} km on {to_iso(closest.epoch, 0)}"
    if cause:
        words += f", after {'a recent' if cause.kind == 'recent' else 'an expected'} maneuver of {cause.object_id}"
    if (probability := approach.probability_within(settings.near_miss_km)) >= settings.near_miss_probability:
        words += f", and come within {settings.near_miss_km:g} km with probability {min(probability, 0.99):.0%}"
    return words
