"""Sort the tracks since a breakup into bodies, each with one ballistic orbit that leaves from the origin.

Such an orbit has only four unknowns, its delta-v and B, so even one track says much about where the next must lie.
That links the tracks of the first night, when the pieces are still too close together for the ordinary search.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.element_propagation import propagate_linearised
from burntrack.astro.elements import SIZE, SRP
from burntrack.cataloging.breakups.origin import NewOrbit, Origin
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.initiation.track_sets import Link, Linker, TrackSet
from burntrack.cataloging.initiation.uct_pool import UncorrelatedTrack
from burntrack.cataloging.sensors.timeline import Timeline
from burntrack.codec import fingerprint
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.least_squares import Linearisation, solve, with_unit_prior
from burntrack.estimation.orbit_fit import OrbitFit, fit_orbit, plausible

# The unknowns of a body's orbit, each scaled to a standard normal prior: delta-v, log B, and the origin's errors.
_DELTA_V, _LOG_SRP, _ORIGIN, _UNKNOWNS = slice(0, 3), 3, slice(4, 8), 8
# No B is further than this many sigmas from the median.
_WIDEST_LOG_SRP = 4.5


@dataclass(frozen=True, eq=False)
class Body:
    """A piece, or what is left of the parent."""

    link: Link
    """Its tracks, with the orbit through them and the origin."""
    free: NewOrbit
    """The orbit through its tracks alone, which can improve the origin."""

    @property
    def track_keys(self) -> set[str]:
        return {track.track_key for track in self.link.tracks}


@dataclass(frozen=True, eq=False)
class Sorting:
    origin: Origin
    tracks: tuple[UncorrelatedTrack, ...]
    """In time order."""
    anchors: tuple[int, ...]
    """Indices of the tracks to search from. A body that has none of them is not looked for."""
    sensors: dict[str, Timeline]

    @property
    def key(self) -> str:
        return fingerprint("sorting", self)

    def run(self, executor: Executor) -> list[Body]:
        """No two of the bodies share a track."""
        sorter = _Sorter(self, executor)
        found: list[TrackSet] = []
        for anchor in self.anchors:
            if not any(anchor in each.members for each in found):
                with executor.working_on(self.tracks[anchor].track_key):
                    found += sorter.sets_through(anchor)
        return [body for each in sorter.disjoint(found) if (body := sorter.body(each))]


class _Sorter(Linker):
    absorbed = 3

    def __init__(self, task: Sorting, executor: Executor) -> None:
        super().__init__(task.tracks, task.sensors, task.origin.epoch, executor)
        self._origin, self._priors = task.origin, executor.settings.breakups
        widened = executor.settings.screening.spread_factor**2 * task.origin.covariance
        self._origin_root = np.linalg.cholesky(widened + np.diag([self._priors.floor_km**2] * 3 + [0.0]))

    def sets_through(self, anchor: int) -> list[TrackSet]:
        """The one best set, if it is long enough for a crowd."""
        alone = self.fitted((anchor,), elements.from_state(self._origin.state, self._priors.piece_srp_m2_kg))
        best = self.best_set([alone] if alone else [])
        return [best] if best and len(best.members) >= self.settings.tracks_in_crowd else []

    def disjoint(self, sets: Sequence[TrackSet]) -> list[TrackSet]:
        """A track that several sets hold goes to the one that it clearly fits best, or else to none.

        A set that has too few tracks beside those of longer sets is a chance mixture of theirs, and is dropped first.
        """
        real: list[TrackSet] = []
        for each in sorted(sets, key=lambda each: (-len(each.members), -each.fit.log_evidence)):
            own = set(each.members).difference(*(other.members for other in real))
            if len(own) >= self.settings.tracks_in_crowd - 1 and 2 * len(own) > len(each.members):
                real.append(each)
        densities = np.full((len(real), len(self.entries)), -math.inf)
        for row, each in zip(densities, real, strict=True):
            row[list(each.members)] = self.predictions(each.fit, each.members)[1]
        kept = []
        for index, each in enumerate(real):
            rivals = np.delete(densities, index, axis=0).max(axis=0, initial=-math.inf) + self.settings.ambiguity_margin
            members = tuple(member for member in each.members if densities[index, member] > rivals[member])
            if len(members) >= self.settings.tracks_in_crowd:
                kept.append(each if members == each.members else self.fitted(members, each.fit.mean))
        return [each for each in kept if each]

    def body(self, tracks: TrackSet) -> Body | None:
        if (link := self.link(tracks)) is None:
            return None
        srp = float(link.orbit.mean[SRP])
        loose = self.tracking.first_orbit.model_copy(update={"srp_m2_kg": srp, "unknown_srp_sigma_m2_kg": srp})
        free = fit_orbit(link.orbit.mean, link.orbit.epoch, self.batch_for(tracks.members, tracks.fit.mean), loose)
        return Body(link, NewOrbit(link.tracks[0].epoch, free)) if free else None

    def fit(self, guess: Floats, batch: AttributableBatch) -> OrbitFit | None:
        """The batch is in time order, as the task's tracks are."""

        def linearise(unknowns: Floats) -> Linearisation | None:
            if abs(unknowns[_LOG_SRP]) > _WIDEST_LOG_SRP or (start := self._orbit(unknowns)) is None:
                return None
            means, transitions = propagate_linearised(start[0], self.epoch, batch.epochs)
            residuals, jacobians = batch.linearised(means)
            rows = (batch.whitening @ jacobians @ transitions).reshape(-1, SIZE) @ start[1]
            return Linearisation(*with_unit_prior(batch.whitening @ residuals[..., None], rows, unknowns))

        solution = solve(linearise, self._unknowns(guess))
        if solution is None or not solution.converged or (start := self._orbit(solution.unknowns)) is None:
            return None
        (orbit, slopes), fit = start, solution.linearisation
        root = slopes @ fit.root
        log_evidence = batch.log_peak_density - 0.5 * fit.squares + fit.log_root_determinant
        return OrbitFit(self.epoch, orbit, root @ root.T, fit.squares, log_evidence)

    def _unknowns(self, orbit: Floats) -> Floats:
        """Those of the orbit's velocity and B, from the origin as it is estimated."""
        priors, unknowns = self._priors, np.zeros(_UNKNOWNS)
        unknowns[_DELTA_V] = (elements.to_state(orbit) - self._origin.state)[3:] / self._dv_sigma_km_s
        unknowns[_LOG_SRP] = math.log(orbit[SRP] / priors.piece_srp_m2_kg) / math.log(priors.piece_srp_spread)
        return unknowns

    def _orbit(self, unknowns: Floats) -> tuple[Floats, Floats] | None:
        """The elements (7,) at the origin's epoch and their derivatives (7, 8); None if they are implausible."""
        dv_km_s, errors = self._dv_sigma_km_s * unknowns[_DELTA_V], self._origin_root @ unknowns[_ORIGIN]
        design = np.column_stack([np.eye(3), -dv_km_s])
        srp = self._priors.piece_srp_m2_kg * self._priors.piece_srp_spread ** unknowns[_LOG_SRP]
        orbit = elements.from_state(self._origin.state + np.append(design @ errors, dv_km_s), srp)
        if not plausible(orbit):
            return None
        slopes = np.zeros((SIZE, _UNKNOWNS))
        slopes[:3, _DELTA_V] = -errors[3] * self._dv_sigma_km_s * np.eye(3)
        slopes[:3, _ORIGIN] = design @ self._origin_root
        slopes[3:SRP, _DELTA_V] = self._dv_sigma_km_s * np.eye(3)
        slopes[:SRP] = np.linalg.solve(elements.state_jacobian(orbit), slopes[:SRP])
        slopes[SRP, _LOG_SRP] = srp * math.log(self._priors.piece_srp_spread)
        return orbit, slopes

    @property
    def _dv_sigma_km_s(self) -> float:
        return self._priors.fastest_mps / 3e3
