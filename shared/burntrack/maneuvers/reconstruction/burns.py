"""When the burns were and how large, with the hindsight of every track since.

The filter says that there was a maneuver and roughly where, but it meets the tracks one at a time and knows only its
families of burns. So it may take one campaign for two maneuvers, or two maneuvers for one. Here each of its claims
starts as a *part*, with a posterior of its own given a Gaussian summary of the other parts. Then

1. parts in the same plane and close in time are merged, so that one pattern can explain them both;
2. a part that needs more burns than one pattern has is split in two;
3. a part that only stood for a neighbour's unfamiliar pattern is dropped;
4. the parts of one gap, or of one campaign, are reported as one maneuver.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.special import expit

from burntrack.astro.elements import SIZE
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Burn, BurnAlternative, Diagnosis, largest
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.estimation.mixture import GaussianMixture, matrix_root
from burntrack.maneuvers.habits.style import learn_style
from burntrack.maneuvers.priors.burn_grid import BurnKernels
from burntrack.maneuvers.priors.gap_prior import gap_kernels
from burntrack.maneuvers.reconstruction.claims import Claim
from burntrack.maneuvers.reconstruction.effects import Timeline, drifted, effect_table
from burntrack.maneuvers.reconstruction.explanation import diagnose
from burntrack.maneuvers.reconstruction.posterior import Posterior, Sampler
from burntrack.maneuvers.reconstruction.readings import PEAK_REACH_TURNS, Readings, gap_of, read
from burntrack.maneuvers.reconstruction.window import Disturbance, nonlinearity, window_since
from burntrack.settings.gaussian_sum import FullSettings

# A gap is searched if the filter gives it this share of a claim.
_LEAST_GAP_SHARE = 1e-4


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """One maneuver. `beliefs.outcomes.Maneuver` describes the fields that it shares."""

    claim: Claim
    hindsight_probability: float
    """It errs low for a small burn on a noisy object, since it takes the filter's mean noise as given."""
    number: int
    """Of the first track after its first burn."""
    burns: tuple[Burn, ...]
    alternatives: tuple[BurnAlternative, ...]
    resolved: bool
    window: tuple[float, float]
    epoch_probability: float
    change: GaussianMixture
    """Of the elements, by all its burns, as it stands at that track."""
    free_probability: float
    """That it followed none of the filter's families."""
    off_axis_probability: float
    diagnosis: Diagnosis


@dataclass(frozen=True, eq=False)
class _Part:
    claim: Claim
    families: dict[int, tuple[BurnKernels, ...]]
    """For each gap of the window in which it may start."""
    disturbance: Disturbance


@dataclass(frozen=True, eq=False)
class _FittedPart(_Part):
    posterior: Posterior
    readings: Readings


def reconstruct(
    belief: Belief, claims: Sequence[Claim], history: Sequence[PastManeuver], settings: FullSettings
) -> list[Reconstruction]:
    """The maneuvers behind the filter's claims, in time order. `history` holds those that are settled."""
    settled_until = max((burn.epoch for past in history for burn in past.burns), default=-math.inf)
    spans = [_span(belief, claim, settled_until) for claim in claims]
    window = window_since(belief, min(span[0] for span in spans), history)
    timeline = Timeline.of(window)
    sampler = Sampler(window, timeline, effect_table(window, timeline), learn_style(history, settings), settings)
    kernels = {
        gap: gap_kernels(belief, history, leg.number, leg.time_update, leg.orbit, settings)
        for gap, leg in enumerate(window.legs[: max(span[-1] for span in spans) - window.first + 1])
    }
    parts: Sequence[_Part] = [
        _first_guess(sampler, claim, {number - window.first: kernels[number - window.first] for number in span})
        for claim, span in zip(claims, spans, strict=True)
    ]
    if len(parts) > 1:
        parts = [_merged(group, kernels) for group in _grouped(sampler, _fitted(sampler, parts, False), False)]
    fitted = _fitted(sampler, parts, True)
    split = [half for part in fitted for half in _split(sampler, part)]
    if len(split) > len(fitted):
        fitted = _fitted(sampler, _fitted(sampler, split, False), True)
    fitted = _without_needless(sampler, fitted)
    return [_described(sampler, group, fitted) for group in _grouped(sampler, fitted, True)]


