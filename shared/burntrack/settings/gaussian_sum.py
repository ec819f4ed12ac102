"""Tuning values of the Gaussian-sum filter, the method `full`."""

from typing import Literal

from pydantic import PositiveInt

from burntrack.settings.burn_priors import BurnSettings
from burntrack.settings.group import Probability, SettingsGroup
from burntrack.settings.habits import HabitSettings
from burntrack.settings.noise import LivenessSettings, NoiseSettings
from burntrack.settings.plans import PlanSettings
from burntrack.settings.regimes import RegimeSettings
from burntrack.settings.reports import ReportSettings
from burntrack.settings.thrust import ThrustSettings

SourceName = Literal["burns", "control", "history"]


class MixtureSettings(SettingsGroup):
    prune_probability: Probability = 1e-6
    """Low, because a burn just before a track is all but invisible until the next."""
    most_hypotheses: PositiveInt = 24
    """Bounds the work per track."""
    most_kernels: PositiveInt = 250
    """For a certain hypothesis; one of probability p keeps root p of them, merged with their neighbours."""
    parent_probability: Probability = 0.03
    """A history this likely may be followed by a new maneuver."""
    most_parents: PositiveInt = 3
    """Bounds the work per track."""


class FullSettings(SettingsGroup):
    sources: tuple[SourceName, ...] = ("burns", "control", "history")
    """Where maneuver hypotheses come from."""
    burns: BurnSettings = BurnSettings()
    habits: HabitSettings = HabitSettings()
    plans: PlanSettings = PlanSettings()
    liveness: LivenessSettings = LivenessSettings()
    noise: NoiseSettings = NoiseSettings()
    regimes: RegimeSettings = RegimeSettings()
    thrust: ThrustSettings = ThrustSettings()
    reports: ReportSettings = ReportSettings()
    mixture: MixtureSettings = MixtureSettings()
