"""Tuning values of the single-object filter. One set of defaults serves every orbit and sensor."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from burntrack.settings.estimation import DynamicsSettings, MeasurementSettings
from burntrack.settings.first_orbit import FirstOrbitSettings
from burntrack.settings.gaussian_sum import FullSettings
from burntrack.settings.group import Probability, SettingsGroup
from burntrack.settings.prediction import PredictionSettings

Method = Literal["full", "mhe", "shf", "shf2"]


class HybridSettings(SettingsGroup):
    particles: Annotated[int, Field(ge=50)] = 1000
    """Per hypothesis, as in the paper."""
    gate_probability: Probability = 0.9973
    """Three sigma: a squared distance of 16.25 at four degrees of freedom."""
    fading_per_day: Probability = 0.95
    """The paper's phi (eq. 18): how much of a hypothesis's past likelihood is left after a day."""
    maneuver_probability: Probability = 0.07
    """Prior for a gap between tracks: station keeping every two weeks, seen nightly."""
    prune_probability: Probability = 1e-4
    """A hypothesis this unlikely is dropped."""
    merge_distance_squared: PositiveFloat = 1.0
    """Hypotheses with the same maneuvers merge when their means lie within one sigma."""
    most_hypotheses: PositiveInt = 6
    """Bounds the work per track."""
    settle_tracks: PositiveInt = 5
    """Tracks after which a maneuver's record is final; by then the new orbit has converged."""
    look_back_tracks: NonNegativeInt = 2
    """How far smoothing may move a maneuver before the track that revealed it."""


class ControlSettings(SettingsGroup):
    max_distance_mps: PositiveFloat = 10.0
    """The paper's P_max, for mhe, shf and shf2, where the object has no limit of its own."""
    min_distance_mps: PositiveFloat = 1.0
    """The paper's P_min (eq. 31): the region always admits this much delta-v."""
    region_factor: PositiveFloat = 3.0
    """The paper's k_P (eq. 31): the region admits this many times the cost of its centroid."""
    injection_weight: PositiveFloat = 1e6
    """The paper's c1 (eq. 23), with elements scaled to m/s: the injection error then adds 0.1 % to P."""
    longitude_steps: Annotated[int, Field(ge=4)] = 25
    """Burn positions tried per revolution. Odd, so that the two halves interleave; P is then good to 2 %."""
    kappa_factor: PositiveFloat = 3.0
    """kappa is this over the centroid's cost, so that the prior's typical P is 1.7 times that cost."""
    least_cost_mps: PositiveFloat = 0.05
    """Floor on the centroid's cost: a small east-west burn."""
    history_bandwidth_fraction: PositiveFloat = 0.2
    """Width of a past maneuver's kernel, as a share of its size: no two are flown alike."""
    history_cross_fraction: PositiveFloat = 0.005
    """What a burn leaks into its other axes, as a share of its size."""
    history_length: PositiveInt = 40
    """Maneuvers remembered per object: about a year of station keeping."""
    history_share: Probability = 0.7
    """Prior that a maneuver repeats a past one, once there are several."""


class DreamSettings(SettingsGroup):
    runs: PositiveInt = 2
    """Independent runs per source. They go side by side, and each may find another peak."""
    chains: Annotated[int, Field(ge=16, multiple_of=2)] = 24
    """Four per dimension."""
    round_generations: Annotated[int, Field(ge=20)] = 100
    """Burn-in, and the stretch between convergence checks."""
    most_rounds: PositiveInt = 8
    """Bounds the work; a run that has not converged by then says so."""
    convergence_limit: Annotated[float, Field(gt=1.0)] = 1.2
    """Gelman and Rubin's R, at the value that Vrugt recommends."""


class HorizonSettings(SettingsGroup):
    tracks: Annotated[int, Field(ge=2)] = 6
    """The window of mhe, as in the paper."""
    arrival_cost: bool = True
    """Tracks that leave the window stay in the fit as a Gaussian. Without this, only B is remembered."""
    review_tracks: Annotated[int, Field(ge=2)] = 3
    """A maneuver is retracted if the old orbit fits this many tracks after it. Three span at least two nights."""
    regrowth_factor: Annotated[float, Field(ge=1.0)] = 2.0
    """A maneuver whose fitted control distance is this many times its supposed size is fitted again at that size."""


class TrackingSettings(SettingsGroup):
    method: Method = "full"
    """Which filter runs."""
    seed: NonNegativeInt = 0
    """With the object, the track and the source, it seeds every generator."""
    first_orbit: FirstOrbitSettings = FirstOrbitSettings()
    measurement: MeasurementSettings = MeasurementSettings()
    dynamics: DynamicsSettings = DynamicsSettings()
    hybrid: HybridSettings = HybridSettings()
    control: ControlSettings = ControlSettings()
    dream: DreamSettings = DreamSettings()
    full: FullSettings = FullSettings()
    horizon: HorizonSettings = HorizonSettings()
    prediction: PredictionSettings = PredictionSettings()
