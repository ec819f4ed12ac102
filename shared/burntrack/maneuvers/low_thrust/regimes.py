"""Levels of unexplained acceleration, between which an object switches as a Markov chain."""

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, SIZE
from burntrack.beliefs.belief import ThrustTally
from burntrack.estimation.time_update import TimeUpdate
from burntrack.settings.regimes import RegimeSettings


def regime_noises(time_update: TimeUpdate, tally: ThrustTally | None, settings: RegimeSettings) -> Floats:
    """What each regime adds to the covariance over the time update."""
    levels = (
        np.array([[each.radial, each.transverse, each.normal, each.paired_radial] for each in settings.ladder]) ** 2
    )
    noises = (levels[:, :3] @ time_update.unit_noise.reshape(3, -1)).reshape(-1, SIZE, SIZE)
    noises[:, LONGITUDE, LONGITUDE] += levels[:, 3] * time_update.unit_noise[0, LONGITUDE, LONGITUDE]
    if tally is not None:
        # Canted thrusters move plane and longitude in a fixed ratio; what is unknown is on which days they fired.
        days = abs(time_update.end - time_update.start) / DAY_S
        habitual = (days**2 + days) * np.outer(tally.usual_per_day, tally.usual_per_day)
        noises[[each.habitual for each in settings.ladder]] += habitual
    return np.asarray(noises)


def switch_probabilities(gap_s: float, is_first_track: bool, in_a_run: bool, settings: RegimeSettings) -> Floats:
    """Indexed [from, to]."""
    ladder = settings.ladder
    if is_first_track:
        first = np.array([each.first_probability for each in ladder])
        return np.tile(first / first.sum(), (len(ladder), 1))
    waits_days: Floats = np.array(
        [
            [settings.change_days if old.thrusting and new.thrusting else new.onset_days for new in ladder]
            for old in ladder
        ]
    )
    if in_a_run:
        onsets = np.array([[new.thrusting and not old.thrusting for new in ladder] for old in ladder])
        waits_days[onsets] *= settings.run_onset_days / waits_days[onsets].min()
    odds = (abs(gap_s) + 1.0) / DAY_S / waits_days
    np.fill_diagonal(odds, 1.0)
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))
