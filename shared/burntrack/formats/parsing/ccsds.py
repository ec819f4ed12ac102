"""CCSDS messages, KVN or XML, as one stream of keywords and values.

The two encodings hold the same keywords in the same order. Both are reduced to a list of `Entry` here, so that each
kind of message needs only one reader.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_ORBITS, check_count
from burntrack.formats.parsing.values import shown
from burntrack.formats.parsing.xml_elements import ElementReader

VERSION_LINE = re.compile(r"[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=", re.IGNORECASE)
MARKERS = ("META_START", "META_STOP", "DATA_START", "DATA_STOP")
NUMBERS = "a line of numbers"
"""The keyword given to the lines of an OEM in KVN that have none."""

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
    damage: str | None = None
    """What is wrong with its first line that is no entry. The messages after it may still be sound."""

    def check_whole(self) -> None:
        if self.damage:
            raise InputError(self.damage)


def kvn_messages(lines: list[str]) -> Iterator[Message]:
    """Whatever stands above the first version line is a title."""
    message = None
    for number, line in enumerate(lines, 1):
        if version := VERSION_LINE.match(line):
            if message:
                yield message
            message = Message(version[1].upper(), f"line {number}")
        elif message and message.kind in ("TDM", "OPM", "OMM", "OEM") and (line := line.strip()):
            if entry := _kvn_entry(f"line {number}", line, message.kind):
                message.entries.append(entry)
            elif not message.damage:
                message.damage = (
                    f"line {number}: {shown(line)} is not KEYWORD = value; the line is damaged or the file is cut off"
                )
    if message:
        yield message


def _kvn_entry(where: str, line: str, kind: str) -> Entry | None:
    written, equals, value = line.partition("=")
    if equals and (keyword := _as_keyword(written.strip()[: _LONGEST_KEYWORD + 1])):
        return Entry(where, keyword, value.strip())
    if line[:7].upper() == "COMMENT" or line.startswith("#"):
        return Entry(where, "COMMENT", line[7:].strip())
    if line.upper() in MARKERS or (kind == "OEM" and line.upper() in ("COVARIANCE_START", "COVARIANCE_STOP")):
        return Entry(where, line.upper())
    return Entry(where, NUMBERS, line) if kind == "OEM" and not line[0].isalpha() else None


@lru_cache(maxsize=256)
def _as_keyword(written: str) -> str | None:
    keyword = written.upper()
    return keyword if _KEYWORD.fullmatch(keyword) and not keyword.startswith("COMMENT") else None


def xml_messages(text: str) -> list[Message]:
    reader = _XmlReader()
    reader.read(text)
    if not reader.messages:
        raise InputError("this XML holds no tdm, opm, oem, omm or ades element")
    return reader.messages


class _XmlReader(ElementReader):
    """Turns elements into the entries that the same message has in KVN."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[Message] = []
        self._message: Message | None = None
        self._unit = self._parameter = ""
        self._observation: list[Entry] | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name, self._unit = name.upper(), attributes.get("units", "")
        self._parameter = attributes.get("parameter", "").upper()
        if name in _XML_MESSAGES:
            self._message = Message(name, self.where, closed=True)
            self.messages.append(self._message)
            check_count(len(self.messages), MOST_ORBITS, "messages")
        elif self._message and name in _XML_BLOCKS:
            self._message.entries.append(Entry(self.where, f"{_XML_BLOCKS[name]}_START"))
        elif name == "OBSERVATION":
            self._observation = []

    def end(self, name: str, text: str | None) -> None:
        name = name.upper()
        if self._message is None or name in _XML_MESSAGES:
            self._message = None
        elif name in _XML_BLOCKS:
            self._message.entries.append(Entry(self.where, f"{_XML_BLOCKS[name]}_STOP"))
        elif name == "OBSERVATION":
            self._message.entries += self._observed()
        elif text is not None and name not in _XML_GROUPS:
            entries = self._message.entries if self._observation is None else self._observation
            keyword = f"{name}_{self._parameter}" if name == "USER_DEFINED" else name
            entries.append(Entry(self.where, keyword, f"{text} [{self._unit}]" if self._unit else text))

    def _observed(self) -> list[Entry]:
        entries, self._observation = self._observation or [], None
        epochs = [entry.value for entry in entries if entry.keyword == "EPOCH"]
        if len(epochs) != 1 or len(entries) < 2:
            raise InputError(f"{self.where}: an observation needs one EPOCH and a measurement")
        return [entry._replace(value=f"{epochs[0]} {entry.value}") for entry in entries if entry.keyword != "EPOCH"]
