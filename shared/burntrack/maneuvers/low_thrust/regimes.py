"""Regimes of unexplained acceleration, between which an object switches as a Markov chain.

Each regime is white noise of some size on each axis. Those that are `thrusting` stand for electric station keeping,
whose arcs are too many and too small to be told apart as burns.
"""

from functools import cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.elements import INCLINATION, LONGITUDE
from burntrack.astro.impulses import speed_mps
from burntrack.beliefs.belief import Belief, ThrustTally
from burntrack.estimation.process_noise import KINDS, PAIRED_RADIAL, noise_covariance
from burntrack.settings.regimes import RegimeSettings

_NORMAL = 2
# Keeps the odds of a switch above zero between two tracks at one instant.
_ONE_SECOND_DAYS = 1.0 / 86400.0


def regime_noises(unit_noises: Floats, gap_days: float, tally: ThrustTally | None, settings: RegimeSettings) -> Floats:
    """(regimes, 7, 7): what each adds to the elements' covariance over a gap with these unit noises."""
    noises = noise_covariance(_ladder_densities(settings), unit_noises)
    if tally is not None:
        # Canted thrusters move plane and longitude in a fixed ratio; what is unknown is on which days they fired.
        habitual = (gap_days**2 + gap_days) * np.outer(tally.usual_per_day, tally.usual_per_day)
        noises[[each.habitual for each in settings.ladder]] += habitual
    return noises


def regime_densities(belief: Belief, settings: RegimeSettings) -> Floats:
    """(regimes, 6), for predictions: the habitual thrust is the random walk that matches it over `tally_days`."""
    densities = _ladder_densities(settings).copy()
    if belief.thrust_tally is not None:
        usual = belief.thrust_tally.usual_per_day * speed_mps(belief.gaussian.mean)
        habitual = [each.habitual for each in settings.ladder]
        densities[habitual, _NORMAL] += 4.0 * (usual[INCLINATION] @ usual[INCLINATION]) * settings.tally_days
        densities[habitual, PAIRED_RADIAL] += usual[LONGITUDE] ** 2 / 4.0 * settings.tally_days
    return densities


def switch_odds(
    regime: int, gap_days: float | None, settings: RegimeSettings, *, activity: float, in_a_run: bool, may_stop: bool
) -> Floats:
    """(regimes,): of a switch from `regime` to each other one, against staying. `gap_days` is None at the first track.

    `activity` scales the onset of thrust, and `in_a_run` of small burns brings it forward.
    """
    thrusting, first, waits_days = _chain(regime, in_a_run, settings)
    odds = first / first[regime] if gap_days is None else (gap_days + _ONE_SECOND_DAYS) / waits_days
    if not thrusting[regime]:
        odds[thrusting] *= activity
    elif not may_stop:
        odds[~thrusting] = 0.0
    odds[regime] = 0.0
    return odds


@cache
def _chain(regime: int, in_a_run: bool, settings: RegimeSettings) -> tuple[np.typing.NDArray[np.bool_], Floats, Floats]:
    """For each regime: whether it thrusts, its probability for a new object, and the wait for it from `regime`."""
    thrusting = np.array([each.thrusting for each in settings.ladder])
    waits_days = np.array([each.onset_days for each in settings.ladder], dtype=np.float64)
    if thrusting[regime]:
        waits_days[thrusting] = settings.change_days
    elif in_a_run and thrusting.any():
        waits_days[thrusting] *= settings.run_onset_days / waits_days[thrusting].min()
    return thrusting, np.array([each.first_probability for each in settings.ladder]), waits_days


@cache
def _ladder_densities(settings: RegimeSettings) -> Floats:
    densities = np.zeros((len(settings.ladder), KINDS))
    for row, each in zip(densities, settings.ladder, strict=True):
        row[: PAIRED_RADIAL + 1] = np.square([each.radial, each.transverse, each.normal, each.paired_radial])
    return densities
