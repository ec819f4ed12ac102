import pytest

from burntrack.formats.export.settings import settings_toml
from burntrack.formats.settings_file import read_settings
from burntrack.settings.cataloging import Settings
from burntrack.settings.group import SettingsGroup


@pytest.mark.parametrize("changes", [{}, {"tracking": {"method": "shf2", "full": {"sources": ["burns"]}}}])
def test_printed_settings_read_back_the_same(tmp_path, changes):
    settings = Settings.model_validate(changes)
    (tmp_path / "settings.toml").write_text(settings_toml(settings))
    assert read_settings(tmp_path / "settings.toml") == settings


def unexplained(group):
    for name, value in group:
        if isinstance(value, SettingsGroup):
            yield from unexplained(value)
        elif not type(group).model_fields[name].description:
            yield name


def test_every_setting_gives_its_reason():
    assert list(unexplained(Settings())) == []
