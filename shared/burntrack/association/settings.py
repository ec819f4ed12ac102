"""All tuning values of a catalog."""

from burntrack.tracking.settings import SettingsGroup, TrackingSettings


class Settings(SettingsGroup):
    tracking: TrackingSettings = TrackingSettings()
