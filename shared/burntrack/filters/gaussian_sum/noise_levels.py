"""An object's own process noise, learned as part of each history.

A hypothesis holds a level for each kind of noise: small impulses, and radiation pressure that wanders, flickers or
pushes sideways. At every track the likeliest histories also try each other level of each kind, and the evidence decides
as it does for burns. So noise competes with a burn for every residual. Noise that explains one residual makes every
later track less sharply predicted, which is why a quiet object stays quiet and its small burns are still found.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.beliefs.belief import NoiseLevels
from burntrack.estimation.process_noise import IMPULSES, KINDS, SRP_FLICKER, SRP_MPS_DAY, SRP_WANDER
from burntrack.settings.noise import NoiseKind, NoiseSettings


@dataclass(frozen=True, eq=False)
class NoiseChanges:
    """What a history's noise may become in one gap, if it does not stay."""

    levels: list[NoiseLevels]
    odds: Floats
    """Of each against staying."""
    srp_steps: Floats
    """In m^2/kg, where the change is that B is far larger than was thought; zero elsewhere."""


def noise_densities(levels: Sequence[NoiseLevels], srp_m2_kg: Floats, settings: NoiseSettings) -> Floats:
    """(n, 6), in the terms of `estimation.process_noise`, for n combinations of levels and their objects' B."""
    parts = np.array([_densities(each, settings) for each in levels]).reshape(-1, 2, KINDS)
    return np.asarray(parts[:, 0] + parts[:, 1] * srp_m2_kg[:, None] ** 2)


def redraw_probability(gap_days: float, watched_days: float | None, settings: NoiseSettings) -> float:
    """That a kind's level is drawn anew from its prior in this gap. `watched_days` is None at the first track."""
    if watched_days is None:
        return 1.0
    wait_days = min(settings.change_days, (watched_days + 1.0) / settings.relearning_share)
    return (gap_days + 1e-6) / (gap_days + wait_days)


def noise_changes(
    levels: NoiseLevels, srp_m2_kg: float, is_alive: bool, redraw: float, settings: NoiseSettings
) -> NoiseChanges:
    """One kind at a time, and each value of B that is well above this one."""
    others, drawn, kept, steps = _other_levels(levels, srp_m2_kg > settings.light_srp_m2_kg, is_alive, settings)
    # An object that turns out to be light has the noise of a sheet until its tracks say otherwise.
    tumbling = tuple(sorted((kind.name, (kind.levels + 1) // 2) for kind in settings.kinds if _is_radiation(kind)))
    larger = [size for size in settings.unknown_srp_m2_kg if size > 2.0 * srp_m2_kg and not is_alive]
    odds = redraw * drawn / (1.0 - redraw + redraw * kept)
    return NoiseChanges(
        [*others, *[tumbling] * len(larger)],
        np.append(odds, np.full(len(larger), redraw * settings.unknown_srp_probability)),
        np.append(steps, larger),
    )


@cache
def _other_levels(
    levels: NoiseLevels, is_light: bool, is_alive: bool, settings: NoiseSettings
) -> tuple[list[NoiseLevels], Floats, Floats, Floats]:
    """Those that differ in one kind, each with the prior of its new level and of the one that it leaves."""
    others, drawn, kept, now = [], [], [], dict(levels)
    for kind in settings.kinds:
        priors = settings.lowest_level_probability * 0.5 ** np.arange(-1.0, kind.levels)
        priors[0] = max(1.0 - priors[1:].sum(), priors[1])
        if is_light if _is_radiation(kind) else is_alive:
            priors[:] = 1.0 / len(priors)
        own = now.get(kind.name, 0)
        for level in range(kind.levels + 1):
            if level != own:
                others.append(tuple(sorted(pair for pair in (now | {kind.name: level}).items() if pair[1])))
                drawn.append(priors[level])
                kept.append(priors[own])
    return others, np.array(drawn), np.array(kept), np.zeros(len(others))


@cache
def _densities(levels: NoiseLevels, settings: NoiseSettings) -> Floats:
    """(2, 6): the part that is the same for any B, and the part per B squared."""
    parts, own = np.zeros((2, KINDS)), dict(levels)
    for kind in settings.kinds:
        if kind.name in own:
            scale, in_plane = settings.level_factor ** (own[kind.name] - 1), kind.in_plane_mps_sqrt_day
            parts[0, IMPULSES] += (scale * np.array([in_plane, in_plane, kind.normal_mps_sqrt_day])) ** 2
            parts[1, IMPULSES] += (scale * kind.srp_sideways_sqrt_day * SRP_MPS_DAY) ** 2
            parts[1, SRP_WANDER] += (scale * kind.srp_wander_fraction_sqrt_day) ** 2
            parts[1, SRP_FLICKER] += (scale * kind.srp_flicker_sqrt_day * SRP_MPS_DAY) ** 2
    return parts


def _is_radiation(kind: NoiseKind) -> bool:
    return not (kind.in_plane_mps_sqrt_day or kind.normal_mps_sqrt_day)
