"""XML as a stream of elements, within the limits on size and depth, and without entities."""

import re
from abc import ABC, abstractmethod
from xml.parsers import expat

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_DEPTH, MOST_LINES, check_count

_FIRST_TAG = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->|<![^>]*+>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)


def root_name(text: str) -> str:
    """The name of the outermost element, in lower case and without a namespace. Empty if there is none."""
    root = _FIRST_TAG.match(text[:10_000])
    return root[1].lower() if root else ""


class ElementReader(ABC):
    """Calls `start` and `end` for each element, by its name without a namespace."""

    def __init__(self) -> None:
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._skipped_lines = self._depth = self._elements = 0
        self._text: list[str] | None = None

    @abstractmethod
    def start(self, name: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def end(self, name: str, text: str | None) -> None:
        """`text` is None for an element that holds other elements."""

    @property
    def where(self) -> str:
        return f"line {self._parser.CurrentLineNumber + self._skipped_lines}"

    def read(self, text: str) -> None:
        document = text.lstrip()
        self._skipped_lines = text.count("\n", 0, len(text) - len(document))
        try:
            self._parser.Parse(document, True)
        except expat.ExpatError as error:
            raise InputError(
                f"line {error.lineno + self._skipped_lines}: the XML is damaged or cut off "
                f"({expat.ErrorString(error.code)})"
            ) from None

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError(f"{self.where}: XML with a DOCTYPE or entities is refused; remove the <!DOCTYPE ...> part")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth, self._elements, self._text = self._depth + 1, self._elements + 1, []
        if self._depth > MOST_DEPTH:
            raise InputError(f"{self.where}: the XML is nested deeper than {MOST_DEPTH} levels")
        check_count(self._elements, MOST_LINES, "elements")
        self.start(tag.rpartition(":")[2], attributes)

    def _characters(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def _end(self, tag: str) -> None:
        text = None if self._text is None else "".join(self._text).strip()
        self._depth, self._text = self._depth - 1, None
        self.end(tag.rpartition(":")[2], text)
