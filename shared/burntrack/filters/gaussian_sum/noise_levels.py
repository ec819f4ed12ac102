"""An object's own process noise, learned as part of each history.

A hypothesis holds a level for each kind of noise: small impulses, and radiation pressure that wanders, flickers or
pushes sideways. At every track the likeliest histories also try each other level of each kind, and the evidence decides
as it does for burns. So noise competes with a burn for every residual. Noise that explains one residual makes every
later track less sharply predicted, which is why a quiet object stays quiet and its small burns are still found.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.beliefs.belief import NoiseLevels
from burntrack.estimation.process_noise import IMPULSES, KINDS, SLOW_PUSH, SRP_FLICKER, SRP_MPS_DAY, SRP_WANDER
from burntrack.settings.noise import NoiseKind, NoiseSettings

# Of each kind's highest level, for a sheet that tumbles faintly, as usual or strongly.
_USUAL_STRENGTH = 0.5
_STRENGTHS = 0.25, _USUAL_STRENGTH, 0.75


@dataclass(frozen=True, eq=False)
class NoiseChanges:
    """What a history's noise may become in one gap, if it does not stay."""

    levels: list[NoiseLevels]
    odds: Floats
    """Of each against staying."""
    srp_steps: Floats
    """In m^2/kg, where the change is that B is far larger than was thought; zero elsewhere."""


def noise_densities(levels: Sequence[NoiseLevels], srp_m2_kg: Floats, settings: NoiseSettings) -> Floats:
    """(n, 7), in the terms of `estimation.process_noise`, for n combinations of levels and their objects' B."""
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
    """Each other level of one kind at a time, and the ways in which the object may turn out to be a sheet.

    A sheet has several kinds of radiation noise at once, which changes of one kind would take many tracks to reach.
    """
    is_light = srp_m2_kg > settings.light_srp_m2_kg
    others, drawn, kept = _other_levels(levels, is_light, is_alive, settings)
    sheets = _sheet_odds(levels, redraw, settings) if is_light else {}
    steps = [size for size in settings.unknown_srp_m2_kg if size > 2.0 * srp_m2_kg]
    step_odds = [redraw * settings.unknown_srp_probability] * len(steps)
    return NoiseChanges(
        [*others, *sheets, *[_tumbling(True, _USUAL_STRENGTH, settings)] * len(steps)],
        np.append(redraw * drawn / (1.0 - redraw + redraw * kept), [*sheets.values(), *step_odds]),
        np.append(np.zeros(len(others) + len(sheets)), steps),
    )


def _sheet_odds(levels: NoiseLevels, redraw: float, settings: NoiseSettings) -> dict[NoiseLevels, float]:
    """Of each way to tumble, against staying. A few stand for all combinations of levels, and share their prior."""
    steady, sunward = settings.steady_sheet_probability, settings.sunward_sheet_probability
    lacking = sum(_is_radiation(kind) and kind.name not in dict(levels) for kind in settings.kinds)
    odds = redraw * ((1.0 - steady) / (1.0 - redraw + redraw * steady)) ** lacking / len(_STRENGTHS)
    return {
        tumbling: odds * share
        for sideways, share in ((True, 1.0 - sunward), (False, sunward))
        for strength in _STRENGTHS
        if (tumbling := _tumbling(sideways, strength, settings)) != levels
    }


@cache
def is_pushed_sideways(levels: NoiseLevels, settings: NoiseSettings) -> bool:
    return any(_is_sideways(kind) and kind.name in dict(levels) for kind in settings.kinds)


@cache
def _tumbling(sideways: bool, strength: float, settings: NoiseSettings) -> NoiseLevels:
    """Every kind of radiation noise, with or without the sideways ones, at this share of its highest level."""
    kinds = (kind for kind in settings.kinds if _is_radiation(kind) and (sideways or not _is_sideways(kind)))
    return tuple(sorted((kind.name, math.ceil(strength * kind.levels)) for kind in kinds))


@cache
def _other_levels(
    levels: NoiseLevels, is_light: bool, is_alive: bool, settings: NoiseSettings
) -> tuple[list[NoiseLevels], Floats, Floats]:
    """Those that differ in one kind, each with the prior of its new level and of the one that it leaves."""
    others, drawn, kept, now = [], [], [], dict(levels)
    for kind in settings.kinds:
        priors, own = _level_priors(kind, is_light, is_alive, settings), now.get(kind.name, 0)
        for level in range(kind.levels + 1):
            if level != own:
                others.append(tuple(sorted(pair for pair in (now | {kind.name: level}).items() if pair[1])))
                drawn.append(priors[level])
                kept.append(priors[own])
    return others, np.array(drawn), np.array(kept)


def _level_priors(kind: NoiseKind, is_light: bool, is_alive: bool, settings: NoiseSettings) -> Floats:
    """From level zero up. Sheets tumble and live satellites dump momentum; most other objects do neither."""
    if is_light and _is_radiation(kind):
        steady = settings.steady_sheet_probability
        return np.append(steady, np.full(kind.levels, (1.0 - steady) / kind.levels))
    if is_alive and not _is_radiation(kind):
        return np.full(kind.levels + 1, 1.0 / (kind.levels + 1))
    noisy = settings.lowest_level_probability * 0.5 ** np.arange(kind.levels)
    return np.append(max(1.0 - noisy.sum(), noisy[0]), noisy)


@cache
def _densities(levels: NoiseLevels, settings: NoiseSettings) -> Floats:
    """(2, 7): the part that is the same for any B, and the part per B squared."""
    parts, own = np.zeros((2, KINDS)), dict(levels)
    for kind in settings.kinds:
        if kind.name in own:
            scale, in_plane = settings.level_factor ** (own[kind.name] - 1), kind.in_plane_mps_sqrt_day
            parts[0, IMPULSES] += (scale * np.array([in_plane, in_plane, kind.normal_mps_sqrt_day])) ** 2
            parts[1, IMPULSES] += (scale * kind.srp_sideways_sqrt_day * SRP_MPS_DAY) ** 2
            parts[1, SLOW_PUSH] += (scale * kind.srp_slow_sideways_sqrt_day * SRP_MPS_DAY) ** 2
            parts[1, SRP_WANDER] += (scale * kind.srp_wander_fraction_sqrt_day) ** 2
            parts[1, SRP_FLICKER] += (scale * kind.srp_flicker_sqrt_day * SRP_MPS_DAY) ** 2
    return parts


def _is_radiation(kind: NoiseKind) -> bool:
    return not (kind.in_plane_mps_sqrt_day or kind.normal_mps_sqrt_day)


def _is_sideways(kind: NoiseKind) -> bool:
    return bool(kind.srp_sideways_sqrt_day or kind.srp_slow_sideways_sqrt_day)
