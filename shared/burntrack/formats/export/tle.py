"""An element set as a name line and two lines."""

import zlib

from burntrack.astro.constants import DAY_S
from burntrack.astro.element_sets import ElementSet
from burntrack.astro.time import to_calendar
from burntrack.errors import InputError
from burntrack.formats.orbits.tle import checksum
from burntrack.formats.parsing.values import one_line
from burntrack.object_names import ALPHA5_LETTERS, Identity

STAND_IN_NUMBERS = range(90_000, 100_000)
"""The public catalog leaves these free."""

_NAME_LENGTH = 24
_LAST_YEAR = 2056
_LARGEST_ALPHA5 = (10 + len(ALPHA5_LETTERS)) * 10_000 - 1


def catalog_number_for(identity: Identity, in_a_tle: bool) -> int:
    """Its own, if it has one that fits. Else a stand-in."""
    number = identity.catalog_number
    if number is None or (in_a_tle and number > _LARGEST_ALPHA5):
        return STAND_IN_NUMBERS[zlib.crc32(identity.object_id.encode()) % len(STAND_IN_NUMBERS)]
    return number


def stand_in_note(number: int) -> str:
    return f"Catalog number {number} is a stand-in, and may be another object's too. Add the true one as an alias"


def tle_text(identity: Identity, elements: ElementSet, catalog_number: int) -> str:
    day, seconds = to_calendar(elements.epoch + 1e-6)
    if day.year > _LAST_YEAR:
        raise InputError(f"a TLE's year ends at {_LAST_YEAR}; ask for an OMM")
    number, designator = _alpha5(catalog_number), (identity.designator or "")[2:].replace("-", "")
    epoch = f"{day:%y}{day.timetuple().tm_yday + seconds / DAY_S:012.8f}"
    lines = (
        f"1 {number}U {designator:8} {epoch}  .00000000  00000+0 {_with_exponent(elements.bstar)} 0  999",
        f"2 {number} {elements.inclination_deg:8.4f} {elements.node_deg:8.4f} {round(elements.eccentricity * 1e7):07d} "
        f"{elements.perigee_deg:8.4f} {elements.mean_anomaly_deg:8.4f} {elements.mean_motion_rev_day:11.8f}    0",
    )
    title = one_line(identity.name or identity.object_id)[:_NAME_LENGTH].strip()
    # A name must not pass for a numbered line or a comment.
    if title.startswith(("0 ", "1 ", "2 ", "#", "<", "{", "[")):
        title = f"0 {title}"
    return "".join(f"{line}\n" for line in (title, *(line + checksum(line) for line in lines)))


def _with_exponent(value: float) -> str:
    """-0.11606e-4 is `-11606-4`."""
    if abs(value) < 1e-10:
        return " 00000+0"
    digits, exponent = f"{value: .4e}".replace(".", "").split("e")
    return f"{digits}{int(exponent) + 1:+d}"


def _alpha5(number: int) -> str:
    return f"{number:05d}" if number < 100_000 else f"{ALPHA5_LETTERS[number // 10_000 - 10]}{number % 10_000:04d}"
