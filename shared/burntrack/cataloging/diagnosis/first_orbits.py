"""Whether a first orbit can bear the weight of a maneuver, and what is done when it does not fit.

The filter takes a first orbit at its word, so it explains any error of it by a burn. Here the object's first tracks are
weighed again, with "the orbit is wrong" and "it has missed several burns" among the explanations.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, SRP
from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Maneuver, Rival
from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.assignment.rewinding import rewound
from burntrack.cataloging.days import day_of
from burntrack.cataloging.diagnosis.evidence import witnesses_of
from burntrack.cataloging.diagnosis.model_search import Cause
from burntrack.cataloging.diagnosis.recent_tracks import Arc, FirstOrbitPrior, RawTrack
from burntrack.cataloging.diagnosis.rivals import moves_near
from burntrack.cataloging.execution.executor import Executor, Outline
from burntrack.cataloging.execution.step_cache import ancestry, recorded_step, start
from burntrack.cataloging.gating.candidates import GatedTrack
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.gating.reduced_tracks import reduce_tracks
from burntrack.cataloging.sensors.network import SensorRecord
from burntrack.cataloging.state import WorkingCatalog
from burntrack.codec import fingerprint
from burntrack.estimation.attributable import measure
from burntrack.inputs import FirstOrbit

# The filter has forgotten a first orbit after so many tracks, and reports on those gaps for about as many more.
_EARLY_TRACKS, _REPORTED_TRACKS = 4, 14
# Tracks that fix an orbit well enough to start again from, if they lie on two nights.
_RESTART_TRACKS = 3
# A log density of clutter so low that a track stays with its only candidate.
_NO_CLUTTER = -1e6


@dataclass(frozen=True, eq=False)
class FirstOrbitCheck:
    """A young object's first orbit, weighed against its tracks so far."""

    orbit: FirstOrbit
    updates: list[Outline]
    """In time order."""
    causes: list[tuple[Cause, ...]]
    probabilities: Floats
    """Of each explanation of those tracks."""
    undated_share: float
    """If there was a burn before the first track, the probability that one date cannot describe it."""
    stranger_probability: float
    """That the tracks are of some other object, which a wrong first orbit has reached by a burn."""

    @property
    def age_days(self) -> float:
        return (self.updates[0].epoch - self.orbit.epoch) / DAY_S

    def misfit_probability(self, maneuver: Maneuver | None = None) -> float:
        """That the orbit is wrong, or knows too little of later burns; given a maneuver, that this accounts for it."""
        if maneuver and not self.is_early(maneuver):
            return 0.0
        is_first = maneuver is not None and maneuver.first_track == self.updates[0].track_key
        if is_first and self.age_days < 0.0:
            return 1.0
        shares = []
        for causes in self.causes:
            before = {cause.kind for cause in causes if cause.before_first_track}
            share = 1.0 if "first orbit" in before else self.undated_share if before else 0.0
            later = [cause for cause in causes if not cause.before_first_track]
            shares.append(0.0 if maneuver and not is_first and moves_near(later, maneuver) else share)
        return min(1.0, float(self.probabilities @ shares))

    def rival_of(self, maneuver: Maneuver) -> Rival:
        text = (
            f"its first orbit, which is {self.age_days:.1f} days older than its first track, may be wrong or have "
            "missed more than one burn"
        )
        probability = self.misfit_probability(maneuver)
        if self.is_early(maneuver) and self.stranger_probability > probability:
            text = "its first orbit has not been borne out, so these tracks may be of another object"
            return Rival("first_orbit", self.stranger_probability, text)
        return Rival("first_orbit", probability, text)

    def is_early(self, maneuver: Maneuver) -> bool:
        return maneuver.first_track in [each.track_key for each in self.updates[:_EARLY_TRACKS]]

    def is_borne_out(self, maneuvers: Iterable[Maneuver]) -> bool:
        """Whether the filter has taken all the early tracks without an alarm, and dates none of `maneuvers` among them.

        Later tracks that no model here can fit, such as a breakup's, are then no evidence against the orbit.
        """
        is_calm = not any(each.event_ids for each in self.updates[:_EARLY_TRACKS])
        return len(self.updates) > _EARLY_TRACKS and is_calm and not any(map(self.is_early, maneuvers))

    @property
    def can_restart(self) -> bool:
        days = {day_of(each.epoch) for each in self.updates}
        return len(self.updates) >= _RESTART_TRACKS and len(days) > 1


