"""Bytes to text, however they were saved.

A byte-order mark or an XML declaration is believed. Unmarked text is tried as UTF-8, and then as Windows-1252.
"""

import codecs
import re

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_LINES, check_count, check_size
from burntrack.formats.parsing.values import LOST_CHARACTER

# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(
    rb"""\s{0,99}<\?xml[^>]{0,99}?encoding\s?=\s?["']((?:iso|windows|cp|latin|koi|gb|big|shift|euc|ks)[\w-]{1,12})""",
    re.I,
)
_NOT_ASCII = re.compile("[^\x00-\x7f]+")
# Python keeps a byte that is not UTF-8 as U+DC00 plus its value.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252")
    for byte in (*b"\x80\x8a\x8c\x8e\x91\x92\x93\x94\x96\x97\x9a\x9c\x9e\xa0\xb0\xb2\xb5\xba", *range(0xC0, 0x100))
}
_MOST_ACCENTS_IN_A_ROW = 2
_LINE_END = re.compile("\r{1,2}\n|[\r\x85\u2028\u2029]")


def decode(data: bytes, notes: list[str]) -> str:
    """The file's text, with every line end as a line feed. A guess at the code page goes in the notes."""
    check_size(len(data))
    # Joined files have byte-order marks inside, and DOS ends a file with Ctrl-Z.
    text = _decoded(data, notes).replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")
    check_count(max(text.count("\n"), text.count("\r") // 2), MOST_LINES, "lines")
    if "\r" in text or not text.isascii():
        text = _LINE_END.sub("\n", text)
    check_count(text.count("\n"), MOST_LINES, "lines")
    if "\0" in text:
        raise InputError(f"line {line_at(text, text.index(chr(0)))}: a NUL byte; the file is damaged, or is not text")
    return text


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _decoded(data: bytes, notes: list[str]) -> str:
    marked = _marked_encoding(data)
    try:
        return data.decode(marked or "utf-8")
    except LookupError:
        raise InputError(f"its encoding {marked!r} is unknown; save it as UTF-8") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if marked not in (None, "utf-8"):
            raise InputError(f"line {line}: not valid {marked}; the file is damaged or cut off") from None
    if b"\0" in data:
        raise InputError("it is not text; give a text file, a workbook, or a zip or gzip of them")
    notes.append(f"line {line}: not UTF-8, so read as Windows-1252; if a name looks wrong, save the file as UTF-8")
    return _NOT_ASCII.sub(lambda run: _as_western(run[0]), data.decode("utf-8", errors="surrogateescape"))


def _as_western(run: str) -> str:
    """A run of bytes that are not ASCII, read as Windows-1252 if it looks like an accent or two.

    A longer run is in another script's code page. It becomes `LOST_CHARACTER`, which passes in a comment but not in a
    name.
    """
    strays = _STRAY_BYTE.findall(run)
    if len(strays) > _MOST_ACCENTS_IN_A_ROW or not all(ord(stray) in _WESTERN for stray in strays):
        return LOST_CHARACTER
    return run.translate(_WESTERN)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 4 * letters.count(0) < len(letters):
            return encoding
    declared = _DECLARED.match(data)
    return declared[1].decode() if declared else None
