"""What pollers are told of close approaches."""

from collections.abc import Collection

from burntrack.astro.time import to_iso
from burntrack.outlook.approaches.assessment import Approach
from burntrack.outlook.approaches.news import Told
from burntrack.outlook.approaches.paths import Window
from burntrack.settings.approaches import ApproachSettings
from burntrack.store.events import Event, EventType


def of_approach(told: Told | None, approach: Approach, settings: ApproachSettings) -> Event:
    """One that is new, or differs from what was `told`."""
    if told is None:
        return _event("approach.appeared", approach, _in_words(approach, settings))
    before = f"it was a {told.kind} at {told.distance_km:.1f} km on {to_iso(told.epoch, 0)}"
    return _event("approach.changed", approach, f"{_in_words(approach, settings)}; {before}")


def of_cleared(last: Approach, is_listed: bool, window: Window, screened: Collection[str]) -> Event:
    """`last` is as it was last found, and `screened` are the objects that still are."""
    if is_listed:
        what = "are neighbours in their slot, and a near miss is now unlikely"
    elif not all(each in screened for each in last.encounter.object_ids):
        what = "are no longer screened: one has left the catalog, or its orbit is too old"
    elif last.encounter.closest.epoch < window.start:
        what = "have passed each other"
    else:
        what = f"no longer come within {last.within_km:g} km"
    return _event("approach.cleared", last, what)


def _event(kind: EventType, approach: Approach, what: str) -> Event:
    first_id, second_id = approach.encounter.object_ids
    return Event(kind, f"{first_id} and {second_id} {what}", first_id, other_object_id=second_id)


def _in_words(approach: Approach, settings: ApproachSettings) -> str:
    closest, cause = approach.encounter.closest, approach.cause
    sigma_km = approach.stated.least_km.sigma_km(closest.distance_km)
    words = "stay together, as near as" if approach.kind == "stay" else "pass at"
    words += f" {closest.distance_km:.1f} ± {sigma_km:.1f} km on {to_iso(closest.epoch, 0)}"
    if cause:
        words += f", after {'a recent' if cause.kind == 'recent' else 'an expected'} maneuver of {cause.object_id}"
    if (probability := approach.near_miss_probability(settings)) >= settings.near_miss_probability:
        words += f", and come within {settings.near_miss_km:g} km with probability {min(probability, 0.99):.0%}"
        if probability > approach.coasting.least_km.probability_within(settings.near_miss_km):
            words += " if they maneuver as expected"
    return words
