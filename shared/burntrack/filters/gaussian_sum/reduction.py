"""Mixture reduction: keeps a Gaussian sum from growing without bound.

Each track multiplies the histories by their branches. Unlikely ones are pruned. Those that agree on every open maneuver
and on the regime have the same future, and merge. Within one, neighbouring kernels merge with their mean and covariance
kept, until a history without open maneuvers is a single Gaussian again.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from msgspec.structs import replace

from burntrack.beliefs.belief import Hypothesis, normalised, pooled, probabilities
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.estimation.seeding import generator
from burntrack.maneuvers.hypotheses.births import SOURCES
from burntrack.settings.gaussian_sum import MixtureSettings

# A kernel below this share of its hypothesis's heaviest is dropped before neighbours merge.
_LEAST_KERNEL_SHARE = 1e-5
# After this many tracks a maneuver's kernels have all but converged, and a quarter of them is plenty.
_CONVERGED_TRACKS = 3


def log_total(hypotheses: Sequence[Hypothesis]) -> float:
    """The logarithm of their summed weights."""
    return log_sum([each.log_weight for each in hypotheses])


def parents(hypotheses: Sequence[Hypothesis], settings: MixtureSettings) -> tuple[Hypothesis, ...]:
    """The likeliest histories, each as one Gaussian. Their weights are scaled to sum to one, to stand in for all."""
    groups = _grouped(hypotheses, lambda each: (each.marks, each.regime))
    best, *rivals = sorted(groups, key=log_total, reverse=True)[: settings.most_parents]
    likely = [best, *(group for group in rivals if log_total(group) >= math.log(settings.parent_probability))]
    return normalised([replace(group[0], mixture=pooled(group), log_weight=log_total(group)) for group in likely])


def reduced(
    candidates: Sequence[Hypothesis], number: int, particles: int, seed: str, settings: MixtureSettings
) -> tuple[Hypothesis, ...]:
    """Pruned, merged and thinned, the likeliest first, with weights that sum to one.

    `number` is the latest track's. `particles` and `seed` are for resampling the hypotheses that MCMC gave.
    """
    floor = log_total(candidates) + math.log(settings.prune_probability)
    alive = sorted((each for each in candidates if each.log_weight >= floor), key=lambda each: -each.log_weight)
    groups = _grouped(alive, lambda each: (each.marks, each.regime, (each.source, each.note) if each.marks else None))
    kept = normalised([_merged(group) for group in groups])[: settings.most_hypotheses]
    return normalised([_thinned(each, number, particles, (seed, rank), settings) for rank, each in enumerate(kept)])


def _grouped(hypotheses: Sequence[Hypothesis], key: Callable[[Hypothesis], Hashable]) -> list[list[Hypothesis]]:
    groups = defaultdict(list)
    for each in hypotheses:
        groups[key(each)].append(each)
    return list(groups.values())


def _merged(group: list[Hypothesis]) -> Hypothesis:
    if len(group) == 1:
        return group[0]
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
