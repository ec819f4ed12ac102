"""From a catalog to its encounters: one for each pair that comes near, however often it does."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import from_calendar, to_calendar
from burntrack.beliefs.belief import Belief
from burntrack.inputs import PlannedManeuver
from burntrack.outlook.approaches.assessment import Approach, Encounter, assess
from burntrack.outlook.approaches.forecast import Forecast, MeanPaths
from burntrack.outlook.approaches.paths import OrbitPath, Window
from burntrack.outlook.approaches.search import find_passes
from burntrack.settings.approaches import ApproachSettings
from burntrack.settings.cataloging import Settings

# An orbit that is this much newer than most of a catalog has a wrong date, or is of the future.
_NEWER_THAN_MOST_S = 30.0 * DAY_S


def present_epoch(objects: Sequence[tuple[float, bool]]) -> float | None:
    """Where screening starts: at the newest track, or else the newest first orbit. None for an empty catalog.

    For each object, `objects` has the epoch of its estimate and whether it has tracks.
    """
    tracked, epochs = [epoch for epoch, has_tracks in objects if has_tracks], sorted(epoch for epoch, _ in objects)
    if tracked or not epochs:
        return max(tracked, default=None)
    return max(epoch for epoch in epochs if epoch <= epochs[len(epochs) // 2] + _NEWER_THAN_MOST_S)


def standing_window(present: float, settings: ApproachSettings) -> Window:
    """It moves on by whole hours, so that most new tracks leave it as it is."""
    day, seconds = to_calendar(present)
    return Window.of(from_calendar(day, seconds // 3600.0 * 3600.0), settings.days)


def is_screened(epoch: float, window: Window, settings: ApproachSettings) -> bool:
    """Whether an orbit of this epoch says enough of the window."""
    return abs(window.start - epoch) <= settings.oldest_days * DAY_S


def find_encounters(
    paths: Mapping[str, MeanPaths], window: Window, within_km: float, changed: Collection[str] | None = None
) -> list[Encounter]:
    """In time order. With `changed`, only those of these objects, and just as a whole screening finds them."""
    names = sorted(paths)
    wanted = [changed is None or name in changed for name in names]

    def search(rows: list[OrbitPath], tried: list[bool], through_maneuvers: bool) -> dict[object, Encounter]:
        found = find_passes(rows, window, within_km, np.array(tried)) if any(tried) else {}
        return {
            (one, other): Encounter((names[one], names[other]), tuple(passes), through_maneuvers)
            for (one, other), passes in found.items()
            if wanted[one] or wanted[other]
        }

    ordered = [paths[name] for name in names]
    coasting = search([each.coasting for each in ordered], wanted, False)
    expected = search([each.expected or each.coasting for each in ordered], [bool(e.expected) for e in ordered], True)
    return sorted((expected | coasting).values(), key=lambda each: (each.closest.epoch, each.object_ids))


class Screening:
    """A whole catalog in memory."""

    def __init__(
        self,
        beliefs: Iterable[Belief],
        window: Window,
        within_km: float,
        settings: Settings,
        plans: Mapping[str, Sequence[PlannedManeuver]] | None = None,
    ) -> None:
        self._window, self._within_km, self._settings = window, within_km, settings.approaches
        self._forecasts = {
            each.object_id: Forecast(each, window, settings.tracking, (plans or {}).get(each.object_id, ()))
            for each in beliefs
            if is_screened(each.epoch, window, settings.approaches)
        }

    def encounters(self) -> list[Encounter]:
        paths = {object_id: each.paths for object_id, each in self._forecasts.items() if each.paths}
        return find_encounters(paths, self._window, self._within_km)

    def assess(self, encounter: Encounter) -> Approach:
        first, second = (self._forecasts[object_id] for object_id in encounter.object_ids)
        return assess(encounter, first, second, self._within_km, self._settings)
