"""Tuning values of the time and measurement updates."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


class MeasurementSettings(SettingsGroup):
    independent_points: PositiveInt = 24
    """A real track's errors are correlated, so averaging more points than this does not improve its line."""
    outlier_sigmas: PositiveFloat = 4.2
    """A point this far from its track's line is rejected; pure noise does that once in 7,000 points."""
    outlier_share: Probability = 0.3
    """At most this share of a track is rejected. Beyond it the track is noisy, not spotted with outliers."""
    excess_scatter_sigmas: PositiveFloat = 3.0
    """A track whose scatter exceeds the sensor's noise this significantly is weighed by its own scatter."""
    arc_refit_arcsec: PositiveFloat = 100.0
    """The predicted arc is moved onto a track that lies further off, since its curvature then differs."""
    curvature_sigmas: PositiveFloat = 1.0
    """Where doubt in the predicted arc's curvature shifts a track's line by more than this many of the line's sigmas,
    a cubic is fitted instead. The cubic's own sigma is half as large again, so below this it would gain nothing."""


class DynamicsSettings(SettingsGroup):
    acceleration_noise_mps_sqrt_day: NonNegativeFloat = 1.5e-5
    """Velocity random walk per axis for forces left out: tides, planets, the Moon's series, a satellite's shape."""
    field_noise_mps_sqrt_day: NonNegativeFloat = 0.015
    """Likewise for the field beyond degree 10, on an orbit that grazes the Earth. It falls off steeply with height."""
    srp_wander_fraction_sqrt_day: NonNegativeFloat = 0.004
    """B's random walk: about 1 % a week, as attitude and mass change."""
    drag_sigma_fraction: PositiveFloat = 1.2
    """Doubt in a ballistic coefficient that no track has measured: the solar cycle moves the density threefold either
    way. This and the next two hold for a perigee at 300 km, and grow in proportion to its height."""
    drag_wander_fraction_sqrt_day: NonNegativeFloat = 0.08
    """The ballistic coefficient's random walk: the Sun's rotation changes the density by a quarter in ten days."""
    drag_flicker_fraction: NonNegativeFloat = 0.08
    """Its scatter from one perigee to the next, as the object tumbles and waves run through the air."""
    least_drag_m2_kg: PositiveFloat = 0.01
    """The three fractions are of at least this coefficient, a dense body's, so that an estimate of zero can recover."""
    storm_probability: Probability = 0.05
    """That a gap between tracks holds a geomagnetic storm. A great storm has the square of it."""
    storm_factor: Annotated[float, Field(ge=1.0)] = 5.0
    """A storm multiplies the wander and the flicker by this, and a great storm by its square."""
    map_tolerance_km: PositiveFloat = 0.02
    """Error allowed on the outermost particles of all hypotheses; the likely ones, inside, do far better."""
