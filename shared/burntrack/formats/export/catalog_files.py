"""The files that hold many objects, written a piece at a time. Each ends with remarks on what is amiss in it."""

import io
import re
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from pathlib import PurePath
from typing import IO, Any, Literal, NamedTuple
from xml.sax.saxutils import escape

from burntrack.formats.folders import may_be_input

CatalogFormat = Literal["tle", "omm", "oem"]
Texts = Iterable[tuple[str, str]]
"""Each object's id, and its own file."""

LEFT_OUT, POOR_FIT = "left out: ", "poor fit: "
"""How a remark begins."""
_REMARK_LINE = re.compile(rf"(?:# |<!-- )?((?:{LEFT_OUT}|{POOR_FIT}).*?)(?: -->)?")
_LEFT_OUT_FILE = "left-out.log"
_LONGEST_STEM = 100
_OMM_DATA_BLOCKS = ("meanElements", "tleParameters", "userDefinedParameters")


class CatalogFile(NamedTuple):
    name: str
    media_type: str
    pieces: Callable[[Texts, Sequence[str]], Iterator[bytes]]
    """The second argument, the remarks, is read only after the first has ended."""


def remarks_of(file: IO[bytes], chosen: CatalogFormat) -> list[str]:
    if chosen == "oem":
        with zipfile.ZipFile(file) as archive:
            file = io.BytesIO(archive.read(_LEFT_OUT_FILE) if _LEFT_OUT_FILE in archive.namelist() else b"")
    # An object's name may begin like such a line, but in an element set it has no comment sign before it.
    lines = (line.decode().rstrip("\n") for line in file if chosen != "tle" or line.startswith(b"#"))
    return [found[1] for line in lines if (found := _REMARK_LINE.fullmatch(line))]


def _three_line_sets(texts: Texts, remarks: Sequence[str]) -> Iterator[bytes]:
    yield from (text.encode() for _, text in texts)
    yield from (f"# {remark}\n".encode() for remark in remarks)


def _combined_ndm(texts: Texts, remarks: Sequence[str]) -> Iterator[bytes]:
    """CCSDS 505.0-B has a form for several messages only in XML."""
    yield b'<?xml version="1.0" encoding="UTF-8"?>\n<ndm>\n'
    yield from (_omm_element(text).encode() for _, text in texts)
    # Two hyphens would end the comment.
    yield from (f"<!-- {re.sub('-(?=-)', '- ', remark)} -->\n".encode() for remark in remarks)
    yield b"</ndm>\n"


def _omm_element(kvn: str) -> str:
    """From `ccsds.omm_text`, whose paragraphs are the blocks that XML has, with the same keywords in the same order."""
    (version, *header), metadata, *blocks = (block.split("\n") for block in kvn.rstrip("\n").split("\n\n"))
    data = "".join(_xml_block(name, lines) for name, lines in zip(_OMM_DATA_BLOCKS, blocks, strict=True))
    return (
        f'<omm id="CCSDS_OMM_VERS" version="{version.split()[-1]}">\n{_xml_block("header", header)}<body><segment>\n'
        f"{_xml_block('metadata', metadata)}<data>\n{data}</data>\n</segment></body></omm>\n"
    )


def _xml_block(name: str, lines: Iterable[str]) -> str:
    elements = []
    for line in lines:
        keyword, _, value = line.partition(" " if line.startswith("COMMENT ") else " = ")
        if name == "meanElements":
            value = value.partition(" [")[0]  # The standard fixes the units.
        if keyword.startswith("USER_DEFINED_"):
            parameter = keyword.removeprefix("USER_DEFINED_")
            elements.append(f'<USER_DEFINED parameter="{parameter}">{escape(value)}</USER_DEFINED>')
        else:
            elements.append(f"<{keyword}>{escape(value)}</{keyword}>")
    return f"<{name}>{''.join(elements)}</{name}>\n"


class _Pipe(io.RawIOBase):
    """Cannot seek, so zipfile never goes back to what was taken out."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: Any) -> int:
        self._held += data
        return memoryview(data).nbytes

    def take(self) -> bytes:
        held, self._held = self._held, bytearray()
        return bytes(held)


def _zip_of_oems(texts: Texts, remarks: Sequence[str]) -> Iterator[bytes]:
    taken: set[str] = set()
    with zipfile.ZipFile(pipe := _Pipe(), "w") as archive:
        for object_id, text in texts:
            _add(archive, _member_name(object_id, taken), text)
            yield pipe.take()
        if remarks:
            _add(archive, _LEFT_OUT_FILE, "".join(f"{remark}\n" for remark in remarks))
    yield pipe.take()


def _add(archive: zipfile.ZipFile, name: str, text: str) -> None:
    member = zipfile.ZipInfo(name, time.localtime()[:6])
    member.external_attr = 0o100644 << 16  # A plain file that all may read.
    archive.writestr(member, text, zipfile.ZIP_DEFLATED)


def _member_name(object_id: str, taken: set[str]) -> str:
    """Safe to unpack, and distinct also on a disk that ignores case."""
    stem = re.sub(r"[^A-Za-z0-9_-]", "_", object_id).lstrip("_-")[:_LONGEST_STEM] or "object"
    names = (f"{stem}.oem" if number == 1 else f"{stem}-{number}.oem" for number in count(1))
    name = next(name for name in names if name.lower() not in taken and may_be_input(PurePath(name)))
    taken.add(name.lower())
    return name


CATALOG_FILES: dict[CatalogFormat, CatalogFile] = {
    "tle": CatalogFile("catalog.tle", "text/plain", _three_line_sets),
    "omm": CatalogFile("catalog.xml", "application/xml", _combined_ndm),
    "oem": CatalogFile("catalog.zip", "application/zip", _zip_of_oems),
}
