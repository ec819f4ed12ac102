"""How far a first orbit is trusted."""

from pydantic import NonNegativeFloat, PositiveFloat

from burntrack.settings.group import Probability, SettingsGroup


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
    wrong_probability: Probability = 0.06
    """Prior that a first orbit is far worse than it claims: of a wrong frame or year, or with a hopeful sigma."""
    wrong_sigmas_km: tuple[PositiveFloat, ...] = (3.0, 30.0, 300.0, 10_000.0)
    """By how much it then is, in each element and in a day's drift."""
    restart_sigma_km: PositiveFloat = 40.0
    """Likewise for the orbit that takes the place of a wrong one: so wide that the tracks alone decide."""
    newer_factor: PositiveFloat = 3.0
    """Of several first orbits, one from after the first track counts as this many times further away."""
    oldest_days: PositiveFloat = 1000.0
    """An orbit further than this from a night says nothing of it, and would take long to propagate."""