def _span(belief: Belief, claim: Claim, settled_until: float) -> range:
    """The numbers of the gaps in which a claim's first burn may lie.

    An unfamiliar pattern may have begun before the filter thinks, so the gap before is added if it is still at hand.
    A gap that holds a settled burn is left out, or that burn would be found a second time.
    """
    numbers = [number for number, share in claim.by_number.items() if share >= _LEAST_GAP_SHARE * claim.probability]
    if claim.likeliest.number - 1 > belief.legs[0].number:
        numbers.append(claim.likeliest.number - 1)
    first = min(numbers)
    while first < belief.tracks and belief.leg(first).time_update.start < settled_until:
        first += 1
    return range(first, max(first, *numbers) + 1)


def _first_guess(sampler: Sampler, claim: Claim, families: dict[int, tuple[BurnKernels, ...]]) -> _Part:
    """Until it is fitted, a part disturbs the others as any maneuver of its claimed kind might."""
    gap = max(claim.likeliest.number - sampler.window.first, min(families))
    own = [each for each in families[gap] if each.family.kind == claim.likeliest.kind]
    totals = np.array([each.expected.sum() for each in own])
    return _Part(
        claim, families, _disturbance(sampler, gap, GaussianMixture.combined([each.changes for each in own], totals))
    )


def _disturbance(sampler: Sampler, gap: int, change: GaussianMixture) -> Disturbance:
    response = sampler.window.responses[gap]
    return Disturbance(response @ change.mean, response @ matrix_root(change.covariance + 1e-24 * np.eye(SIZE)))


def _fitted(sampler: Sampler, parts: Sequence[_Part], thorough: bool) -> list[_FittedPart]:
    """Each part in turn, given the latest fit of the others."""
    fitted: list[_FittedPart] = []
    for index, part in enumerate(parts):
        others = [each.disturbance for each in (*fitted, *parts[index + 1 :])]
        posterior = sampler.posterior(_own_families(part) if others else part.families, others, thorough)
        disturbance = posterior.disturbance(sampler.table) if others else part.disturbance
        readings = read(posterior, sampler.timeline, sampler.settings.reports)
        fitted.append(_FittedPart(part.claim, part.families, disturbance, posterior, readings))
    return fitted


def _own_families(part: _Part) -> dict[int, tuple[BurnKernels, ...]]:
    """Beside other parts an east-west claim stays in its plane, or it would take a share of a north-south neighbour."""
    if part.claim.likeliest.kind != "EW":
        return part.families
    return {gap: tuple(each for each in kernels if each.family.kind != "NS") for gap, kernels in part.families.items()}


def _grouped(sampler: Sampler, parts: Sequence[_FittedPart], by_gap: bool) -> list[list[_FittedPart]]:
    """In time order, runs of parts that belong to one campaign or, if `by_gap`, that start in one gap."""
    timeline, groups = sampler.timeline, list[list[_FittedPart]]()
    for part in sorted(parts, key=lambda part: part.readings.burns[0].epoch):
        in_plane, burns = part.posterior.in_plane, part.readings.burns
        reach_turns = sampler.settings.reports.reconstruction.longest_lag_turns if in_plane else PEAK_REACH_TURNS
        related = (
            (by_gap and gap_of(each.readings.burns, timeline) == gap_of(burns, timeline))
            or (
                each.posterior.in_plane == in_plane
                and burns[0].epoch - each.readings.burns[-1].epoch < reach_turns * timeline.turn_s
            )
            for each in (groups[-1] if groups else [])
        )
        if any(related):
            groups[-1].append(part)
        else:
            groups.append([part])
    return groups


def _merged(group: Sequence[_FittedPart], kernels: dict[int, tuple[BurnKernels, ...]]) -> _Part:
    gaps = [gap for part in group for gap in part.families]
    disturbance = Disturbance(
        np.sum([part.disturbance.mean for part in group], axis=0),
        np.hstack([part.disturbance.spread for part in group]),
    )
    claim = reduce(Claim.joined_with, (part.claim for part in group))
    return _Part(claim, {gap: kernels[gap] for gap in range(min(gaps), max(gaps) + 1)}, disturbance)


