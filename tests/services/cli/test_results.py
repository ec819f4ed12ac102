"""What the command says of a result."""

from collections import Counter

from burntrack_cli.results import print_warnings


def test_mostly_uncorrelated_tracks_get_a_hint_unless_a_sensors_warning_says_more(capsys):
    statuses = Counter(correlated=1, uncorrelated=5)
    print_warnings([], statuses)
    assert "most tracks fit no object" in capsys.readouterr().err
    print_warnings([{"sensor_id": "ROOF", "warnings": ["wrong site"]}], statuses)
    assert capsys.readouterr().err == "warning: sensor ROOF: wrong site\n"
