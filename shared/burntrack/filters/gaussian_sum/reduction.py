"""Keeps the set of hypotheses small: which may have children, which merge, and how many kernels each keeps."""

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


def parents(hypotheses: Sequence[Hypothesis], settings: MixtureSettings) -> tuple[Hypothesis, ...]:
    """The likeliest histories, each as one Gaussian, standing in for all."""
    groups = _grouped(hypotheses, lambda each: (each.marks, each.regime))
    weighed = sorted(
        ((log_sum([each.log_weight for each in group]), group) for group in groups), key=lambda pair: -pair[0]
    )
    return normalised(
        [
            replace(group[0], mixture=pooled(group), log_weight=log_weight)
            for rank, (log_weight, group) in enumerate(weighed[: settings.most_parents])
            if rank == 0 or log_weight >= math.log(settings.parent_probability)
        ]
    )


def reduced(
    candidates: Sequence[Hypothesis], number: int, particles: int, seed: str, settings: MixtureSettings
) -> tuple[Hypothesis, ...]:
    """`number` is the latest track's."""
    floor = log_sum([each.log_weight for each in candidates]) + math.log(settings.prune_probability)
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
    return replace(group[0], mixture=mixture, log_weight=log_sum([each.log_weight for each in group]))


def _thinned(
    hypothesis: Hypothesis, number: int, particles: int, stream: tuple[str, int], settings: MixtureSettings
) -> Hypothesis:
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
