"""The paper's stochastic hybrid filter: `shf`, and `shf2`, which also samples from the maneuver history.

Between two tracks an object either flies ballistically or maneuvers (eq. 9). Each hypothesis is one sequence of those
modes, followed by a regularised particle filter (section 3.2.2). When a track fails the gate of the active hypothesis,
new ones are sampled in the admissible control region (section 4). The active hypothesis is the one with the largest
fading sum of likelihoods,

    L = sum_j phi^(t_k - t_j) p(z_j | x_j)              (eq. 18)

with time in days. Maneuvers are reported from it alone, while the orbit is the mean over all hypotheses.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from msgspec import structs

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.belief import Belief, Hypothesis, Leg, Mark, normalised, pooled, probabilities
from burntrack.beliefs.outcomes import Outcome, RegionMap
from burntrack.estimation.jobs import JobRunner
from burntrack.estimation.measurement_update import passes_gate, update
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.estimation.seeding import generator, seed_for
from burntrack.filters.hybrid.look_back import review_maneuvers
from burntrack.filters.predicted_step import Prior, accepted, refused
from burntrack.maneuvers.hypotheses.admissible_region import admissible_region, region_map
from burntrack.maneuvers.hypotheses.births import sample_births
from burntrack.maneuvers.hypotheses.source import UnexplainedTrack
from burntrack.settings.tracking import HybridSettings, TrackingSettings


def hybrid_step(
    belief: Belief, prior: Prior, settings: TrackingSettings, run_jobs: JobRunner
) -> tuple[Belief, Outcome]:
    """Absorb one track: update, add maneuver hypotheses if the gate fails, prune, merge, resample, and look back."""
    hybrid, attributable, number = settings.hybrid, prior.attributable, belief.tracks + 1
    seed = seed_for(settings.seed, belief.object_id, attributable.epoch, "hybrid")
    log_fade = math.log(hybrid.fading_per_day) * abs(prior.gap_s) / DAY_S
    predicted = [structs.replace(each, log_fading=each.log_fading + log_fade) for each in prior.hypotheses]

    updates = [update(each.mixture, attributable) for each in predicted]
    candidates = [
        structs.replace(_scored(each, new.mixture, new.log_evidence), converged=new.converged)
        for each, new in zip(predicted, updates, strict=True)
    ]
    ballistic_log_likelihood = log_sum([each.log_weight for each in candidates])
    gated = [passes_gate(each.mixture, attributable, hybrid.gate_probability) for each in predicted]
    region = None
    if not gated[_active(predicted)]:
        born, region = _maneuver_hypotheses(belief, predicted[_active(predicted)], prior, seed, settings, run_jobs)
        if not born and not any(gated):
            return belief, refused(belief, prior)
        candidates += born

    rng = generator(seed)
    survivors = _merged(_pruned(candidates, hybrid), hybrid)
    hypotheses = tuple(
        structs.replace(each, mixture=each.mixture.regularised(hybrid.particles, rng)) for each in survivors
    )
    leg = Leg(
        number,
        prior.measurement.track_key,
        attributable,
        pooled(hypotheses),
        ballistic_log_likelihood,
        prior.time_update,
    )
    legs = (*belief.legs, leg)[-(hybrid.settle_tracks + hybrid.look_back_tracks + 2) :]
    belief = replace(belief, epoch=attributable.epoch, hypotheses=hypotheses, tracks=number, legs=legs)
    belief, maneuvers = review_maneuvers(belief, hypotheses[_active(hypotheses)], region, settings)

    log_likelihood = log_sum([each.log_weight for each in candidates])
    outcome = accepted(belief, prior, log_likelihood, -math.expm1(ballistic_log_likelihood - log_likelihood))
    return belief, replace(outcome, maneuvers=maneuvers)


def _active(hypotheses: Sequence[Hypothesis]) -> int:
    """The index of the hypothesis with the largest fading likelihood."""
    return int(np.argmax([each.log_fading for each in hypotheses]))


def _scored(parent: Hypothesis, mixture: GaussianMixture, log_likelihood: float) -> Hypothesis:
    """The hypothesis after a track: the likelihood multiplies its weight and adds to its fading sum."""
    log_fading = float(np.logaddexp(parent.log_fading, log_likelihood))
    return structs.replace(
        parent, mixture=mixture, log_weight=parent.log_weight + log_likelihood, log_fading=log_fading
    )


def _maneuver_hypotheses(
    belief: Belief, parent: Hypothesis, prior: Prior, seed: str, settings: TrackingSettings, run_jobs: JobRunner
) -> tuple[list[Hypothesis], RegionMap | None]:
    """Children of `parent` that maneuvered in the last gap, and a map of the region that they were drawn from."""
    limit_mps = belief.max_delta_v_mps or settings.control.max_distance_mps
    region = admissible_region(parent.mixture, prior.attributable, prior.gap_s, limit_mps, settings.control)
    if region is None:
        return [], None
    sources = ("control", "history") if settings.method == "shf2" else ("control",)
    births = sample_births(UnexplainedTrack(region, belief.history, seed), sources, settings, run_jobs)
    if not births:
        return [], None
    log_prior, marks = math.log(settings.hybrid.maneuver_probability), (*parent.marks, Mark(belief.tracks + 1, "other"))
    born = [
        _scored(
            structs.replace(parent, source=each.source, marks=marks, note=each.note),
            each.mixture,
            each.log_evidence + log_prior,
        )
        for each in births
    ]
    return born, region_map(region, np.concatenate([each.mixture.particles for each in births]), settings.control)


def _pruned(candidates: Sequence[Hypothesis], settings: HybridSettings) -> list[Hypothesis]:
    ranked = normalised(candidates)[: settings.most_hypotheses]
    return [each for each in ranked if each.probability >= settings.prune_probability]


def _merged(ranked: Sequence[Hypothesis], settings: HybridSettings) -> tuple[Hypothesis, ...]:
    """Fold each hypothesis into a likelier one that has the same maneuvers and nearly the same orbit."""
    kept: list[Hypothesis] = []
    for each in ranked:
        for index, likelier in enumerate(kept):
            apart = each.mixture.mean - likelier.mixture.mean
            distance = apart @ np.linalg.solve(each.mixture.covariance + likelier.mixture.covariance, apart)
            if each.marks == likelier.marks and distance <= settings.merge_distance_squared:
                kept[index] = structs.replace(
                    likelier,
                    mixture=GaussianMixture.combined([likelier.mixture, each.mixture], probabilities([likelier, each])),
                    log_weight=log_sum([likelier.log_weight, each.log_weight]),
                    log_fading=max(likelier.log_fading, each.log_fading),
                )
                break
        else:
            kept.append(each)
    return normalised(kept)
