"""Where one track ends and the next begins."""

from tests.formats.samples import moving, read, table


def test_rows_without_ids_are_split_at_gaps_and_at_jumps_to_a_neighbour():
    rows = moving(0, 5, 100.0) + moving(100, 4, 100.05) + moving(1000, 3, 100.05) + moving(9000, 1, 100.0)
    assert [len(track.epochs) for track in read(table(rows=reversed(rows))).tracks] == [5, 4, 3, 1]


def test_one_bad_point_does_not_split_a_track():
    rows = moving(0, 3, 100.0) + moving(60, 1, 100.05) + moving(80, 3, 100.0)
    assert [len(track.epochs) for track in read(table(rows=rows)).tracks] == [7]


def test_a_track_id_holds_its_rows_together_and_is_the_sensors_own():
    rows = [(*row, "7", "") for row in moving(0, 3, 100.0)] + [(*row, "7", "00634") for row in moving(900, 2, 100.0)]
    text = table("sensor,time,ra,dec,track_id,object", rows)
    tracks = read(text + text.replace("HILL", "DALE")).tracks
    assert [(each.sensor_id, each.track_id, each.label, len(each.epochs)) for each in tracks] == [
        ("HILL", "7", "634", 5),
        ("DALE", "7", "634", 5),
    ]


def test_a_true_track_near_the_equinox_is_not_mistaken_for_radians_or_hours():
    assert len(read(table(rows=moving(0, 5, 1.0, 0.5))).tracks) == 1
