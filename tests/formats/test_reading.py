"""What holds for every format: encodings, damage, limits and folders."""

import bz2
import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from burntrack.codec import encode
from burntrack.errors import InputError
from burntrack.formats.folders import parsed_files
from burntrack.formats.parsing import limits
from burntrack.formats.reading import read_paths
from burntrack.formats.settings_file import read_settings
from tests.formats.observer_files import OBSERVER_FORMATS
from tests.formats.samples import EVERY_FORMAT, SENSORS, opm, read, refusal, table, tdm, tdm_xml, tle

TOKEN = re.compile(r'([\s,=<>":\[\]{}]+)')
HARMFUL = [
    "",
    "nan",
    "1e999",
    "1e-999",
    "1e300",
    "-1",
    "0",
    "9" * 5000,
    "\0",
    "\u0663",
    "null",
    "true",
    "[]",
    "{}",
    '"',
]


@pytest.mark.parametrize("name", EVERY_FORMAT)
def test_encodings_and_line_ends_change_nothing(name):
    text = EVERY_FORMAT[name].replace("HILL", "Z\xfcrich").replace("SIMSAT", "T\xfcrksat")
    expected = read(text)
    assert "\xfc" in repr(expected)
    encodings = ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")
    for encoding, line_end in zip(encodings, ("\r\n", "\r\n", "\r", "\n\n", "\r\r\n", " \n"), strict=True):
        found = read(("\n" + text).replace("\n", line_end).encode(encoding))
        assert encode([found.sensors, found.orbits, found.tracks]) == encode(
            [expected.sensors, expected.orbits, expected.tracks]
        )
        assert len(found.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("name", OBSERVER_FORMATS)
def test_an_observers_file_survives_windows(name):
    text = OBSERVER_FORMATS[name]
    assert encode(read(text.replace("\n", " \r\n").encode("utf-16"))) == encode(read(text))


@pytest.mark.parametrize(("word", "encoding"), [("\u041f\u0443\u043b\u043a", "cp1251"), ("\u7f8e\u661f", "cp932")])
def test_another_script_in_a_legacy_code_page_passes_in_a_title_but_not_in_a_name(word, encoding):
    assert read(f"{word}\n{SENSORS}".encode(encoding)).sensors == read(SENSORS).sensors
    assert "save the file as UTF-8" in refusal(SENSORS.replace("HILL", word).encode(encoding))


@pytest.mark.parametrize("encoding", ["windows-1251", "GBK", "Shift_JIS", "EUC-KR"])
def test_xml_may_declare_its_code_page(encoding):
    text = tdm_xml().replace("UTF-8", encoding).replace("HILL", "\u041f\u0443\u043b\u043a")
    assert read(text.encode(encoding)).tracks[0].sensor_id == "\u041f\u0443\u043b\u043a"


@st.composite
def damaged(draw, text):
    tokens = TOKEN.split(text)
    for _ in range(draw(st.integers(1, 2))):
        place = draw(st.integers(0, len(tokens) - 1))
        tokens[place] = draw(st.sampled_from(HARMFUL) | st.sampled_from(tokens) | st.text(max_size=3))
    data = "".join(tokens).encode()
    cut = draw(st.integers(0, len(data)))
    return draw(st.sampled_from([data, data, data[:cut], data[:cut] + draw(st.binary(max_size=2)) + data[cut + 1 :]]))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", EVERY_FORMAT | OBSERVER_FORMATS)
@settings(max_examples=40)
@given(data=st.data())
def test_damage_gives_a_clear_error_or_sound_values(name, data):
    try:
        inputs = read(data.draw(damaged((EVERY_FORMAT | OBSERVER_FORMATS)[name])))
    except InputError as error:
        message = str(error)
    else:
        message = "sample: " + " ".join(inputs.notes)
        assert inputs.kinds()
        assert all(np.isfinite(orbit.state).all() for orbit in inputs.orbits)
        assert all((np.diff(each.epochs) > 0).all() and (abs(each.dec_rad) < 1.571).all() for each in inputs.tracks)
    assert "sample: " in message
    assert message.isprintable()
    assert len(message) < 2000


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: bytes(limits.MOST_BYTES + 1), "larger than 64 MiB"),
        (lambda: "\n" * (limits.MOST_LINES + 1), "more than 2,000,000 lines"),
        (lambda: "[" * 100_000, "deeper than 32"),
        (lambda: "<a>" * 100_000, "deeper than 32"),
        (lambda: table("sensor,time,ra,dec" + ",x" * 500), "more than 500 columns"),
        (lambda: table("sensor,time,ra,dec" + ",x" * 400) + "\n" * 200_000, "more than 50,000,000 cells"),
        (lambda: json.dumps([{"ra": 1, str(n): 1} for n in range(1001)]), "different sets of fields"),
        (lambda: bz2.compress(tdm().encode()), "bzip2; unpack it"),
        (lambda: "#dP2026  4 27  0  0  0.00000000\n", "it is an SP3 orbit file, which burntrack does not read"),
        (lambda: "<!DOCTYPE html><html><body>403</body></html>", "a web page, as a failed download leaves it"),
        (lambda: " \n", "empty"),
        (lambda: "[]", "no rows or items"),
        (lambda: "1,2,3\n4,5,6\n", "A table needs a header"),
    ],
)
def test_limits_and_strangers(make, reason):
    assert reason in refusal(make())


