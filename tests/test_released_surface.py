"""A program that was written against a release keeps working."""

from tests.released_surface import RELEASED, surface


def test_no_released_command_option_route_field_setting_or_python_name_is_gone():
    released = set(RELEASED.read_text().splitlines())
    assert {line.split()[0] for line in released} == {"command", "route", "setting", "variable", "python"}
    assert sorted(released - surface()) == []
