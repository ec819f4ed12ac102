"""Which objects the telescope has looked for in vain, and where else to look for them.

An empty field leaves no track, and no plan is kept. But the plan takes overdue objects in the order of their waits. So
an overdue object was *missed* in each night in which it was up and the telescope tracked only those that had waited
less. If many are missed at once, the likelier cause is a telescope that does not follow the plan.

A satellite that has left the field has most likely begun to drift, since that is the cheapest way to go far. So the
search is along its orbit, one field ahead and one behind in each night. Near fields are likelier than far ones, and a
drifter may enter one that was empty, so their distances go 1, 2, 1, 3, 1, 2, 1, 4, ...
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro import angles, elements
from burntrack.astro.constants import DAY_S, EARTH_RADIUS_KM
from burntrack.astro.elements import LONGITUDE, MOTION
from burntrack.inputs import Sensor
from burntrack.maneuvers.priors.liveness import activity
from burntrack.outlook.planning.nights import evening_of
from burntrack.outlook.planning.priorities import Reason, Wish
from burntrack.outlook.planning.targets import Target
from burntrack.settings.cataloging import Settings
from burntrack.settings.planning import ObservingLimits

RevisitsSince = Callable[[float], Iterable[tuple[float, float]]]
"""The sensor's tracks from an epoch on: each one's epoch, and that of its object's previous track by any sensor."""

# Waits that differ by less began in the same night, and may be served in either order.
_SAME_NIGHT_S = DAY_S / 2.0


@dataclass(frozen=True)
class SearchField:
    row: int
    """Of its target."""
    shift_rad: float
    """From the prediction, in mean longitude."""
    wish: Wish


@dataclass(frozen=True)
class Absence:
    nights: int
    """In which the object was missed."""
    looked_for: float
    """The probability that the telescope did point at it in those."""

    def discounted(self, wish: Wish) -> Wish:
        """For the predicted place. One miss may be a passing cloud, so it costs nothing yet."""
        nights_not_looked_for = (1.0 - self.looked_for) * (self.nights - 1)
        return Wish(wish.priority / self.nights * (1.0 + nights_not_looked_for), wish.reasons)


def absences(
    sensor: Sensor,
    dusk: float,
    targets: Sequence[Target],
    orbits: Floats,
    revisits_since: RevisitsSince,
    limits: ObservingLimits,
    settings: Settings,
) -> dict[int, Absence]:
    """By row, the targets that were missed before this night. `orbits` (targets, 7) are at `dusk`."""
    overdue_s = settings.planning.overdue_days * DAY_S
    last_seen = np.array([math.inf if target.first_seen is None else target.epoch for target in targets])
    if last_seen.min() + overdue_s > dusk:
        return {}
    misses: Integers = np.zeros(len(targets), np.int64)
    in_view = np.zeros(len(targets), np.bool_)
    for epoch, longest_wait_s in _nights_worked(sensor, dusk, revisits_since(float(last_seen.min()) + overdue_s)):
        is_up = _elevations_deg(sensor, orbits, dusk, epoch) >= limits.min_elevation_deg
        misses += is_up & (epoch - last_seen > max(overdue_s, longest_wait_s + _SAME_NIGHT_S))
        in_view |= is_up
    missing = np.flatnonzero(misses).tolist()
    others_share = (len(missing) - 1) / max(int(in_view.sum()), 1)
    looked_for = 1.0 / (1.0 + (others_share / settings.planning.missing_share) ** 2)
    return {row: Absence(int(misses[row]), looked_for) for row in missing}


def search_fields(
    row: int,
    target: Target,
    absence: Absence,
    priority: float,
    sigma_rad: float,
    limits: ObservingLimits,
    settings: Settings,
) -> list[SearchField]:
    """`priority` is that of finding the target, and `sigma_rad` is along its orbit."""
    # Seen from beneath, a step along the orbit looks largest.
    on_sky = 1.0 / (1.0 - EARTH_RADIUS_KM / float(elements.semi_major_axis_km(target.orbit.mean)))
    field_rad = math.radians(limits.field_deg) / on_sky
    alive = target.pattern.active_probability
    moved = 1.0 if alive is None else activity(alive, settings.tracking.full.liveness)
    strayed = math.erfc(field_rad / 2.0 / (math.sqrt(2.0) * sigma_rad))
    priority = priority / absence.nights * absence.looked_for * max(moved, strayed)
    steps = (absence.nights & -absence.nights).bit_length() * (1.0 - settings.planning.field_overlap)
    missed = f"it seems to have been missed in {absence.nights} night{'s' * (absence.nights > 1)}"
    fields = []
    for sign, side in ((1.0, "ahead of"), (-1.0, "behind")):
        reason = Reason("search", priority, f"{missed}: this field is {steps * limits.field_deg:.2g} deg {side} it")
        fields.append(SearchField(row, sign * steps * field_rad, Wish(priority, (reason,))))
    return fields


def _nights_worked(sensor: Sensor, dusk: float, revisits: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Of each earlier night, the epoch of its last track and the longest wait, in s, that a track of it ended."""
    by_evening: dict[date, list[tuple[float, float]]] = defaultdict(list)
    for epoch, previous in revisits:
        if epoch < dusk:
            by_evening[evening_of(sensor, epoch)].append((epoch, epoch - previous))
    return [(max(epoch for epoch, _ in own), max(wait_s for _, wait_s in own)) for own in by_evening.values()]


def _elevations_deg(sensor: Sensor, orbits: Floats, now: float, epoch: float) -> Floats:
    """At `epoch`, by Kepler's motion from `now`: good to a degree after a month in the belt."""
    moved, epochs = orbits.copy(), np.array([epoch])
    moved[:, LONGITUDE] += orbits[:, MOTION] * (epoch - now) / DAY_S
    lines = elements.to_states(moved)[:, :3] - angles.observers(sensor, epochs)[0, :3]
    return angles.elevations_deg(sensor, epochs, lines / np.linalg.norm(lines, axis=1, keepdims=True))
