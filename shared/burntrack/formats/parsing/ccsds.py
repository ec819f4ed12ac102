"""CCSDS messages, KVN or XML, as one stream of keywords and values.

The two encodings hold the same keywords in the same order. Both are reduced to a list of `Entry` here, so that each
kind of message needs only one reader.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from xml.parsers import expat

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_DEPTH, MOST_LINES, MOST_ORBITS, check_count
from burntrack.formats.parsing.values import shown

VERSION_LINE = re.compile(r"[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=", re.IGNORECASE)
MARKERS = ("META_START", "META_STOP", "DATA_START", "DATA_STOP")

_LONGEST_KEYWORD = 200
_KEYWORD = re.compile(rf"[A-Z][A-Z0-9_]{{0,{_LONGEST_KEYWORD - 1}}}")
_XML_MESSAGES = {"TDM", "OPM", "OMM", "OEM", "OCM", "CDM", "AEM", "APM", "ACM", "RDM"}
_XML_BLOCKS = {"METADATA": "META", "DATA": "DATA"}
_XML_GROUPS = {"HEADER", "BODY", "SEGMENT", "USERDEFINEDPARAMETERS", "SPACECRAFTPARAMETERS", "COVARIANCEMATRIX"}


class Entry(NamedTuple):
    where: str
    keyword: str
    value: str = ""
    """With its unit in brackets, where it has one."""


@dataclass
class Message:
    kind: str
    where: str
    entries: list[Entry] = field(default_factory=list)
    closed: bool = False
    """Its end is marked, as in XML, so it cannot have been cut off."""


def kvn_messages(lines: list[str]) -> Iterator[Message]:
    """Whatever stands above the first version line is a title."""
    message = None
    for number, line in enumerate(lines, 1):
        if version := VERSION_LINE.match(line):
            if message:
                yield message
            message = Message(version[1].upper(), f"line {number}")
        elif message and message.kind in ("TDM", "OPM", "OMM") and (line := line.strip()):
            message.entries.append(_kvn_entry(f"line {number}", line))
    if message:
        yield message


def _kvn_entry(where: str, line: str) -> Entry:
    written, equals, value = line.partition("=")
    if equals and (keyword := _as_keyword(written.strip()[: _LONGEST_KEYWORD + 1])):
        return Entry(where, keyword, value.strip())
    if line[:7].upper() == "COMMENT" or line.startswith("#"):
        return Entry(where, "COMMENT", line[7:].strip())
    if line.upper() not in MARKERS:
        raise InputError(f"{where}: {shown(line)} is not KEYWORD = value; the line is damaged or the file is cut off")
    return Entry(where, line.upper())


@lru_cache(maxsize=256)
def _as_keyword(written: str) -> str | None:
    keyword = written.upper()
    return keyword if _KEYWORD.fullmatch(keyword) and not keyword.startswith("COMMENT") else None


def xml_messages(text: str) -> list[Message]:
    reader = _XmlReader()
    document = text.lstrip()
    reader.skipped_lines = text.count("\n", 0, len(text) - len(document))
    try:
        reader.parser.Parse(document, True)
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno + reader.skipped_lines}: the XML is damaged or cut off "
            f"({expat.ErrorString(error.code)})"
        ) from None
    if not reader.messages:
        raise InputError("this XML holds no tdm, opm or omm element")
    return reader.messages


class _XmlReader:
    """Turns elements into the entries that the same message has in KVN."""

    def __init__(self) -> None:
        self.messages: list[Message] = []
        self.skipped_lines = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self._depth = self._elements = 0
        self._message: Message | None = None
        self._text: list[str] | None = None
        self._unit = self._parameter = ""
        self._observation: list[Entry] | None = None

    @property
    def _where(self) -> str:
        return f"line {self.parser.CurrentLineNumber + self.skipped_lines}"

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError(f"{self._where}: XML with a DOCTYPE or entities is refused; remove the <!DOCTYPE ...> part")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].upper()
        self._depth, self._elements = self._depth + 1, self._elements + 1
        if self._depth > MOST_DEPTH:
            raise InputError(f"{self._where}: the XML is nested deeper than {MOST_DEPTH} levels")
        check_count(self._elements, MOST_LINES, "elements")
        self._text, self._unit = [], attributes.get("units", "")
        self._parameter = attributes.get("parameter", "").upper()
        if name in _XML_MESSAGES:
            self._message = Message(name, self._where, closed=True)
            self.messages.append(self._message)
            check_count(len(self.messages), MOST_ORBITS, "messages")
        elif self._message and name in _XML_BLOCKS:
            self._message.entries.append(Entry(self._where, f"{_XML_BLOCKS[name]}_START"))
        elif name == "OBSERVATION":
            self._observation = []

    def _characters(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def _end(self, tag: str) -> None:
        name, text = tag.rpartition(":")[2].upper(), self._text
        self._depth, self._text = self._depth - 1, None
        if self._message is None or name in _XML_MESSAGES:
            self._message = None
        elif name in _XML_BLOCKS:
            self._message.entries.append(Entry(self._where, f"{_XML_BLOCKS[name]}_STOP"))
        elif name == "OBSERVATION":
            self._message.entries += self._observed()
        elif text is not None and name not in _XML_GROUPS:
            value = "".join(text).strip() + (f" [{self._unit}]" if self._unit else "")
            entries = self._message.entries if self._observation is None else self._observation
            keyword = f"{name}_{self._parameter}" if name == "USER_DEFINED" else name
            entries.append(Entry(self._where, keyword, value))

    def _observed(self) -> list[Entry]:
        entries, self._observation = self._observation or [], None
        epochs = [entry.value for entry in entries if entry.keyword == "EPOCH"]
        if len(epochs) != 1 or len(entries) < 2:
            raise InputError(f"{self._where}: an observation needs one EPOCH and a measurement")
        return [entry._replace(value=f"{epochs[0]} {entry.value}") for entry in entries if entry.keyword != "EPOCH"]
