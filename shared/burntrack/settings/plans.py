"""How far an operator's planned maneuvers are believed, and how they are held against the tracks."""

from pydantic import PositiveFloat, PositiveInt

from burntrack.settings.group import Probability, SettingsGroup


class PlanSettings(SettingsGroup):
    flown_probability: Probability = 0.95
    """For predictions: that a plan which was neither replaced nor cancelled is flown."""
    filter_probability: Probability = 0.4
    """The same in the filter. Below a half, so that it takes tracks to raise a maneuver, and a plan alone does not."""
    size_fraction: PositiveFloat = 0.03
    """Error of a burn's size: thrusters are calibrated to a few percent."""
    pointing_fraction: PositiveFloat = 0.005
    """What a burn leaks into its other axes: a few tenths of a degree."""
    timing_s: PositiveFloat = 60.0
    """Error of a burn's epoch. Commands are timed to the second, but plans are often quoted to the minute."""
    revised_share: Probability = 0.15
    """Of plans that are flown, those that were revised on the day without notice."""
    revised_factor: PositiveFloat = 7.0
    """Their errors of size and pointing are this many times larger."""
    revised_timing_s: PositiveFloat = 3600.0
    """And this is the error of their epoch."""
    match_days: PositiveFloat = 1.1
    """A burn this near a planned one may be that one: a missed burn is flown a revolution later."""
    match_factor: PositiveFloat = 2.0
    """Burns that are this many times larger or smaller than a plan's are another maneuver."""
    deciding_tracks: PositiveInt = 2
    """So many tracks after `match_days`, with no such burn, make a plan not flown."""
    least_along_track_mps: PositiveFloat = 0.005
    """Tracks cannot show that a smaller burn was left out. This one drifts by a kilometre a day."""
    least_across_track_mps: PositiveFloat = 0.05
    """Likewise on the other axes, where this one swings by 0.7 km."""
