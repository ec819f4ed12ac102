"""The branches in which sustained thrust starts, goes on, is aimed anew or stops.

Such a history estimates the thrust beside the orbit (`estimation.thrust`). A track measures the orbit alone, so the
usual update serves, and the thrust follows by regression on the orbit: with K = P_ax P_xx^-1,

    a' = a + K (x' - x),    P_aa' = P_aa + K (P_xx' - P_xx) K^T,    P_xa' = P_xx' K^T

When in the gap the thrust started or stopped is one more discrete unknown, with a kernel for each slice of the gap.
"""

import math

import numpy as np
from msgspec.structs import replace

from burntrack.arrays import Floats
from burntrack.astro.element_propagation import propagate_elements
from burntrack.astro.elements import SIZE
from burntrack.beliefs.belief import Hypothesis
from burntrack.estimation.measurement_update import Updated, update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.thrust import Thrust, ThrustArc, collapse_joint
from burntrack.filters.gaussian_sum.branching import Branching
from burntrack.maneuvers.low_thrust.periods import may_stop
from burntrack.settings.thrust import ThrustSettings

# Epochs tried for a start or a stop: one every 90 minutes at GEO, for gaps of up to four days.
_MOST_CELLS = 64


def born_of_thrust(branching: Branching) -> list[Hypothesis]:
    """The likeliest history with thrust of each size, from some time in the gap on."""
    belief, full, parent = branching.belief, branching.settings.full, branching.parents[0]
    settings, arc = full.thrust, ThrustArc.coasting(branching.prior.time_update)
    # A thruster that has paused in a transfer may start at any time. North-south keeping is no sign of a transfer.
    period = belief.thrust_period
    in_transfer = period is not None and belief.thrusting and period.direction != "north-south"
    wait_days = full.regimes.run_onset_days if in_transfer else settings.onset_days
    firsts = _cells(arc)
    priors = np.full(len(firsts), -math.expm1(-(branching.gap_days + 1e-6) / wait_days) / len(firsts))
    if not belief.tracks:
        priors[0] += settings.first_probability
    priors *= branching.activity_of(parent) / max(len(settings.sizes_mps_day), 1)
    firing = (np.arange(len(arc.epochs)) >= firsts[:, None]).astype(float)
    born = []
    for size in settings.sizes_mps_day:
        thrust = Thrust.unknown(size, settings)
        covariances = arc.joint_covariances(parent.mixture.covariance, thrust, firing, settings)
        child, new = _thrusting(branching, parent, parent.mixture.mean, thrust, covariances, priors)
        born.append(replace(child, regime=0, regime_since=float(new.mixture.weights @ arc.epochs[firsts])))
    return born


def continue_thrust(branching: Branching, hypothesis: Hypothesis, thrust: Thrust) -> tuple[list[Hypothesis], float]:
    """The branches of a history that is at the gap's start, and the track's squared distance from the nearest."""
    time_update, full = branching.prior.time_update, branching.settings.full
    arc = ThrustArc.flown(hypothesis.mixture.mean, thrust.mean, time_update.start, time_update.end)
    covariance = arc.transition @ hypothesis.mixture.covariance @ arc.transition.T + time_update.noise
    odds = (branching.gap_days + 1e-6) / full.thrust.lasting_days
    stop_odds = odds if may_stop(branching.belief, hypothesis, full.regimes) else 0.0
    staying = 1.0 / (1.0 + odds + stop_odds)

    aimed_anew = replace(
        thrust, covariance=thrust.covariance + Thrust.unknown(thrust.size_mps_day, full.thrust).covariance
    )
    always = np.ones((1, len(arc.epochs)))
    covariances = np.vstack(
        [arc.joint_covariances(covariance, each, always, full.thrust) for each in (thrust, aimed_anew)]
    )
    going_on, new = _thrusting(branching, hypothesis, arc.end_orbit, thrust, covariances, staying * np.array([1, odds]))
    if not stop_odds:
        return [going_on], new.least_distance_squared

    stops, epochs = _stops(arc, covariance, thrust, time_update.end, full.thrust)
    after = update(stops, branching.prior.attributable)
    stopped = replace(
        hypothesis.revised(after.mixture, math.log(staying * stop_odds) + after.log_evidence),
        thrust=None,
        converged=after.converged,
        regime_since=float(after.mixture.weights @ epochs),
    )
    return [going_on, stopped], min(new.least_distance_squared, after.least_distance_squared)


def _stops(
    arc: ThrustArc, covariance: Floats, thrust: Thrust, end: float, settings: ThrustSettings
) -> tuple[GaussianMixture, Floats]:
    """The orbit at the gap's end, with a kernel for each cell in which thrust may have stopped; and their epochs."""
    firsts, ends = _cells(arc), np.array([end])
    means = np.array([propagate_elements(arc.orbits[[each]], float(arc.epochs[each]), ends)[0, 0] for each in firsts])
    firing = (np.arange(len(arc.epochs)) < firsts[:, None]).astype(float)
    kernels = arc.joint_covariances(covariance, thrust, firing, settings)[:, :SIZE, :SIZE]
    # A stop is equally likely anywhere within its cell. The first kernel stays at the gap's start.
    steps = np.diff(np.vstack([means, arc.end_orbit]), axis=0)
    means[1:] += steps[1:] / 2.0
    within_cells = steps[:, :, None] * steps[:, None, :] / 12.0
    return GaussianMixture(means, np.full(len(firsts), 1.0 / len(firsts)), kernels + within_cells), arc.epochs[firsts]


def _cells(arc: ThrustArc) -> np.typing.NDArray[np.int64]:
    """The slices at which a start or a stop is tried."""
    return np.arange(0, len(arc.epochs), math.ceil(len(arc.epochs) / _MOST_CELLS))


def _thrusting(
    branching: Branching, parent: Hypothesis, orbit: Floats, thrust: Thrust, covariances: Floats, priors: Floats
) -> tuple[Hypothesis, Updated]:
    """One hypothesis from cases that share their mean, with joint `covariances` (cases, 16, 16), after the track."""
    before, cross = np.ascontiguousarray(covariances[:, :SIZE, :SIZE]), covariances[:, :SIZE, SIZE:]
    cases = GaussianMixture(np.tile(orbit, (len(priors), 1)), priors / priors.sum(), before)
    new = update(cases, branching.prior.attributable)
    after, sigmas = new.mixture.kernels, np.sqrt(np.diagonal(before, axis1=1, axis2=2))[..., None]
    # In units of the sigmas, which span many orders of magnitude.
    gains = np.swapaxes(np.linalg.solve(before / sigmas / np.swapaxes(sigmas, 1, 2), cross / sigmas) / sigmas, 1, 2)
    means = thrust.mean + (gains @ (new.mixture.particles - orbit)[..., None])[..., 0]
    new_cross = after @ np.swapaxes(gains, 1, 2)
    of_thrust = covariances[:, SIZE:, SIZE:] + gains @ (new_cross - cross)
    joint = np.block([[after, new_cross], [np.swapaxes(new_cross, 1, 2), of_thrust]])
    mixture, thrust = collapse_joint(np.hstack([new.mixture.particles, means]), joint, new.mixture.weights)
    updated = parent.revised(mixture, math.log(priors.sum()) + new.log_evidence)
    return replace(updated, thrust=thrust, converged=new.converged), new
