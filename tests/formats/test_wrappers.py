"""gzip, zip, tar and xlsx."""

import gzip
import io
import tarfile
import zipfile
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from burntrack.errors import InputError
from burntrack.formats import wrappers
from burntrack.formats.reading import read_paths
from tests.formats.samples import POINTS, SENSORS, assert_is_the_track, read, refusal, table, tdm, tle


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def tarred(name, text):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        (entry := tarfile.TarInfo(name)).size = len(text)
        archive.addfile(entry, io.BytesIO(text.encode()))
    return gzip.compress(data.getvalue(), mtime=0)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    with zipfile.ZipFile(data) as archive:
        # Without the time of saving, so that the bytes are the same in every run.
        return zipped({name: archive.read(name) for name in archive.namelist() if name != "docProps/core.xml"})


ROWS = [["sensor", "time", "ra", "dec"], *(["HILL", datetime.fromisoformat(t), ra, dec] for t, ra, dec in POINTS)]
APART = [["sensor", "date", "time", "ra", "dec"], *([name, t.date(), t.time(), *rest] for name, t, *rest in ROWS[1:])]
WRAPPED = {
    "gzip": gzip.compress(tdm().encode("utf-16"), mtime=0),
    "zip": zipped({"night/a.tdm": tdm(), "__MACOSX/._a.tdm": "junk", "truth.json": "junk", "log.txt": "Clear."}),
    "gzip in zip": zipped({"a.csv.gz": gzip.compress(table().encode(), mtime=0)}),
    "tar.gz": tarred("./a.csv", table()),
    "xlsx": workbook(Remarks=[["Clear night"]], Night=[["Night 1"], [], *ROWS]),
    "xlsx with date and time apart": workbook(Night=APART),
}


@pytest.mark.parametrize("name", WRAPPED)
def test_one_track_however_wrapped(name):
    assert_is_the_track(read(WRAPPED[name]))


def test_an_archive_is_read_as_a_folder(tmp_path):
    (tmp_path / "all.zip").write_bytes(zipped({"s.csv": SENSORS, "o.tle": tle(), "t.csv": table(), "sky.png": "x"}))
    inputs = read_paths([tmp_path])
    assert (len(inputs.sensors), len(inputs.orbits), len(inputs.tracks)) == (1, 1, 1)
    assert inputs.notes == [f"{tmp_path}/all.zip: sky.png: passed over, it is not input"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zipped({"a.tdm": tdm(), "b.tdm": tdm()[:-20]}), "sample/b.tdm: line"),
        (workbook(Night=[*ROWS, ["HILL", "soon", 1, 2]]), "sample/Night: line 5: 'soon' is not a time"),
        (gzip.compress(gzip.compress(gzip.compress(WRAPPED["gzip"]))), "within more than 3 archives"),
        (WRAPPED["zip"][:-40], "damaged or cut off"),
        (WRAPPED["gzip"][:-10], "damaged or cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_error_names_the_file_within(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize(
    "data",
    [gzip.compress(bytes(3000)), zipped({"a.csv": "\n" * 1500, "b.csv": "\n" * 1500}), WRAPPED["xlsx"]],
    ids=["gzip", "zip", "xlsx"],
)
def test_the_limit_applies_to_all_that_is_unpacked(data, monkeypatch):
    monkeypatch.setattr(wrappers, "MOST_BYTES", 2000)
    assert "unpacked, it is larger than" in refusal(data)


@pytest.mark.parametrize("name", ["gzip", "zip", "tar.gz", "xlsx"])
@settings(max_examples=30)
@given(place=st.floats(0, 1, exclude_max=True), byte=st.binary(max_size=2))
def test_damage_gives_a_clear_error_or_the_true_track(name, place, byte):
    data, at = WRAPPED[name], int(place * len(WRAPPED[name]))
    try:
        inputs = read(data[:at] + byte + data[at + 1 :])
    except InputError as error:
        message = str(error)
    else:
        message = "sample"
        assert_is_the_track(inputs)
    assert "sample" in message
    assert message.isprintable()
