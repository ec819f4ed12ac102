"""The posterior over one maneuver's burns, by importance sampling in two stages.

A survey fits every candidate once, with loose pointing and timing. A few hundred are then drawn, with chances that grow
as the root of their surveyed weights, so that one which the survey wronged still gets in. Each is fitted to convergence
in every way that it may have been flown: on its axis or off it, as an impulse or over a length of time. Dividing by the
chance of being drawn keeps the sum of the weights an unbiased estimate of the evidence.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.astro.elements import SIZE
from burntrack.beliefs.past_maneuvers import DOMINANCE
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.maneuvers.habits.style import Style
from burntrack.maneuvers.priors.burn_grid import BurnKernels
from burntrack.maneuvers.reconstruction.candidates import (
    Candidates,
    Patterns,
    familiar_prior,
    free_prior,
    stacked,
    taken,
    united,
)
from burntrack.maneuvers.reconstruction.effects import EffectTable, Timeline
from burntrack.maneuvers.reconstruction.fit import Fits, fit, prior_effects
from burntrack.maneuvers.reconstruction.unknown_pattern import NO_STRETCHES, Stretches, unknown_pattern
from burntrack.maneuvers.reconstruction.window import Disturbance, Window
from burntrack.settings.gaussian_sum import FullSettings
from burntrack.settings.reconstruction import ReconstructionSettings

_GAUSS_NEWTON_STEPS = 3
# A direction of the residuals that a burn of 1 m/s moves by fewer sigmas than this says nothing.
_LEAST_SIGMAS_PER_MPS = 0.01
# The survey is trusted to rule out a candidate that is this far behind the best, in log weight.
_SURVEY_LOG_RANGE = 60.0
_LEAST_WEIGHT = 1e-5
_DISTURBANCE_SAMPLES = 24


@dataclass(frozen=True, eq=False)
class Posterior:
    """Weighted candidates with their fits."""

    patterns: Patterns
    candidates: Candidates
    fits: Fits
    weights: Floats
    """They sum to one, leaving the unknown pattern aside."""
    unknown: Stretches
    log_odds: float
    """Of this maneuver against none, its prior and the unknown pattern included."""

    @property
    def unknown_probabilities(self) -> Floats:
        return np.asarray(np.exp(self.unknown.log_weights - self.log_odds))

    @property
    def described_probability(self) -> float:
        """That the burns are those of some candidate."""
        return max(1.0 - float(self.unknown_probabilities.sum()), 0.0)

    @property
    def free_probability(self) -> float:
        """That they follow none of the filter's families."""
        return 1.0 - self.described_probability * float(self.weights @ ~self.patterns.free[self.candidates.patterns])

    @cached_property
    def sizes_mps(self) -> Floats:
        """(n, 3): of each burn; zero for one that is absent, or that no track has seen yet."""
        return np.where(self.fits.times <= 0.0, np.linalg.norm(self.fits.dv_mps, axis=2), 0.0)

    @property
    def incomplete(self) -> Booleans:
        """Whether each candidate needs a companion: more burns than it describes."""
        return np.asarray(self.patterns.companion_gaps[self.candidates.patterns] >= 0)

    @property
    def off_axis_probability(self) -> float:
        return float(self.weights @ self.candidates.off_axis_mps.any(axis=(1, 2)))

    @property
    def in_plane(self) -> bool:
        return _in_plane(self.weights, self.fits)

    def change(self) -> GaussianMixture:
        """The change of the elements, at the window's last track, over all candidates."""
        return GaussianMixture(self.fits.changes, self.weights, self.fits.change_covariances).collapsed

    def disturbance(self, table: EffectTable) -> Disturbance:
        """What the plausible candidates do to the residuals a priori, so that no track is counted twice."""
        chosen, counts = np.unique(_evenly_drawn(self.weights * _DISTURBANCE_SAMPLES), return_counts=True)
        shares = counts / counts.sum()
        means, columns = prior_effects(table, self.patterns, taken(self.candidates, chosen), taken(self.fits, chosen))
        mean = shares @ means
        spread = np.sqrt(shares)[:, None, None] * np.concatenate([columns, (means - mean)[:, None]], axis=1)
        spread = spread.reshape(-1, len(mean))[:, :-SIZE]
        return Disturbance(mean[:-SIZE], spread[spread.any(axis=1)].T)

    def explained(self, table: EffectTable) -> Floats:
        """What the weightiest candidate, as fitted, does to the residuals."""
        best = np.array([self.weights.argmax()])
        fits = taken(self.fits, best)
        as_fitted = taken(self.candidates, best)._replace(times=fits.times, means_mps=fits.dv_mps)
        return np.asarray(prior_effects(table, self.patterns, as_fitted, fits)[0][0, :-SIZE])


