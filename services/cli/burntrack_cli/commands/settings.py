"""burntrack settings"""

from burntrack_cli.options import SettingsFile


def show_settings(settings: SettingsFile = None) -> None:
    """Print every tuning value, with its reason, as TOML."""
    from burntrack.formats.export.settings import settings_toml
    from burntrack.formats.settings_file import read_settings

    print(settings_toml(read_settings(settings)), end="")
