"""One day of catalog maintenance. Read this file and `night.py`, and you have its outline.

The catalog is a state that each day's tracks take to the next. `advance_day` is that function, and it is pure: the same
state and inputs give the same bits, in one process or on a pool of workers. A day runs from noon to noon TT, and a
*night* is its tracks. It goes like this:

1. New first orbits and sensors enter (`entry`). Tracks with a wild date are held back (`diagnosis.wild_dates`). If
   earlier ones are now believed, the day has several nights, and steps 2 to 5 run for each.
2. The night's tracks are gated: each is paired with the few objects that could have made it (`gating`).
3. The sensors are checked against those pairs (`diagnosis`), before a fault of theirs can pass for maneuvers. A *gross
   fault*, such as a wrong sign or time zone, is found by trial. A *review* weighs all smaller faults by their evidence.
   If a sensor is corrected or comes into doubt for earlier nights, those nights are assigned again.
4. The tracks are assigned and filtered, the rest are linked into new objects, breakups are followed, and the sensors
   are calibrated (`night`).
5. If step 3 saw no need for a review and the filters have now raised a maneuver, the review is made late.
6. Each maneuver that the filters raised is held against its rivals: a sensor's fault, or a bad first orbit.
"""

from collections.abc import Sequence

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.days import DayInputs
from burntrack.cataloging.diagnosis import daily_checks
from burntrack.cataloging.diagnosis.evidence import Fault
from burntrack.cataloging.diagnosis.wild_dates import nights_to_process
from burntrack.cataloging.entry import enter_objects, enter_sensors, enter_tracks, stop_predicting_stale
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.gated_night import GatedNight
from burntrack.cataloging.night import assign_again, assign_night, gate_night
from burntrack.cataloging.reports import Report
from burntrack.cataloging.sensors.reporting import sensor_report
from burntrack.cataloging.state import CatalogState, WorkingCatalog
from burntrack.inputs import Track

__all__ = ["CatalogState", "advance_day"]

# A network may have two gross faults; and tracks that were far off are paired better once their sensor is corrected.
_MOST_GROSS_FAULTS, _MOST_REVIEWS = 3, 2


def advance_day(state: CatalogState, inputs: DayInputs, executor: Executor) -> tuple[CatalogState, Report]:
    """The state after the day, and all that is new or changed. `state` is left as it was."""
    catalog = WorkingCatalog(state, inputs, executor)
    enter_objects(catalog)
    enter_sensors(catalog)
    nights = nights_to_process(catalog, enter_tracks(catalog))
    open_faults: list[Fault] = []
    if nights:
        stop_predicting_stale(catalog)
    for tracks in nights:
        open_faults = _process_night(catalog, tracks)
    if nights:
        daily_checks.check_maneuvers(catalog, open_faults)
    _report_sensors(catalog, state)
    return catalog.state(), catalog.report


def _process_night(catalog: WorkingCatalog, tracks: Sequence[Track]) -> list[Fault]:
    """Returns the sensor faults that are possible, and not corrected."""
    night = gate_night(catalog, tracks)
    if not catalog.settings.diagnosis.enabled:
        assign_night(catalog, night)
        return []
    night, open_faults = _check_sensors(catalog, night, tracks)
    assign_night(catalog, night)
    if open_faults is None and daily_checks.calls_for_late_review(catalog, night):
        changed_since, open_faults = daily_checks.review(catalog)
        if changed_since is not None:
            assign_again(catalog, changed_since)
    return open_faults or []


def _check_sensors(
    catalog: WorkingCatalog, night: GatedNight, tracks: Sequence[Track]
) -> tuple[GatedNight, list[Fault] | None]:
    """The night, gated with the sensors as they now stand; and the open faults, or None if there was no review."""
    if daily_checks.raise_gross_noise(catalog, night):
        night = gate_night(catalog, tracks)
    for _ in range(_MOST_GROSS_FAULTS):
        if (changed_since := daily_checks.undo_gross_fault(catalog, night)) is None:
            break
        assign_again(catalog, changed_since)
        night = gate_night(catalog, tracks)
    open_faults = None
    for _ in range(_MOST_REVIEWS if daily_checks.calls_for_review(catalog, night) else 0):
        changed_since, open_faults = daily_checks.review(catalog)
        if changed_since is None:
            break
        assign_again(catalog, changed_since)
        night = gate_night(catalog, tracks)
    daily_checks.note_sound_nights(catalog, night)
    return night, open_faults


def _report_sensors(catalog: WorkingCatalog, before: CatalogState) -> None:
    """Those that observed, or whose use has changed."""
    network, settings = catalog.network, catalog.settings
    observed, earlier = {track.sensor_id for track in catalog.inputs.tracks}, before.network.timelines
    names = [name for name, timeline in network.timelines.items() if name in observed or timeline != earlier[name]]
    if names:
        biases = network.biases(settings.calibration)
        warned_since = (catalog.inputs.day - settings.diagnosis.rewind_days) * DAY_S
        for name in names:
            catalog.report.sensors[name] = sensor_report(name, network, biases, warned_since, settings.calibration)
