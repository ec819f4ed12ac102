"""What counts as a close approach, and which ones are news."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from burntrack.settings.group import Probability, SettingsGroup

LONGEST_SCREENING_DAYS = 30.0
WIDEST_SCREENING_KM = 2000.0


class ApproachSettings(SettingsGroup):
    days: Annotated[float, Field(gt=0.0, le=LONGEST_SCREENING_DAYS)] = 7.0
    """How far ahead the catalog is screened: time to plan a burn, and half a cycle of station keeping."""
    within_km: Annotated[float, Field(gt=0.0, le=WIDEST_SCREENING_KM)] = 50.0
    """A pair that comes this near is listed. An object that drifts by at 0.6 deg a day is this far from the belt."""
    near_miss_km: PositiveFloat = 1.0
    """Nearer than satellites that share a slot are ever flown."""
    oldest_days: PositiveFloat = 60.0
    """An orbit older than this is left out, since it may be degrees off."""
    stay_km: PositiveFloat = 100.0
    """A pair that remains within this distance for `stay_days` is a stay: about the length of a slot."""
    stay_days: PositiveFloat = 3.0
    """An object that drifts at 0.1 deg a day has gone by in less."""
    resident_drift_deg_day: PositiveFloat = 0.05
    """An object that drifts faster is not keeping a slot."""
    newcomer_deg: PositiveFloat = 0.5
    """An object that is further from where it first was has arrived from elsewhere. Slots are narrower."""
    newcomer_days: PositiveFloat = 45.0
    """For so long after it arrived, an object is not yet a neighbour in its slot. Below the habits' `slot_days`."""
    neighbour_sigma_km: PositiveFloat = 5.0
    """A near miss of neighbours counts only if their distance is known this well: about what they keep between them."""
    recent_maneuver_days: PositiveFloat = 14.0
    """How far back a maneuver may be named as an approach's cause: one cycle of station keeping."""
    much_factor: Annotated[float, Field(gt=1.0)] = 2.0
    """One distance is much greater than another if it exceeds it by this factor, and by `much_km` more."""
    much_km: PositiveFloat = 2.0
    """About the error of a well-tracked pair's distance, a week ahead."""
    much_hours: PositiveFloat = 18.0
    """A pass that moves by more is news. Inclined orbits cross twice a day, and the nearer crossing may swap."""
    announce_probability: Probability = 0.5
    """An approach is announced when it is more likely than not to come within `within_km`."""
    near_miss_probability: Probability = 0.01
    """Or when a near miss is this likely, which alone makes news of neighbours in a slot."""
