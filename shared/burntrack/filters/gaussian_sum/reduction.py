"""Mixture reduction: keeps a Gaussian sum from growing without bound.

Each track multiplies the histories by their branches. Unlikely ones are pruned. Those that agree on every open maneuver
and on the noise have the same future, and merge. Within one, neighbouring kernels merge with their mean and covariance
kept, until a history without open maneuvers is a single Gaussian again.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

import numpy as np
from msgspec.structs import replace

from burntrack.beliefs.belief import Hypothesis, NoiseLevels, normalised, pooled, probabilities
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.estimation.seeding import generator
from burntrack.estimation.thrust import collapse_joint, joined_moments
from burntrack.filters.gaussian_sum.noise_levels import is_pushed_sideways
from burntrack.maneuvers.hypotheses.births import SOURCES
from burntrack.settings.gaussian_sum import MixtureSettings
from burntrack.settings.noise import NoiseSettings
from burntrack.settings.tracking import TrackingSettings

# A kernel below this share of its hypothesis's heaviest is dropped before neighbours merge.
_LEAST_KERNEL_SHARE = 1e-5
# After this many tracks a maneuver's kernels have all but converged, and a quarter of them is plenty.
_CONVERGED_TRACKS = 3
_MOST_INHERITED = 12


def log_total(hypotheses: Sequence[Hypothesis]) -> float:
    """The logarithm of their summed weights."""
    return hypotheses[0].log_weight if len(hypotheses) == 1 else log_sum([each.log_weight for each in hypotheses])


def pruning_floor(hypotheses: Sequence[Hypothesis], activity: float, settings: MixtureSettings) -> float:
    """The log weight under which a history is pruned, beside these.

    The less `activity` is expected of the object, the fainter a burn's first trace, and the lower the floor.
    """
    return log_total(hypotheses) + math.log(settings.prune_probability * activity)


def parents(hypotheses: Sequence[Hypothesis], settings: MixtureSettings) -> tuple[Hypothesis, ...]:
    """The likeliest histories, each as one Gaussian with its likeliest noise. They share the weight of all."""
    if not hypotheses:
        return ()
    log_all = log_total(hypotheses)
    groups = _grouped(hypotheses, lambda each: (each.marks, each.regime))
    best, *rivals = sorted(groups, key=log_total, reverse=True)[: settings.most_parents]
    likely = [best, *(group for group in rivals if log_total(group) >= math.log(settings.parent_probability))]
    return tuple(each.revised(each.mixture, log_all) for each in normalised([_as_one(group) for group in likely]))


def _as_one(group: Sequence[Hypothesis]) -> Hypothesis:
    """It remembers the group's levels of noise, or each maneuver would erase all but the likeliest."""
    shares: dict[NoiseLevels, float] = defaultdict(float)
    for each, probability in zip(group, probabilities(group).tolist(), strict=True):
        for levels, share in each.inherited_noise or ((each.noise, 1.0),):
            shares[levels] += probability * share
    ranked = tuple(sorted(shares.items(), key=lambda pair: -pair[1])[:_MOST_INHERITED])
    return replace(
        group[0], mixture=pooled(group), log_weight=log_total(group), noise=ranked[0][0], inherited_noise=ranked
    )


def _split_by_noise(hypothesis: Hypothesis) -> list[Hypothesis]:
    if hypothesis.thrust is not None or not hypothesis.inherited_noise:
        return [hypothesis]
    return [
        replace(hypothesis, log_weight=hypothesis.log_weight + math.log(share), noise=levels, inherited_noise=())
        for levels, share in hypothesis.inherited_noise
    ]


