"""Numbers and names as people write them, and errors that say where they stand."""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_NAME_CHARACTERS, MOST_VALUE_CHARACTERS

LOST_CHARACTER = "\ufffd"
PLAIN_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2010": "-", "\u2011": "-", "\u202f": " ", "\u2009": " "})

_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
_FORTRAN_AND_COMMA = str.maketrans("dD,", "ee.")
_GROUPED = re.compile(r"[+-]?\d{1,3}([ ,.'\u2019])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+", re.ASCII)
_NO_LABEL = {"", "UNKNOWN", "UNK", "UCT", "NONE", "NULL", "N/A", "NA", "NAN", "#N/A", "-", "?"}
_CATALOG_NUMBER = re.compile(r"(\d\d)[, \u202f]?(\d{3})(?:[.,]0+)?", re.ASCII)
_NUMBER_AS_A_FLOAT = re.compile(r"([1-9]\d{2,8})[.,]0{1,2}", re.ASCII)
_FORBIDDEN_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}
# Invisible, but part of the spelling in Persian and Indic scripts.
_JOINERS = "\u200c\u200d"


@contextmanager
def at(where: str) -> Iterator[None]:
    """Put a place before the message of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def shown(value: object) -> str:
    """A user's value as a message may quote it: short, and with control characters escaped."""
    if not isinstance(value, str):
        return "an object" if isinstance(value, dict) else "a list" if isinstance(value, list) else str(value).lower()
    return repr(value if len(value) <= 60 else value[:57] + "...")


def plain_number(text: str) -> float | None:
    """None if the text is not one decimal number."""
    if len(text) > MOST_VALUE_CHARACTERS or not _NUMBER.fullmatch(text):
        return None
    try:
        return float(text)
    except ValueError:
        return float(text.translate(_FORTRAN_AND_COMMA))


def parse_number(text: str, what: str, lowest: float = -math.inf, highest: float = math.inf) -> float:
    value = plain_number(text)
    if value is None:
        plain = text.translate(PLAIN_SIGNS).strip()
        if len(plain) <= MOST_VALUE_CHARACTERS and (grouped := _GROUPED.fullmatch(plain)):
            plain = plain.replace(grouped[1], "")
        value = plain_number(plain)
    if value is None or not math.isfinite(value):
        raise InputError(f"{what} is {shown(text)}, which is not a finite number; write one like 12.5")
    return check_range(value, what, lowest, highest)


def check_range(value: float, what: str, lowest: float, highest: float) -> float:
    if not lowest <= value <= highest:
        raise InputError(f"{what} is {value:.10g}; it must lie between {lowest:g} and {highest:g}")
    return value


def parse_name(text: str, what: str) -> str:
    """An id or a name, trimmed. It must be short and printable, since it goes into URLs and other files' lines."""
    name = text.strip()
    if len(name) > MOST_NAME_CHARACTERS:
        raise InputError(f"{what} {shown(name)} is longer than {MOST_NAME_CHARACTERS} characters; shorten it")
    if LOST_CHARACTER in name:
        raise InputError(f"{what} {shown(name)} is in a code page that cannot be told; save the file as UTF-8")
    if any(unicodedata.category(each) in _FORBIDDEN_CATEGORIES and each not in _JOINERS for each in name):
        raise InputError(f"{what} {shown(name)} holds a control or invisible character; remove it")
    if name in ("", ".", ".."):
        raise InputError(f"{what} is {shown(name)}; give it a name")
    return unicodedata.normalize("NFC", name)


def parse_object_id(text: str, what: str) -> str:
    """An object's id. A catalog number loses its leading zeros, and what a spreadsheet adds: `37,258` or `634.0`."""
    name = parse_name(text, what)
    if number := _CATALOG_NUMBER.fullmatch(name):
        return str(int(number[1] + number[2]))
    as_a_float = _NUMBER_AS_A_FLOAT.fullmatch(name)
    return as_a_float[1] if as_a_float else name


def parse_label(text: str | None, what: str) -> str | None:
    """An object's id, or None for the usual ways to say that there is none."""
    return None if text is None or text.strip().upper() in _NO_LABEL else parse_object_id(text, what)


def one_line(text: str) -> str:
    """A user's text with line ends and control characters as spaces, so that it cannot add lines to a written file."""
    return "".join(each if each.isprintable() or each in _JOINERS else " " for each in text)