def _split(sampler: Sampler, part: _FittedPart) -> list[_Part]:
    """If a part most likely has a companion, the companion becomes a part of its own."""
    posterior = part.posterior
    if posterior.weights @ posterior.incomplete < 0.5:
        return [part]
    pattern = posterior.candidates.patterns[(posterior.weights * posterior.incomplete).argmax()]
    response = sampler.window.responses[posterior.patterns.companion_gaps[pattern]]
    companion = Disturbance(np.zeros(len(response)), response @ posterior.patterns.companion_roots[pattern])
    complete = {
        gap: tuple(each for each in kernels if each.family.companion_mps is None)
        for gap, kernels in part.families.items()
    }
    return [_Part(part.claim, complete, posterior.disturbance(sampler.table)), _Part(part.claim, complete, companion)]


def _without_needless(sampler: Sampler, parts: list[_FittedPart]) -> list[_FittedPart]:
    """Drop a part that its neighbour explains in a way that the filter could not. The neighbour takes its claim."""
    while len(parts) > 1:
        weakest = min(parts, key=lambda part: part.posterior.log_odds)
        rest = [part for part in parts if part is not weakest]
        heir = min(rest, key=lambda part: abs(part.claim.likeliest.number - weakest.claim.likeliest.number))
        unfamiliar = max(heir.posterior.free_probability, heir.posterior.off_axis_probability) > 0.5
        unlikely = expit(weakest.posterior.log_odds) < sampler.settings.reports.retract_probability
        if not (unlikely and (unfamiliar or heir.claim is weakest.claim)):
            break
        rest[rest.index(heir)] = replace(heir, claim=heir.claim.joined_with(weakest.claim))
        parts = _fitted(sampler, rest, True)
    return parts


def _is_tested(part: _FittedPart) -> bool:
    """Whether a good fit means anything. Two burns at free epochs have as many unknowns as a gap has numbers."""
    return len(part.readings.burns) == 1 or part.posterior.free_probability < 0.5


def _hindsight_probability(group: Sequence[_FittedPart], parts: Sequence[_FittedPart]) -> float:
    """That the tracks need this maneuver. They do not if it is a neighbour's burn, which the filter counted again.

    Two parts can each make the other needless, so the strongest of several is not doubted.
    """
    log_odds = max(part.posterior.log_odds for part in group)
    is_strongest = len(parts) > len(group) and log_odds == max(part.posterior.log_odds for part in parts)
    return 1.0 if is_strongest else float(expit(log_odds))


def _described(sampler: Sampler, group: Sequence[_FittedPart], parts: Sequence[_FittedPart]) -> Reconstruction:
    timeline, settings = sampler.timeline, sampler.settings.reports
    main = max(group, key=lambda part: largest(part.readings.burns).size_mps)
    readings = reduce(Readings.together_with, (part.readings for part in group))
    leg = sampler.window.legs[gap_of(readings.burns, timeline)]
    back = drifted(leg.epoch - timeline.epochs[-1])
    changes = [part.posterior.change() for part in group]
    covariance = back @ np.sum([each.covariance for each in changes], axis=0) @ back.T + nonlinearity(leg)
    return Reconstruction(
        claim=reduce(Claim.joined_with, (part.claim for part in group)),
        hindsight_probability=_hindsight_probability(group, parts),
        number=leg.number,
        burns=readings.burns,
        alternatives=readings.alternatives(timeline, settings),
        resolved=readings.resolved(timeline.turn_s, settings) and all(map(_is_tested, group)),
        window=readings.window,
        epoch_probability=readings.epoch_probability(timeline.turn_s),
        change=GaussianMixture.gaussian(back @ np.sum([each.mean for each in changes], axis=0), covariance),
        free_probability=main.posterior.free_probability,
        off_axis_probability=main.posterior.off_axis_probability,
        diagnosis=diagnose(sampler, main.posterior, [part.disturbance for part in parts if part is not main]),
    )