@dataclass(frozen=True, eq=False)
class Sampler:
    """All that the maneuvers of one window share."""

    window: Window
    timeline: Timeline
    table: EffectTable
    style: Style
    settings: FullSettings

    def posterior(
        self, families: Mapping[int, tuple[BurnKernels, ...]], others: Sequence[Disturbance], thorough: bool
    ) -> Posterior:
        """Of a maneuver that starts in one of the gaps of `families`. Only a thorough one tries free patterns."""
        settings = self.settings.reports.reconstruction
        table, residuals = self._whitened(others, min(families))
        patterns, candidates = familiar_prior(families, self.timeline)
        surveyed = _survey(table, residuals, patterns, candidates, settings)
        weights = _normalised(candidates.log_priors + surveyed.log_ratios)
        unknown = NO_STRETCHES
        if thorough and _in_plane(weights, surveyed):
            size_mps = max(_size_mps(weights, surveyed), settings.least_size_mps)
            expected = self._expected_free(families, size_mps)
            unknown = unknown_pattern(table, residuals, expected, size_mps, self.timeline, settings)
            free = free_prior(expected, size_mps, self.settings.burns.cross_axis_fraction, self.timeline, settings)
            surveyed = stacked([surveyed, _survey(table, residuals, *free, settings)])
            patterns, candidates = united([(patterns, candidates), free])

        count = settings.refined_candidates if thorough else settings.refined_candidates // 4
        chances = _chances(candidates.log_priors + surveyed.log_ratios, count)
        drawn = _evenly_drawn(chances)
        candidates = taken(candidates, drawn)._replace(
            log_priors=candidates.log_priors[drawn] - np.log(chances[drawn]),
            guesses_mps=surveyed.dv_mps[drawn],
            steps=np.full(len(drawn), _GAUSS_NEWTON_STEPS),
        )
        candidates = self._at_each_length(self._on_and_off_axis(candidates))
        fits = fit(table, residuals, patterns, candidates, True)
        log_weights = candidates.log_priors + fits.log_ratios
        kept = _normalised(log_weights) > _LEAST_WEIGHT
        weights = _normalised(log_weights[kept])
        log_odds = log_sum(np.append(log_weights, unknown.log_weights))
        return Posterior(patterns, taken(candidates, kept), taken(fits, kept), weights, unknown, log_odds)

    def _whitened(self, others: Sequence[Disturbance], first_gap: int) -> tuple[EffectTable, Floats]:
        """The table and the residuals given the other maneuvers, in the few directions that a burn can move."""
        residuals, whitening = self.window.given(others)
        effects = self.table.effects[self.table.times >= self.timeline.times[first_gap], :, :-SIZE]
        some = effects[:: 1 + len(effects) // 64].reshape(-1, len(residuals))
        directions, sigmas, _ = np.linalg.svd(whitening @ some.T, full_matrices=False)
        projection = directions[:, sigmas >= min(_LEAST_SIGMAS_PER_MPS, sigmas[0])].T @ whitening
        return self.table.projected(projection), projection @ residuals

    def _expected_free(self, families: Mapping[int, tuple[BurnKernels, ...]], size_mps: float) -> dict[int, float]:
        """Free patterns to expect in each gap. The prior of their size is integrated about the surveyed one."""
        odds, expected = self.style.free_share / (1.0 - self.style.free_share), {}
        for gap, kernels in families.items():
            east_west = [each for each in kernels if each.family.kind == "EW"]
            familiar = sum(each.expected.sum() for each in east_west if not each.family.free)
            habitual = sum(each.expected.sum() for each in east_west if each.family.free)
            expected[gap] = max(odds * familiar, habitual) * self.style.size_share(size_mps)
        return expected

    def _on_and_off_axis(self, candidates: Candidates) -> Candidates:
        shares = np.where(_mostly_normal(candidates.guesses_mps), *self.style.off_axis_shares)
        on_axis = candidates._replace(log_priors=candidates.log_priors + np.log1p(-shares))
        off_axis = _off_axis(candidates, self.settings.reports.reconstruction)
        return stacked([on_axis, off_axis._replace(log_priors=candidates.log_priors + np.log(shares))])

    def _at_each_length(self, candidates: Candidates) -> Candidates:
        """A burn's length shows only to a track during it. Elsewhere the impulse stands for all lengths."""
        settings = self.settings.reports.reconstruction
        share = settings.long_share / len(settings.long_minutes)
        to_track_s = np.abs(candidates.times[:, :, None] - self.timeline.times[1:]).min(axis=(1, 2))
        impulse_shares, variants = np.ones(len(to_track_s)), []
        for minutes in settings.long_minutes:
            near = to_track_s < 30.0 * minutes + candidates.time_sigmas_s
            impulse_shares[near] -= share
            some = taken(candidates, near)
            log_priors = some.log_priors + math.log(share)
            variants.append(some._replace(log_priors=log_priors, durations_s=some.durations_s + 60.0 * minutes))
        return stacked([candidates._replace(log_priors=candidates.log_priors + np.log(impulse_shares)), *variants])


def _survey(
    table: EffectTable, residuals: Floats, patterns: Patterns, candidates: Candidates, settings: ReconstructionSettings
) -> Fits:
    """The signs of the burns are not known yet, so the delays of a pair must not be tied to each other."""
    lag_sigmas_s = np.maximum(candidates.lag_sigmas_s, 2.0 * candidates.time_sigmas_s)
    return fit(table, residuals, patterns, _off_axis(candidates, settings)._replace(lag_sigmas_s=lag_sigmas_s), False)


def _off_axis(candidates: Candidates, settings: ReconstructionSettings) -> Candidates:
    sizes_mps = np.sqrt(np.einsum("nba,nba->nb", candidates.guesses_mps, candidates.guesses_mps))
    fractions = np.array([settings.off_axis_fraction, settings.sideways_fraction, settings.sideways_fraction])
    return candidates._replace(off_axis_mps=sizes_mps[:, :, None] * fractions)


def _chances(log_weights: Floats, count: int) -> Floats:
    """Chances of being drawn that go as the root of each weight, capped at one, and sum to at most `count`."""
    below_best = log_weights - log_weights.max()
    roots = np.where(below_best > -_SURVEY_LOG_RANGE, np.exp(below_best / 2.0), 0.0)
    ranked = np.sort(roots[roots > 0.0])[::-1]
    if len(ranked) <= count:
        return np.asarray(roots > 0.0, dtype=np.float64)
    # The scale that fills the remaining places, if the first 0, 1, 2... are certain.
    scales = (count - np.arange(count)) / np.cumsum(ranked[::-1])[::-1][:count]
    return np.asarray(np.minimum(scales[np.argmax(scales * ranked[:count] <= 1.0)] * roots, 1.0))


def _evenly_drawn(chances: Floats) -> Integers:
    """Systematic sampling without a random offset: each index appears as often as its chance, to within one."""
    totals = np.cumsum(chances)
    return np.asarray(np.searchsorted(totals, np.arange(0.5, totals[-1])))


def _normalised(log_weights: Floats) -> Floats:
    return np.asarray(np.exp(log_weights - log_sum(log_weights)))


def _mostly_normal(dv_mps: Floats) -> Booleans:
    radial, transverse, normal = np.abs(dv_mps).sum(axis=1).T
    return np.asarray(normal > DOMINANCE * np.hypot(radial, transverse))


def _in_plane(weights: Floats, fits: Fits) -> bool:
    return bool(weights @ _mostly_normal(fits.dv_mps) < 0.9)


def _size_mps(weights: Floats, fits: Fits) -> float:
    """The typical size of along-track burns that would do what these do. A radial burn is half as effective."""
    sizes = np.hypot(fits.dv_mps[:, :, 0] / 2.0, fits.dv_mps[:, :, 1])
    return float(weights @ np.where(fits.times <= 0.0, sizes, 0.0).max(axis=1))
