"""Gross faults that are small enough to be linear: aberration, clock, pointing, and a site some kilometres off.

A witness is one object's tracks with its orbit integrated out, which leaves chi-squared as a quadratic in the faults.
An object may have maneuvered, so no witness counts for more than a set amount.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro import angles
from burntrack.astro.constants import ARCSEC_RAD, DAY_S, EARTH_RADIUS_KM
from burntrack.astro.elements import LONGITUDE, MOTION
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.mixture import matrix_root
from burntrack.inputs import Sensor
from burntrack.settings.sensors import DiagnosisSettings

# The unknowns, each in its prior's sigmas, but for the aberration, which is wrong (1) or not (0). The last is no fault
# of the sensor: it is the longitude error that all first orbits share.
_ABERRATION, _CLOCK, _POINTING, _SITE, _CATALOG = 0, (1,), (2, 3), (4, 5, 6), 7
_UNKNOWNS = 8
_NUDGE = 0.01
_MOST_STARTS, _ITERATIONS, _SETTLED_TRUST = 12, 5, 1e-6


@dataclass(frozen=True, eq=False)
class Witness:
    squares: Floats
    """Chi-squared is v' squares v, for v = (1, -unknowns)."""
    freedom: int
    weight: float
    """The most log odds that it can give."""


@dataclass(frozen=True, eq=False)
class Fault:
    corrected: Sensor
    log_odds: float
    since: float | None = None
    """The epoch from which the tracks show it, if that is before the day."""

    def applied_to(self, sensor: Sensor, in_use: Sensor) -> Sensor:
        """The fault was found on `in_use`, which is `sensor` with calibration's changes. Those go, where it stays."""
        names = [each.name for each in fields(Sensor)]
        changes = {name: getattr(self.corrected, name) for name in names}
        return replace(sensor, **{name: value for name, value in changes.items() if value != getattr(in_use, name)})


def changed(sensor: Sensor, unknowns: Floats, settings: DiagnosisSettings) -> Sensor:
    wrong, clock, ra, dec, north, east, up = unknowns[:_CATALOG].tolist()
    site_deg = math.degrees(settings.site_sigma_km / EARTH_RADIUS_KM)
    return replace(
        sensor,
        angles=("corrected" if sensor.angles == "astrometric" else "astrometric") if wrong else sensor.angles,
        time_bias_s=sensor.time_bias_s + round(clock * settings.clock_sigma_s, 3),
        ra_bias_arcsec=sensor.ra_bias_arcsec + ra * settings.pointing_sigma_arcsec,
        dec_bias_arcsec=sensor.dec_bias_arcsec + dec * settings.pointing_sigma_arcsec,
        latitude_deg=sensor.latitude_deg + north * site_deg,
        longitude_deg=sensor.longitude_deg + east * site_deg,
        altitude_m=sensor.altitude_m + up * 100.0 * settings.site_sigma_km,
    )


def fault_effects(
    sensor: Sensor, batch: AttributableBatch, means: Floats, own: Booleans, settings: DiagnosisSettings
) -> Floats:
    """How each unknown moves the angles of the sensor's `own` tracks: shape (tracks, 4, unknowns)."""
    effects, residuals = np.zeros((len(means), 4, _UNKNOWNS)), batch.residuals(means)
    for column in (_ABERRATION, *_CLOCK, *_SITE):
        size = 1.0 if column == _ABERRATION else _NUDGE
        other = changed(sensor, size * np.eye(_UNKNOWNS)[column], settings)
        late_s, moved = other.time_bias_s - sensor.time_bias_s, means.copy()
        moved[:, LONGITUDE] += moved[:, MOTION] * late_s / DAY_S
        seen_so = replace(batch, observers=angles.observers(other, batch.epochs + late_s))
        effects[..., column] = (residuals - seen_so.residuals(moved)) / size
    effects[:, (0, 1), _POINTING] = settings.pointing_sigma_arcsec * ARCSEC_RAD
    effects[~own] = 0.0
    return effects