@pytest.fixture
def scenario(tmp_path):
    files = {
        "a.tdm": tdm(PARTICIPANT_1="GEO-1", PARTICIPANT_2="HILL", PATH=None),
        "sensors.csv": SENSORS,
        "objects/first": opm(),
        "objects/low.tle": tle(motion="15.50000000"),
        "README.md": table(),
        "notes.txt": "Clear night.\nDATE 20260427",
        "settings.toml": "[tracking]\n",
        "out.json": '{"tracks": [], "maneuvers": []}',
        ".hidden.csv": "junk",
    }
    (tmp_path / "objects").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    # Opening it would fail.
    (tmp_path / "truth.json").symlink_to(tmp_path / "nowhere")
    (tmp_path / "objects/loop").symlink_to(tmp_path)
    return tmp_path


def test_a_folder_gives_its_input_and_notes_the_rest(scenario):
    inputs = read_paths([scenario, scenario / "sensors.csv"])
    assert [(track.sensor_id, track.label) for track in inputs.tracks] == [("HILL", "GEO-1")]
    assert [orbit.object_id for orbit in inputs.orbits] == ["GEO-1"]
    noted = [note.split(":")[0].rpartition("/")[2] for note in inputs.notes]
    assert noted == ["README.md", "notes.txt", "out.json", "settings.toml", "low.tle"]
    assert [file.path.name for file in parsed_files([scenario], [])] == ["a.tdm", "first", "low.tle", "sensors.csv"]


@pytest.mark.parametrize(("name", "text"), [("more.csv", "1,2,3\n"), ("more.txt", tdm()[:-20])])
def test_a_damaged_file_in_a_folder_is_not_passed_over(scenario, name, text):
    (scenario / name).write_text(text)
    with pytest.raises(InputError, match=name):
        read_paths([scenario])


def test_a_missing_path_and_an_empty_folder_are_named(tmp_path):
    for path, reason in ((tmp_path / "typo", "typo: there is no such"), (tmp_path, "no sensors, orbits or tracks")):
        with pytest.raises(InputError, match=reason):
            read_paths([path])


def test_settings_from_a_file_and_overrides(tmp_path):
    path = tmp_path / "settings.toml"
    path.write_bytes('[tracking]\r\nseed = 3\r\nmethod = "shf2"\r\n'.encode("utf-16"))
    assert (read_settings(path).tracking.seed, read_settings(path, seed=0).tracking.seed) == (3, 0)
    assert read_settings(path, seed=0).tracking.method == "shf2"
    assert read_settings(None).tracking.seed == 0


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("seed = 3", "is it tracking.seed?"),
        ("[tracking]\nseed = -1", "tracking.seed is -1"),
        ("[tracking.first_orbit]\nsrp_m2_kg = nan", "srp_m2_kg is nan"),
        ("[tracking.first_orbit]\nsrp_m2_kg = 0,02", "line 2"),
    ],
)
def test_bad_settings(tmp_path, text, reason):
    (path := tmp_path / "settings.toml").write_text(text)
    with pytest.raises(InputError, match=re.escape(reason)):
        read_settings(path)


def test_the_manuals_samples_are_read_whole():
    manual = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
    samples = re.findall(r"```(?:csv|json)\n(.*?)```", manual, re.DOTALL)
    assert [read(sample).notes for sample in samples] == [[]] * 4