def reduced(
    candidates: Sequence[Hypothesis], number: int, seed: str, activity: float, settings: TrackingSettings
) -> tuple[Hypothesis, ...]:
    """Pruned, merged and thinned, the likeliest first, with weights that sum to one.

    `number` is the latest track's. `seed` is for resampling the hypotheses that MCMC gave.
    """
    limits, particles = settings.full.mixture, settings.hybrid.particles
    log_all, floor = log_total(candidates), pruning_floor(candidates, activity, limits)
    alive = sorted((each for each in candidates if each.log_weight >= floor), key=lambda each: -each.log_weight)
    histories = _grouped(alive, lambda each: _history(each, settings.full.noise))
    kept: list[Hypothesis] = []
    for history in sorted(histories, key=log_total, reverse=True)[: limits.most_hypotheses]:
        is_likely = log_total(history) - log_all >= math.log(limits.parent_probability)
        variants = [variant for each in history for variant in _split_by_noise(each)] if is_likely else history
        if len(variants) == 1:
            kept += variants
            continue
        by_noise = sorted(_grouped(variants, lambda each: each.noise), key=log_total, reverse=True)
        kept += map(_merged, by_noise[: settings.full.noise.most_levels])
    ranked = enumerate(normalised(kept))
    return normalised([_thinned(each, number, particles, (seed, rank), limits) for rank, each in ranked])


def _history(hypothesis: Hypothesis, settings: NoiseSettings) -> Hashable:
    """All that tells hypotheses apart, but for their levels of noise.

    A light object is a history of its own, and so is not cut as one more level. Its first tracks may fit a dense
    object's orbit as well, and a large B that is tried only later cannot undo what they did to that orbit.
    So is one that reflects sunlight aside, since it takes a dozen tracks to tell whether it does.
    """
    origin = (hypothesis.source, hypothesis.note) if hypothesis.marks else None
    is_light = hypothesis.srp_m2_kg > settings.light_srp_m2_kg
    reflects = is_light and is_pushed_sideways(hypothesis.noise, settings)
    return hypothesis.marks, hypothesis.regime, hypothesis.thrust is None, origin, is_light, reflects


def _grouped(hypotheses: Sequence[Hypothesis], key: Callable[[Hypothesis], Hashable]) -> list[list[Hypothesis]]:
    groups = defaultdict(list)
    for each in hypotheses:
        groups[key(each)].append(each)
    return list(groups.values())


def _merged(group: list[Hypothesis]) -> Hypothesis:
    if len(group) == 1:
        return group[0]
    if joints := [joined_moments(each.mixture, each.thrust) for each in group if each.thrust is not None]:
        means, covariances = map(np.array, zip(*joints, strict=True))
        mixture, thrust = collapse_joint(means, covariances, probabilities(group))
        return replace(group[0], mixture=mixture, thrust=thrust, log_weight=log_total(group))
    mixture = GaussianMixture.combined([each.mixture for each in group], probabilities(group))
    return replace(group[0], mixture=mixture, log_weight=log_total(group))


def _thinned(
    hypothesis: Hypothesis, number: int, particles: int, stream: tuple[str, int], settings: MixtureSettings
) -> Hypothesis:
    """With no more kernels than its probability earns. `stream` seeds any resampling."""
    mixture = hypothesis.mixture
    if not hypothesis.marks:
        return replace(hypothesis, mixture=mixture.collapsed, source="ballistic", note="")
    converged = number - hypothesis.marks[-1].number >= _CONVERGED_TRACKS
    if hypothesis.source in SOURCES:
        matters = len(mixture) > 1 and hypothesis.probability >= settings.parent_probability and not converged
        return hypothesis.revised(mixture.regularised(particles, generator(*stream)) if matters else mixture.collapsed)
    most = math.ceil(settings.most_kernels * math.sqrt(hypothesis.probability) / (4.0 if converged else 1.0))
    if len(mixture) <= most:
        return hypothesis
    if most == 1:
        return hypothesis.revised(mixture.collapsed)
    heavy = mixture.weights >= _LEAST_KERNEL_SHARE * mixture.weights.max()
    weights = mixture.weights[heavy]
    return hypothesis.revised(
        GaussianMixture(mixture.particles[heavy], weights / weights.sum(), mixture.kernels[heavy]).coarsened(most)
    )
