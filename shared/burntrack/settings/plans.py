"""How far an operator's planned maneuvers are believed."""

from pydantic import PositiveFloat

from burntrack.settings.group import Probability, SettingsGroup


class PlanSettings(SettingsGroup):
    flown_probability: Probability = 0.95
    """Prior that a plan which was neither replaced nor cancelled is flown."""
    size_fraction: PositiveFloat = 0.03
    """Error of a burn's size: thrusters are calibrated to a few percent."""
    pointing_fraction: PositiveFloat = 0.005
    """What a burn leaks into its other axes: a few tenths of a degree."""
    timing_s: PositiveFloat = 60.0
    """Error of a burn's epoch. Commands are timed to the second, but plans are often quoted to the minute."""
