"""What the formats of one observation to a line share: telling records from prose, and digits without separators."""

import re
from collections.abc import Iterator, Sequence

from burntrack.errors import InputError
from burntrack.formats.parsing.values import shown

# Every record has a time and two angles. No title or remark has this many digits.
_FEWEST_DIGITS_OF_A_RECORD = 20


def record_lines(
    lines: list[str], pattern: re.Pattern[str], layout: str, notes: list[str], headers: tuple[str, ...] = ()
) -> Iterator[tuple[str, re.Match[str]]]:
    """The place and the match of each record. Prose between them is noted, and a damaged record is an error.

    `layout` names the format in messages. Lines that begin with `#` or one of `headers` are passed over in silence.
    """
    prose = []
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith(("#", *headers)):
            continue
        if record := pattern.match(line[:1000].expandtabs().rstrip()):
            yield f"line {number}", record
            continue
        digits = sum(character.isdigit() for character in line[:200])
        ends_unfinished = number == len(lines) and 2 * digits >= len(line.replace(" ", ""))
        if digits >= _FEWEST_DIGITS_OF_A_RECORD or ends_unfinished:
            raise InputError(
                f"line {number}: {shown(line)} is not in the columns of {layout}; it is damaged or cut off, or its "
                "spaces were changed"
            )
        prose.append(f"line {number}")
    if prose:
        notes.append(f"{listed(prose)}: passed over, not {layout}")


def listed(places: Sequence[str], most: int = 10) -> str:
    more = f" and {len(places) - most:,} more" if len(places) > most else ""
    return ", ".join(places[:most]) + more


def packed_value(text: str, layout: str, what: str) -> tuple[float, float]:
    """The value of digits without separators, in the unit of the first two, and the value of the last digit given.

    `layout` has a letter for each digit: `HHMMSSs` is hours, minutes, seconds and tenths, and `DDdddd` is degrees with
    four decimals. Digits at the end may be blank.
    """
    digits = text.rstrip()
    if len(digits) < 2 or not (digits.isascii() and digits.isdigit()):
        raise InputError(f"{what} is {shown(text)}; write digits as {layout}")
    whole_digits = sum(letter.isupper() for letter in layout)
    padded = digits.ljust(len(layout), "0")
    first, *sixtieths = (int(padded[start : start + 2]) for start in range(0, whole_digits, 2))
    if any(part > 60 for part in sixtieths):
        raise InputError(f"{what} is {shown(text)}, with more than 60 minutes or seconds; write it as {layout}")
    value = first + sum(part / 60.0**place for place, part in enumerate(sixtieths, 1))
    value += float(f"0.{padded[whole_digits:]}") / 60.0 ** len(sixtieths)
    if len(digits) >= whole_digits:
        return value, 10.0 ** (whole_digits - len(digits)) / 60.0 ** len(sixtieths)
    return value, 10.0 ** (len(digits) % 2) / 60.0 ** ((len(digits) - 1) // 2)
