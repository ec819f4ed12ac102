"""How far the orbit with hindsight looks ahead."""

from pydantic import PositiveFloat, PositiveInt

from burntrack.settings.group import SettingsGroup


class SmoothingSettings(SettingsGroup):
    lag_days: PositiveFloat = 10.0
    """A track is smoothed with the later ones of between this long and twice as long, and is then final. Beyond ten
    days, process noise and maneuvers leave little to gain."""
    lag_tracks: PositiveInt = 6
    """And with at least this many, for an object that is seldom seen: enough to fix an orbit."""
