"""Formats of the field that burntrack knows and does not read, so that it can name them and say what to send."""

import re

from burntrack.errors import InputError
from burntrack.formats.file_contents import UnusableError

_ANGLES = "give angles as TDM, CSV, IOD, MPC or ADES"
_ORBITS = "give orbits as OPM, OEM, OMM or TLE"
_REPACK = "unpack it, or pack it with zip or gzip"

_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"%PDF-": "a PDF document",
    b"SIMPLE  =": "a FITS file; give the angles measured on it",
    b"BZh91AY": f"compressed with bzip2; {_REPACK}",
    b"\xfd7zXZ\0": f"compressed with xz; {_REPACK}",
    b"\x28\xb5\x2f\xfd": f"compressed with Zstandard; {_REPACK}",
    b"7z\xbc\xaf\x27\x1c": f"a 7-Zip archive; {_REPACK}",
    b"Rar!\x1a\x07": f"a RAR archive; {_REPACK}",
    b"\x89HDF\r\n": "an HDF5 file; save the table as CSV",
    b"PAR1\x15": "a Parquet file; save the table as CSV",
    b"SQLite format 3": "an SQLite database; save the table as CSV",
}
# Each pattern matches the start of a line near the top.
_TEXT = {
    r"\d{7}\d{4}\d{12}[\d ]{4}[\d ]{5}\d[1-6]\d{4}": ("the UK (RGO) observation format", "convert it to IOD"),
    r"\d{4} \d{4} \d\.\d{3} \d{4}\s*$": ("the RDE observation format", "convert it to IOD"),
    r"[Hh]1 +(?:CRD|crd) ": ("CRD laser ranging data", _ANGLES),
    r"[Hh]1 +(?:CPF|cpf) ": ("a CPF prediction", _ORBITS),
    r"#[a-d][PV]\d{4} ": ("an SP3 orbit file", _ORBITS),
    r".{60}RINEX VERSION": ("a RINEX file", _ANGLES),
    r"stk\.v\.\d": ("an STK file", _ORBITS),
    r"(?:<> ?)?SP VECTOR/COVARIANCE MESSAGE": ("a vector covariance message (VCM)", _ORBITS),
    r"\$\$SOE": ("a JPL Horizons table", _ORBITS),
    r"\)\)[UCS]\d{22}": ("B3 in its transmission form", "give B3 in its archive form, of 76 columns"),
}
_XML = {
    "html": "a web page, as a failed download leaves it; fetch the file again",
    "votable": "a VOTable, which burntrack does not read; save the table as CSV",
}


def refuse_known_binary(data: bytes) -> None:
    for signature, what in _BINARY.items():
        if data.startswith(signature):
            raise InputError(f"it is {what}")


def refuse_known_text(top_lines: list[str]) -> None:
    for pattern, (what, fix) in _TEXT.items():
        if any(re.match(pattern, line, re.ASCII) for line in top_lines):
            raise UnusableError(f"it is {what}, which burntrack does not read; {fix}")


def refuse_known_xml(root: str) -> None:
    if root in _XML:
        raise UnusableError(f"it is {_XML[root]}")
