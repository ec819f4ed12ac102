"""All tuning values of a catalog."""

from burntrack.settings_group import SettingsGroup
from burntrack.tracking.settings import TrackingSettings


class Settings(SettingsGroup):
    tracking: TrackingSettings = TrackingSettings()
