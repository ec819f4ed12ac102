"""What shows a person why a maneuver was raised: the residuals with and without it, and when it may have begun."""

import numpy as np
from scipy.special import ndtr

from burntrack.arrays import Floats
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.beliefs.outcomes import Diagnosis, ResidualPair
from burntrack.maneuvers.reconstruction.effects import Timeline
from burntrack.maneuvers.reconstruction.posterior import Posterior, Sampler
from burntrack.maneuvers.reconstruction.readings import main_times
from burntrack.maneuvers.reconstruction.window import Disturbance

_PROFILE_BINS = 144


def diagnose(sampler: Sampler, posterior: Posterior, others: list[Disturbance]) -> Diagnosis:
    window, explained = sampler.window, posterior.explained(sampler.table)
    residuals, whitening = window.given(others)
    # What is left for the sensors' noise, once the orbit and the other maneuvers have taken their share.
    left = whitening.T @ (whitening @ (residuals - explained))
    pairs = []
    for leg, rows in zip(window.legs, window.rows, strict=True):
        to_arcsec = np.linalg.cholesky(leg.attributable.covariance)[:2] / ARCSEC_RAD
        with_it, without_it = to_arcsec @ left[rows], to_arcsec @ (left + explained)[rows]
        pairs.append(ResidualPair(leg.track_key, leg.epoch, with_it, without_it))
    return Diagnosis(tuple(pairs), *_epoch_profile(posterior, sampler.timeline))


def _epoch_profile(posterior: Posterior, timeline: Timeline) -> tuple[Floats, Floats]:
    """The probability of the first main burn's epoch, in equal bins across the gaps that may hold it."""
    times = main_times(posterior)[:, 0]
    gaps = timeline.gaps_at(times)
    bounds = timeline.epochs[gaps.min() : gaps.max() + 2]
    edges = np.linspace(bounds.min(), bounds.max(), _PROFILE_BINS + 1)
    epochs = np.interp(times, timeline.times, timeline.epochs)
    # A candidate also stands for its neighbours that were not drawn.
    sigmas_s = np.hypot(posterior.fits.time_sigmas_s[:, 0], posterior.candidates.time_sigmas_s)[:, None]
    reached = posterior.weights @ ndtr((edges[1:-1] - epochs[:, None]) / sigmas_s)
    return (edges[1:] + edges[:-1]) / 2.0, np.maximum(np.diff(reached, prepend=0.0, append=1.0), 0.0)