def witness(
    batch: AttributableBatch,
    residuals: Floats,
    jacobians: Floats,
    prior: Floats,
    effects: Floats,
    catalog_rad: float,
    weight: float,
) -> Witness:
    """`jacobians` are with respect to the elements whose covariance is `prior`."""
    columns = np.concatenate([residuals[..., None], effects], axis=2)
    columns[..., 1 + _CATALOG] = catalog_rad * jacobians[..., LONGITUDE]
    columns = (batch.whitening @ columns).reshape(-1, 1 + _UNKNOWNS)
    absorbing = (batch.whitening @ jacobians).reshape(len(columns), -1) @ matrix_root(prior)
    axes, gains, _ = np.linalg.svd(absorbing, full_matrices=False)
    shares = gains**2 / (1.0 + gains**2)
    left = columns - axes @ ((1.0 - np.sqrt(1.0 - shares))[:, None] * (axes.T @ columns))
    return Witness(left.T @ left, int(np.count_nonzero(batch.to_sky)), weight)


def likeliest_fault(
    sensor: Sensor, witnesses: Sequence[Witness], effects: Floats, least_witnesses: int, settings: DiagnosisSettings
) -> Fault | None:
    """`effects` are those on the sensor's own tracks. The log odds are against a sound sensor."""
    jury = _Jury(witnesses)
    sound, _, _ = jury.fitted(0.0, ())
    faults = []
    for wrong, free in ((1.0, ()), (0.0, _CLOCK), (0.0, _POINTING), (0.0, _SITE)):
        score, unknowns, trusts = jury.fitted(wrong, free)
        size_arcsec = math.sqrt(np.mean(np.sum((effects[:, :2] @ unknowns) ** 2, axis=1))) / ARCSEC_RAD
        convinced = np.sum(trusts > 0.5)
        if size_arcsec >= settings.least_fault_arcsec and convinced >= max(least_witnesses, len(witnesses) / 3.0):
            faults.append(Fault(changed(sensor, unknowns, settings), score - sound))
    return max(faults, key=lambda fault: fault.log_odds, default=None)


class _Jury:
    def __init__(self, witnesses: Sequence[Witness]) -> None:
        self._squares = np.array([each.squares for each in witnesses])
        self._floors = np.array([-0.25 * each.freedom - each.weight for each in witnesses])

    def fitted(self, wrong: float, free: tuple[int, ...]) -> tuple[float, Floats, Floats]:
        """Log evidence, unknowns and the trust in each witness: the best of fits begun from a few witnesses each."""
        count = len(self._squares)
        firsts = np.unique(np.linspace(0, count - 1, _MOST_STARTS).astype(int))
        starts = np.eye(count)[firsts]
        if len(free) > 2:
            starts += np.roll(starts, count // 2, axis=1)
        trusts = np.vstack([starts, np.ones(count)])
        columns, vectors = np.array([*free, _CATALOG]) + 1, np.zeros((len(trusts), 1 + _UNKNOWNS))
        of_columns = self._squares[:, columns].reshape(count, -1)
        for _ in range(_ITERATIONS):
            vectors[:] = 0.0
            vectors[:, 0], vectors[:, 1 + _ABERRATION] = 1.0, -wrong
            squares = (trusts @ of_columns).reshape(len(trusts), len(columns), -1)
            precisions = squares[..., columns] + np.eye(len(columns))
            vectors[:, columns] = -np.linalg.solve(precisions, squares @ vectors[..., None])[..., 0]
            fits = -0.5 * np.einsum("si,wij,sj->sw", vectors, self._squares, vectors)
            votes = np.logaddexp(fits, self._floors)
            trusts, earlier = np.exp(fits - votes), trusts
            if np.abs(trusts - earlier).max() < _SETTLED_TRUST:
                break
        scores = votes.sum(axis=1) - 0.5 * (np.sum(vectors[:, columns] ** 2, axis=1) + np.linalg.slogdet(precisions)[1])
        best = int(np.argmax(scores))
        return float(scores[best]), -vectors[best, 1:], trusts[best]
