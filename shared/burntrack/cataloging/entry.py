"""How a day's first orbits, sensors and tracks enter the catalog, and how objects leave it."""

from collections import Counter
from dataclasses import replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import Cluster, TrackHypothesis
from burntrack.cataloging.days import day_of
from burntrack.cataloging.diagnosis.first_orbits import note_misfit
from burntrack.cataloging.execution.step_cache import object_report, start
from burntrack.cataloging.reports import PINNED, Verdict
from burntrack.cataloging.sensors.calibration import with_sensors
from burntrack.cataloging.state import Pin, WorkingCatalog
from burntrack.inputs import FirstOrbit, Track
from burntrack.settings.first_orbit import FirstOrbitSettings


def enter_objects(catalog: WorkingCatalog) -> None:
    """Merged objects leave, and each object that has no track yet starts from the first orbit that suits the day."""
    known, executor = catalog.track_hypotheses, catalog.executor
    for name in [name for name in known if catalog.name_for(name) != name]:
        catalog.restart_object(name, None)
        entry = object_report(known[name].belief_key, executor, discovered=known[name].discovered)
        catalog.report.objects[name] = replace(entry, withdrawn=True)
    epoch = min((track.epoch for track in catalog.inputs.tracks), default=catalog.inputs.day * DAY_S)
    given = catalog.waiting_orbits | {orbit.object_id: orbit for orbit in catalog.inputs.orbits}
    catalog.waiting_orbits = {}
    for name, orbit in sorted(given.items()):
        if catalog.name_for(name) == name and _enter_orbit(catalog, orbit, known.get(name), epoch):
            catalog.waiting_orbits[name] = orbit


def _enter_orbit(catalog: WorkingCatalog, given: FirstOrbit, known: TrackHypothesis | None, epoch: float) -> bool:
    """Returns whether it has to be looked at again on the next day."""
    name, executor, tracking = given.object_id, catalog.executor, catalog.settings.tracking
    orbit = _suited(given, epoch, tracking.first_orbit)
    if known and known.tracks:
        if not known.discovered:
            return False
        # Its tracks came long before the orbit that a user has now given it, which takes over at its own epoch.
        if day_of(given.epoch) > catalog.inputs.day:
            return True
    step = start(executor, orbit)
    if known is None or known.belief_key != step.key:
        catalog.report.objects[name] = object_report(step.key, executor)
        if known:
            catalog.restart_object(name, None)
            catalog.initiations = [each for each in catalog.initiations if each.object_id != name]
        if epoch - orbit.epoch > tracking.first_orbit.oldest_days * DAY_S:
            note_misfit(orbit, epoch, catalog)
            return False
        catalog.clusters.append(Cluster.alone(name, TrackHypothesis.at_step(step, tracking)))
    return bool(given.others)


def _suited(given: FirstOrbit, epoch: float, settings: FirstOrbitSettings) -> FirstOrbit:
    """Of an object's first orbits, the nearest in time. An earlier one is preferred, since burns are dated forwards."""

    def distance_s(orbit: FirstOrbit) -> float:
        return max(epoch - orbit.epoch, settings.newer_factor * (orbit.epoch - epoch))

    return replace(min((given, *given.others), key=distance_s), others=())


def stop_predicting_stale(catalog: WorkingCatalog) -> None:
    """An object unseen for years could be anywhere. It stays listed, but is no longer predicted for gating."""
    oldest = (catalog.inputs.day - catalog.settings.tracking.first_orbit.oldest_days) * DAY_S
    for name, known in catalog.track_hypotheses.items():
        if known.last_epoch < oldest:
            catalog.restart_object(name, None)


def enter_sensors(catalog: WorkingCatalog) -> None:
    counts = sorted(Counter(track.sensor_id for track in catalog.inputs.tracks).items())
    sensors = [catalog.inputs.sensors[name] for name, _ in counts]
    catalog.network = with_sensors(
        catalog.network, sensors, (catalog.inputs.day + 1) * DAY_S, catalog.settings.calibration
    )
    for name, count in counts:
        record = catalog.network.records[name]
        catalog.network = catalog.network.with_record(replace(record, tracks=record.tracks + count))


def enter_tracks(catalog: WorkingCatalog) -> list[Track]:
    """The day's tracks in time order, without those that an operator has set aside."""
    pins, tracks = catalog.inputs.pins, []
    for track in sorted(catalog.inputs.tracks, key=lambda track: (track.epoch, track.key)):
        if (name := pins.get(track.key)) is not None:
            catalog.pins[track.key] = Pin(name, track.epoch)
        if track.key in pins and name is None:
            catalog.report.verdicts[track.key] = Verdict(track.key, "uncorrelated", reason=PINNED)
        else:
            tracks.append(track)
    return tracks
