"""A learned habit as families of burns.

A habit says when the next maneuver is due, at what hour and how large. The first two make a family's rate, and the
third its Gaussian delta-v. These narrow families take most of the prior of their kind from the broad ones, so an
expected burn is recognised from less evidence than a new one.
"""

import math
from collections.abc import Callable

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import MOTION
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.outcomes import ManeuverKind, largest
from burntrack.estimation.time_update import TimeUpdate
from burntrack.maneuvers.habits.eccentricity_steering import Steering, learn_steering, longitudes_at
from burntrack.maneuvers.habits.learning import LearnedHabit
from burntrack.maneuvers.priors.burn_grid import BurnFamily
from burntrack.settings.burn_priors import BurnSettings
from burntrack.settings.gaussian_sum import FullSettings
from burntrack.settings.habits import HabitSettings

_AXES: dict[ManeuverKind, int] = {"EW": 1, "NS": 2}
_SUM, _DIFFERENCE = np.array([0.5, 0.5]), np.array([0.5, -0.5])
_OF_SUM, _OF_DIFFERENCE = np.outer(_SUM, _SUM), np.outer(_DIFFERENCE, _DIFFERENCE)


def with_cross_axes(kind: ManeuverKind, mean: Floats, covariance: Floats, leak: float) -> tuple[Floats, Floats]:
    """Expand a Gaussian over each burn's main component, (n,), to one over all three axes, (3 n,), in m/s.

    Every axis gains independent noise of `leak` times the burn's root-mean-square size.
    """
    main, all_means = slice(_AXES[kind], None, 3), np.zeros(3 * len(mean))
    all_covariances = np.diag((leak**2 * (mean * mean + covariance.diagonal())).repeat(3))
    all_means[main] = mean
    all_covariances[main, main] += covariance
    return all_means, all_covariances


def habitual_families(
    habit: LearnedHabit,
    share: float,
    mean_rate_per_day: float,
    station: LongitudeDrift,
    time_update: TimeUpdate,
    settings: FullSettings,
) -> list[BurnFamily]:
    """The habit's families for one gap. `share` is its part of all maneuvers of its kind."""
    habits, spacing = settings.habits, habit.spacing
    steering = learn_steering(habit, time_update, habits) if habit.kind == "EW" else None

    hour_weights = habit.hour_weights(habits)

    free_share = float(habit.recency @ [past.free_probability for past in habit.usual]) if habit.kind == "EW" else 0.0

    def hazard(epochs: Floats) -> Floats:
        if spacing is None:
            return np.full(len(epochs), share * mean_rate_per_day)
        return share * spacing.hazard_per_day(epochs, habits.off_habit_share)

    def due(epochs: Floats) -> Floats:
        return max(1.0 - free_share, habits.off_habit_share) * hazard(epochs)

    def at_its_hour(epochs: Floats) -> Floats:
        return (1.0 - (steering.share if steering else 0.0)) * due(epochs) * hour_weights(epochs)

    sizes = habit.delta_v(station, habits)
    mean, covariance = with_cross_axes(habit.kind, *sizes, settings.burns.cross_axis_fraction)
    if habit.kind == "NS":
        return [_canted(habit, at_its_hour, mean, covariance, time_update, habits)]
    pairs = [BurnFamily("habitual east-west", "EW", at_its_hour, mean, covariance)]
    if steering:
        pairs.append(_steered(steering, due, *sizes, time_update, settings.burns))
    families = [*pairs, _lone_second(pairs, time_update, habits.lone_second_share)]
    if free_share > habits.off_habit_share:
        families.append(_irregular(habit, lambda epochs: free_share * hazard(epochs), settings.burns))
    return families


def _irregular(habit: LearnedHabit, rate_per_day: Callable[[Floats], Floats], settings: BurnSettings) -> BurnFamily:
    """For an operator who flies no fixed pattern: one along-track burn, and as much again anywhere in the gap."""
    size_mps = math.sqrt(habit.recency @ [largest(past.burns).size_mps ** 2 for past in habit.usual])
    size_mps = max(size_mps, settings.east_west_mps)
    sizes = with_cross_axes("EW", np.zeros(1), np.array([[size_mps**2]]), settings.cross_axis_fraction)
    companion_mps = np.array([0.0, size_mps, 0.0])
    return BurnFamily("irregular east-west", "EW", rate_per_day, *sizes, companion_mps=companion_mps, free=True)


def _canted(
    habit: LearnedHabit,
    rate_per_day: Callable[[Floats], Floats],
    mean: Floats,
    covariance: Floats,
    time_update: TimeUpdate,
    settings: HabitSettings,
) -> BurnFamily:
    """A normal burn whose sign moves the inclination vector the usual way, with the usual parts on the other axes."""
    (radial, transverse), cant_variances = habit.cant(settings)
    size, size_variance = mean[2], covariance[2, 2]
    signed, unsigned = np.array([radial, 0.0, 1.0]), np.array([0.0, transverse, 0.0])
    covariance = np.diag([*(covariance.diagonal()[:2] + cant_variances * (size**2 + size_variance)), 0.0])
    covariance += size_variance * (np.outer(signed, signed) + np.outer(unsigned, unsigned))

    def towards_node(epochs: Floats) -> Floats:
        longitudes = longitudes_at(time_update, epochs)
        signs = np.sign(habit.node @ [np.cos(longitudes), np.sin(longitudes)])
        return np.asarray(size * (np.outer(signs, signed) + unsigned))

    typical = size * (signed + unsigned)
    return BurnFamily("habitual north-south", "NS", rate_per_day, typical, covariance, aim=towards_node)


def _steered(
    steering: Steering,
    due: Callable[[Floats], Floats],
    usual: Floats,
    scatter: Floats,
    time_update: TimeUpdate,
    settings: BurnSettings,
) -> BurnFamily:
    """Pairs whose sum is the habit's, and whose difference and hour take the eccentricity to its target."""

    def rate_per_day(epochs: Floats) -> Floats:
        return steering.share * due(epochs) * steering.weights(longitudes_at(time_update, epochs))

    def aim(epochs: Floats) -> Floats:
        means = np.zeros((len(epochs), 6))
        means[:, 1::3] = usual.sum() * _SUM + np.outer(
            steering.difference_mps(longitudes_at(time_update, epochs)), _DIFFERENCE
        )
        return means

    covariance = scatter.sum() * _OF_SUM + steering.sigma_mps**2 * _OF_DIFFERENCE
    sizes = with_cross_axes("EW", usual, covariance, settings.cross_axis_fraction)
    return BurnFamily("steered east-west", "EW", rate_per_day, *sizes, aim=aim)


def _lone_second(pairs: list[BurnFamily], time_update: TimeUpdate, share: float) -> BurnFamily:
    """A pair's second burn alone, its first having gone unseen before the gap."""
    half_turn_s = math.pi / time_update.prior_mean[MOTION] * DAY_S

    def rate_per_day(epochs: Floats) -> Floats:
        firsts = epochs - half_turn_s
        rates, early = np.zeros(len(epochs)), firsts < time_update.start
        rates[early] = share * sum(pair.rate_per_day(firsts[early]) for pair in pairs)
        return rates

    return BurnFamily(
        "habitual second burn", "EW", rate_per_day, pairs[0].mean_mps[3:], 2.0 * pairs[0].covariance[3:, 3:]
    )