@dataclass(frozen=True, eq=False)
class FirstOrbitWeighing:
    """The task of making one object's check, as if no label vouched for its tracks."""

    name: str
    known: TrackHypothesis
    records: dict[str, SensorRecord]

    @property
    def key(self) -> str:
        return fingerprint("first orbit", self)

    def run(self, executor: Executor) -> FirstOrbitCheck | None:
        name, known, settings = self.name, self.known, executor.settings
        updates = list(ancestry(executor, known.belief_key))[::-1]
        if len(updates) != known.tracks:
            return None
        root, tracks = recorded_step(executor, updates[0].parent_key), raw_tracks(known, executor)
        prior = FirstOrbitPrior.of(Moments.of(root, settings.tracking), tracks[0].tag, settings.tracking)
        witness = witnesses_of({name: Arc(tracks, prior)}, {name: known.moments}, self.records, settings).get(name)
        if root.orbit is None or witness is None:
            return None
        # No operator burns twice within days. Beyond that, one burn of a kind may hide another.
        full = settings.tracking.full
        further = max(0.0, prior.age_s / DAY_S - full.habits.shortest_spacing_days) / full.burns.east_west_days
        undated_share = 1.0 if prior.age_s < 0.0 else -math.expm1(-further)
        # An orbit as wide as that of a restart says nothing of whose the tracks are.
        spread_km = elements.semi_major_axis_km(prior.mean) * math.sqrt(prior.covariance[LONGITUDE, LONGITUDE])
        is_wide = float(spread_km) > settings.tracking.first_orbit.restart_sigma_km / 2.0
        is_stranger = is_wide or updates[0].maneuver_probability > 0.5
        stranger_probability = settings.tracking.first_orbit.wrong_probability * is_stranger
        models = witness.models
        return FirstOrbitCheck(
            root.orbit, updates, models.causes, models.probabilities(), undated_share, stranger_probability
        )


def first_orbit_checks(names: Iterable[str], catalog: WorkingCatalog) -> dict[str, FirstOrbitCheck]:
    """There is none for an object that was started from its tracks, has long outgrown its first orbit, or thrusts.

    Thrust is none of the explanations here, so the first orbit would take the blame for it.
    """
    leading, executor = catalog.track_hypotheses, catalog.executor
    # Only how each sensor is read: its tallies change with every track, and would change the tasks' keys.
    records = {
        name: SensorRecord(each.periods, each.used, each.doubts) for name, each in catalog.network.records.items()
    }
    tasks = [
        FirstOrbitWeighing(name, known, records)
        for name in names
        if (known := leading.get(name))
        and not (known.discovered or known.thrusting)
        and 0 < known.tracks <= _REPORTED_TRACKS
    ]
    checks = {}
    for task, check in zip(tasks, executor.run_tasks(tasks) if tasks else [], strict=True):
        if check is not None:
            labels = (catalog.label_of(executor.track(each.track_key)) for each in check.updates)
            is_vouched = check.stranger_probability > 0.0 and task.name in labels
            checks[task.name] = replace(check, stranger_probability=0.0) if is_vouched else check
    return checks


def raw_tracks(known: TrackHypothesis, executor: Executor) -> tuple[RawTrack, ...]:
    """The latest tracks that an object's filter has taken, in time order."""
    found = []
    for update in islice(ancestry(executor, known.belief_key), _REPORTED_TRACKS):
        track, state = executor.track(update.track_key), update.state
        measurement = measure(track, update.sensor, state, executor.settings.tracking.measurement)
        found.append(RawTrack.of(track, measurement.attributable, update.sensor))
    return tuple(sorted(found, key=lambda each: each.tag))


def restart_from_tracks(name: str, check: FirstOrbitCheck, catalog: WorkingCatalog) -> None:
    """Filter an object's tracks again, from an orbit so wide that it only says where to linearise."""
    known, executor, tracking = catalog.track_hypotheses[name], catalog.executor, catalog.settings.tracking
    epoch = check.updates[0].epoch
    mean = known.moments.at(epoch, tracking).mean
    root = elements.state_jacobian(mean) * tracking.first_orbit.restart_sigma_km / elements.semi_major_axis_km(mean)
    wide = replace(check.orbit, epoch=epoch, state=elements.to_state(mean[:SRP]), covariance=np.asarray(root @ root.T))
    undone = rewound(name, known, -math.inf, [], catalog.public_ids.get(name, {}), executor)
    catalog.restart_object(name, TrackHypothesis.at_step(start(executor, wide), tracking))
    catalog.report.absorb(undone.report)
    catalog.prune_rival_assignments(set(undone.track_keys))
    tracks = [executor.track(key) for key in undone.track_keys]
    labels = {track.key: catalog.label_of(track) for track in tracks}
    gated = [
        GatedTrack(each, (name,), _NO_CLUTTER, labels[each.track_key], each.track_key in catalog.pins)
        for each in reduce_tracks(tracks, catalog.network.timelines, executor)
    ]
    catalog.assign(gated, (day_of(known.last_epoch) + 1) * DAY_S)
    # Calibration has had these tracks already.
    catalog.residuals = []
    note_misfit(check.orbit, epoch, catalog)


def note_misfit(orbit: FirstOrbit, epoch: float, catalog: WorkingCatalog) -> None:
    """`epoch` is that of the object's first track."""
    days = (epoch - orbit.epoch) / DAY_S
    text = (
        f"The first orbit of {orbit.object_id}, of {to_iso(orbit.epoch)[:10]}, does not fit its tracks, which begin "
        f"{abs(days):,.0f} days {'later' if days >= 0.0 else 'earlier'}. The object is started from the tracks, and no "
        "maneuver is inferred from the difference. Unless it has maneuvered between, check the orbit's epoch and frame."
    )
    catalog.report.add_note("first orbit", epoch, text, orbit.object_id)
