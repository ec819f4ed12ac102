"""When the burns were and how large, with the hindsight of every track since.

The filter says that there was a maneuver and roughly where. Here each burn family is scanned over the gaps in question,
and the peaks of the posterior are read off one by one: a north-south burn and its opposite half a day away leave the
same orbit, so they are alternatives, never averaged.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Burn, BurnAlternative, Diagnosis, ResidualPair
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.maneuvers.priors.burn_grid import BurnGrid, BurnKernels
from burntrack.maneuvers.priors.gap_prior import gap_kernels
from burntrack.maneuvers.reconstruction.claims import Claim
from burntrack.maneuvers.reconstruction.scan import Evidence, Scan, scan
from burntrack.maneuvers.reconstruction.window import Jump, Window, window_since
from burntrack.settings.gaussian_sum import FullSettings

# A gap is scanned if the filter gives it this share of a claim.
_LEAST_GAP_SHARE = 1e-4
# A peak spans this share of half a revolution to each side: two and a half hours at GEO.
_PEAK_REACH = 0.21
_MOST_PEAKS = 8
_FINE_CELLS = 31
_PROFILE_BINS = 144
# A family whose likeliest cell has less than this is left out of the profile.
_LEAST_LOG_SHARE = -14.0


@dataclass(frozen=True, eq=False)
class Reconstruction:
    claim: Claim
    number: int
    """Of the first track after it."""
    burns: tuple[Burn, ...]
    alternatives: tuple[BurnAlternative, ...]
    change: GaussianMixture
    diagnosis: Diagnosis


@dataclass(frozen=True, eq=False)
class _Peak:
    """Neighbouring cells of one gap. The family that holds most of their probability speaks for them."""

    probability: float
    scan: Scan
    cells: Booleans

    @cached_property
    def weights(self) -> Floats:
        log_odds = self.scan.log_odds[self.cells]
        return np.asarray(np.exp(np.maximum(log_odds - log_sum(log_odds), -600.0)))

    @cached_property
    def burns(self) -> tuple[Burn, ...]:
        return self.scan.burns(self.cells, self.weights)


@dataclass(frozen=True, eq=False)
class _Reading:
    """The posterior for one burn or pair, given the others."""

    claim: Claim
    options: list[tuple[int, BurnKernels]]
    jump: Jump
    scans: Sequence[Scan] = ()
    peaks: Sequence[_Peak] = ()


def reconstruct(
    belief: Belief, claims: Sequence[Claim], history: Sequence[PastManeuver], settings: FullSettings
) -> list[Reconstruction]:
    """One per claim, and one more where a claim turns out to hold two separate burns."""
    gaps = [
        [number for number, share in sorted(claim.by_number.items()) if share >= _LEAST_GAP_SHARE * claim.probability]
        for claim in claims
    ]
    kernels = {
        number: gap_kernels(belief, history, number, belief.leg(number).time_update, belief.leg(number).orbit, settings)
        for number in {number for numbers in gaps for number in numbers}
    }
    window, readings = window_since(belief, min(kernels)), []
    for claim, numbers in zip(claims, gaps, strict=True):
        options = [(number, family) for number in numbers for family in kernels[number]]
        readings.append(_Reading(claim, options, _vague_jump(claim, kernels[claim.likeliest.number])))
    readings = _refined(window, readings)
    separated = [part for reading in readings for part in _separated(reading)]
    if len(separated) > len(readings):
        readings = _refined(window, separated)
    return [_described(belief, window, reading, readings, settings) for reading in readings]


def _vague_jump(claim: Claim, kernels: Sequence[BurnKernels]) -> Jump:
    """Any burn of the claimed kind: what the other claims are weighed against until this one is known."""
    own = [each for each in kernels if each.family.kind == claim.likeliest.kind]
    mixtures = [GaussianMixture(each.shifts, each.expected / each.expected.sum(), each.covariances) for each in own]
    return Jump(
        claim.likeliest.number,
        GaussianMixture.combined(mixtures, np.array([each.expected.sum() for each in own])).collapsed,
    )


def _refined(window: Window, readings: list[_Reading]) -> list[_Reading]:
    """Each in turn given the rest; twice over where there are several."""
    readings = list(readings)
    for index in list(range(len(readings))) * min(len(readings), 2):
        residuals, whitening = window.given([other.jump for other in readings if other is not readings[index]])
        options = readings[index].options
        evidence = {
            number: Evidence.of(number, whitening @ window.response(number), whitening @ residuals)
            for number in {number for number, _ in options}
        }
        scans = [scan(evidence[number], kernels) for number, kernels in options]
        peaks = _peaks(scans)
        jump = peaks[0].scan.jump(peaks[0].cells, peaks[0].weights)
        readings[index] = replace(readings[index], jump=jump, scans=scans, peaks=peaks)
    return readings


def _separated(reading: _Reading) -> list[_Reading]:
    """A family with a companion stands for two burns in one gap; give each its own reading."""
    best = reading.peaks[0].scan
    if best.kernels.family.companion_mps is None:
        return [reading]
    number = best.evidence.number
    plain = [(gap, each) for gap, each in reading.options if gap == number and each.family.companion_mps is None]
    # The companion goes second: at first it is the whole uncertain jump, less its mean.
    loose = Jump(
        number, GaussianMixture.gaussian(np.zeros_like(reading.jump.change.mean), best.kernels.companion_covariance)
    )
    return [_Reading(reading.claim, plain, reading.jump), _Reading(reading.claim, plain, loose)]


def _peaks(scans: Sequence[Scan]) -> list[_Peak]:
    """The likeliest first, among those of the likeliest gap."""
    owners = np.concatenate([np.full(len(each.log_odds), index) for index, each in enumerate(scans)])
    log_odds, epochs = (
        np.concatenate(parts) for parts in zip(*((s.log_odds, s.kernels.epochs) for s in scans), strict=True)
    )
    numbers = np.array([each.evidence.number for each in scans])[owners]
    widths = np.array([each.kernels.cell_s + 1e-3 for each in scans])[owners]
    left = np.exp(log_odds - log_sum(log_odds))
    peaks: list[_Peak] = []
    likeliest_gap = np.bincount(numbers - numbers.min(), left).argmax() + numbers.min()
    while len(peaks) < _MOST_PEAKS and left.sum() > 1e-3:
        top = (left / widths * (1.0 if peaks else numbers == likeliest_gap)).argmax()
        near = np.abs(epochs - epochs[top]) <= _PEAK_REACH * scans[0].kernels.second_after_s
        near &= (numbers == numbers[top]) & (left > 0.0)
        speaker = int(np.bincount(owners[near], left[near]).argmax())
        peaks.append(_Peak(float(left[near].sum()), scans[speaker], near[owners == speaker]))
        left[near] = 0.0
    return sorted(peaks, key=lambda peak: (peak.scan.evidence.number != likeliest_gap, -peak.probability))


def _sharpened(belief: Belief, peak: _Peak) -> _Peak:
    """A large burn's epoch is known far better than one cell: scan again, finely, around it."""
    kernels, leg, burn = peak.scan.kernels, belief.leg(peak.scan.evidence.number), peak.burns[0]
    if burn.epoch_sigma_s > kernels.cell_s:
        return peak
    start, end = sorted([leg.time_update.start, leg.time_update.end])
    reach_s = 3.0 * burn.epoch_sigma_s
    start, end = max(start, burn.epoch - reach_s), min(end, burn.epoch + reach_s)
    fine = BurnGrid.of(leg.orbit.mean, leg.time_update, start, end, _FINE_CELLS).kernels(kernels.family)
    return _Peak(peak.probability, scan(peak.scan.evidence, fine), np.ones(_FINE_CELLS, dtype=np.bool_))


