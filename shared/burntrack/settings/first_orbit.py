"""How far a first orbit is trusted."""

from pydantic import NonNegativeFloat, PositiveFloat

from burntrack.settings.group import SettingsGroup


class FirstOrbitSettings(SettingsGroup):
    position_sigma_km: PositiveFloat = 5.0
    """Per axis, for an orbit given without a covariance: about an element set's error."""
    velocity_sigma_mps: PositiveFloat = 0.4
    """Likewise; what 5 km of eccentricity or inclination means at GEO."""
    srp_m2_kg: NonNegativeFloat = 0.025
    """B where none is given: a communications satellite's."""
    unknown_srp_sigma_m2_kg: PositiveFloat = 0.03
    """Spans dense rocket bodies to satellites with large arrays."""
    known_srp_sigma_fraction: PositiveFloat = 0.15
    """A stated area and reflectivity are seldom better."""
