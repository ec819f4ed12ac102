"""What a burn at any moment of a window does to its tracks, tabulated once so that a fit only has to look it up.

A burn at time t in the gap before track g moves the residuals by U(t) dv, with U(t) = R_g G(t) and G from Gauss's
equations. U jumps at each track, which a later burn cannot affect. A burn of finite length has the mean of U over its
duration, so a track may fall in the middle of one.

A table's times are seconds before the window's last track, negated so that they ascend. They ascend even through a gap
that was flown backwards, from a first orbit to an earlier track.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION, SIZE
from burntrack.astro.impulses import impulse_effects
from burntrack.compiling import inner
from burntrack.maneuvers.reconstruction.window import Window

# Linear interpolation between this many nodes a revolution is good to 0.05 %.
_NODES_PER_TURN = 96
# An eccentric orbit gets more nodes, as it sweeps faster at perigee, up to this factor.
_MOST_PERIGEE_FACTOR = 8.0
# The impulses that stand for a burn of finite length.
_SLICES = 8


class EffectTable(NamedTuple):
    """Its last seven rows are the change of the elements at the window's last track; the rest are residuals."""

    times: Floats
    """(nodes,); each track's time appears twice, once for the gap on either side."""
    effects: Floats
    """U, (nodes, 3, rows): per m/s of radial, transverse and normal delta-v."""
    responses: Floats
    """R, (gaps, 7, rows): per unit change of the elements at the end of each gap."""

    def projected(self, projection: Floats) -> "EffectTable":
        """With the residuals multiplied by a matrix, (new rows, old rows)."""
        whole = np.zeros((projection.shape[1] + SIZE, len(projection) + SIZE))
        whole[:-SIZE, :-SIZE] = projection.T
        whole[-SIZE:, -SIZE:] = np.eye(SIZE)
        effects = self.effects.reshape(-1, len(whole)) @ whole
        return EffectTable(self.times, effects.reshape(len(self.times), 3, -1), self.responses @ whole)


@dataclass(frozen=True, eq=False)
class Timeline:
    """The tracks that bound a window's gaps, from the one before the first gap."""

    times: Floats
    epochs: Floats
    turn_s: float
    """The orbit's period."""

    @staticmethod
    def of(window: Window) -> "Timeline":
        epochs = np.array([window.legs[0].time_update.start, *(leg.epoch for leg in window.legs)])
        elapsed = np.append(0.0, np.cumsum(np.maximum(np.abs(np.diff(epochs)), 1e-3)))
        return Timeline(elapsed - elapsed[-1], epochs, float(math.tau / window.legs[-1].orbit.mean[MOTION] * DAY_S))

    def epoch_at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.epochs))

    def gaps_at(self, times: Floats) -> Integers:
        """The gap that holds each time, counted from zero."""
        return np.asarray(np.searchsorted(self.times[1:-1], times))


def effect_table(window: Window, timeline: Timeline) -> EffectTable:
    times, effects, responses = [], [], []
    for gap, leg in enumerate(window.legs):
        start, end = timeline.times[gap : gap + 2]
        eccentricity = min(math.hypot(*leg.orbit.mean[ECCENTRICITY]), 0.99)
        perigee_factor = min((1.0 + eccentricity) ** 2 / (1.0 - eccentricity**2) ** 1.5, _MOST_PERIGEE_FACTOR)
        steps = math.ceil((end - start) / timeline.turn_s * _NODES_PER_TURN * perigee_factor)
        shares = np.linspace(1.0, 0.0, steps + 1)
        gauss = impulse_effects(leg.orbit.mean, shares * (leg.epoch - timeline.epochs[gap]))
        response = np.vstack([window.responses[gap], drifted(timeline.epochs[-1] - leg.epoch)]).T
        times.append(np.linspace(start, end, steps + 1))
        effects.append((np.swapaxes(gauss, 1, 2).reshape(-1, SIZE) @ response).reshape(steps + 1, 3, -1))
        responses.append(response)
    return EffectTable(np.concatenate(times), np.concatenate(effects), np.ascontiguousarray(responses))


def drifted(seconds: float) -> Floats:
    """The matrix, (7, 7), that carries a change of the elements this far forward on a Keplerian orbit."""
    transition = np.eye(SIZE)
    transition[LONGITUDE, MOTION] = seconds / DAY_S
    return transition


@inner
def look_up(table: EffectTable, time: float, duration_s: float, dv: Floats, effect: Floats, delay: Floats) -> None:
    """Add U to `effect`, (3, rows), and the derivative of U dv in time to `delay`, (rows,), for a burn centred then."""
    if duration_s == 0.0:
        _add(table, time, 1.0, 0.0, 1.0, dv, effect, delay)
        return
    for index in range(_SLICES):
        _add(table, time + duration_s * ((index + 0.5) / _SLICES - 0.5), 1.0 / _SLICES, 0.0, 0.0, dv, effect, delay)
    # Delaying a long burn takes thrust from its start and adds it to its end.
    _add(table, time - duration_s / 2.0, 0.0, -1.0 / duration_s, 0.0, dv, effect, delay)
    _add(table, time + duration_s / 2.0, 0.0, 1.0 / duration_s, 0.0, dv, effect, delay)


@inner
def _add(
    table: EffectTable,
    time: float,
    effect_weight: float,
    value_weight: float,
    slope_weight: float,
    dv: Floats,
    effect: Floats,
    delay: Floats,
) -> None:
    """effect += effect_weight U, and delay += (value_weight U + slope_weight U') dv. No track sees a later burn."""
    if time > 0.0:
        return
    before, after = 0, len(table.times) - 1
    while after - before > 1:
        middle = (before + after) // 2
        if table.times[middle] < time:
            before = middle
        else:
            after = middle
    step = table.times[after] - table.times[before]
    share = max(time - table.times[before], 0.0) / step
    for axis in range(3):
        per_value, per_rise = value_weight * dv[axis], slope_weight * dv[axis] / step
        for row in range(len(delay)):
            rise = table.effects[after, axis, row] - table.effects[before, axis, row]
            value = table.effects[before, axis, row] + share * rise
            effect[axis, row] += effect_weight * value
            delay[row] += per_value * value + per_rise * rise