def _described(
    belief: Belief, window: Window, reading: _Reading, readings: Sequence[_Reading], settings: FullSettings
) -> Reconstruction:
    best = _sharpened(belief, reading.peaks[0])
    number, change = best.scan.evidence.number, best.scan.change(best.cells, best.weights)
    alternatives = tuple(
        BurnAlternative(peak.probability, peak.burns)
        for peak in reading.peaks[1:]
        if peak.probability >= settings.reports.least_alternative_probability
    )
    residuals, whitening = window.given([other.jump for other in readings if other is not reading])
    explained = window.response(number) @ change.mean
    left = whitening.T @ (whitening @ (residuals - explained))
    pairs = []
    for leg, rows in zip(belief.legs[window.first - belief.tracks - 1 :], window.rows, strict=True):
        to_arcsec = np.linalg.cholesky(leg.attributable.covariance)[:2] / ARCSEC_RAD
        pairs.append(
            ResidualPair(leg.track_key, leg.epoch, to_arcsec @ left[rows], to_arcsec @ (left + explained)[rows])
        )
    diagnosis = Diagnosis(tuple(pairs), *_epoch_profile(reading.scans))
    return Reconstruction(reading.claim, number, best.burns, alternatives, change, diagnosis)


def _epoch_profile(scans: Sequence[Scan]) -> tuple[Floats, Floats]:
    """The probability of the first burn's epoch, in equal bins."""
    total = log_sum(np.concatenate([each.log_odds for each in scans]))
    scans = [each for each in scans if each.log_odds.max() > total + _LEAST_LOG_SHARE]
    spans = [_span(each.kernels) for each in scans]
    start, end = min(map(min, spans)), max(map(max, spans))
    bins = min(_PROFILE_BINS, math.ceil((end - start + 1.0) / max(min(each.kernels.cell_s for each in scans), 1.0)))
    edges, reached = start + (end - start) / bins * np.arange(bins + 1), np.zeros(bins + 1)
    for each, (first, last) in zip(scans, spans, strict=True):
        shares = np.exp(each.log_odds - total)[:: 1 if each.kernels.epochs[0] <= each.kernels.epochs[-1] else -1]
        in_cells = (edges - first) * (len(shares) / max(last - first, 1e-3))
        reached += np.interp(in_cells, np.arange(len(shares) + 1), np.concatenate([[0.0], shares.cumsum()]))
    return (edges[1:] + edges[:-1]) / 2.0, np.diff(reached)


def _span(kernels: BurnKernels) -> tuple[float, float]:
    first, last = sorted([float(kernels.epochs[0]), float(kernels.epochs[-1])])
    return first - kernels.cell_s / 2.0, last + kernels.cell_s / 2.0
