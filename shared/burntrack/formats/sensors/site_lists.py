"""The public lists of observing sites: the Minor Planet Center's ObsCodes, and the satellite observers' sites.txt.

Both give a place and no noise. They hold thousands of sites, so a site becomes a sensor only when a track names it.
"""

import math
import re
from collections.abc import Callable

from burntrack.errors import InputError
from burntrack.formats.file_contents import Found
from burntrack.formats.parsing.limits import MOST_SENSORS, check_count
from burntrack.formats.parsing.values import at, parse_number, shown
from burntrack.formats.sensors.places import Place, earth_fixed_place, geodetic_place

_NUMBER = r"[+-]?\d+(?:\.\d*)?"
# The code, the longitude, and rho cos phi' and rho sin phi'. The numbers may touch, so they are cut by column.
OBSCODES_LINE = re.compile(r"([0-9A-Z]\d\d) ([ \d]{2}\d\.[\d ]{5})([01]\.[\d ]{6})([+-][01]\.[\d ]{1,6})", re.ASCII)
# The station, the observer's initials, latitude, longitude and height.
SITES_LINE = re.compile(rf"\s*(\d{{4}})\s+[^\s\d]\S?\s+({_NUMBER})\s+({_NUMBER})\s+({_NUMBER})(?:\s|$)", re.ASCII)

_WITHOUT_A_PLACE = re.compile(r"[0-9A-Z]\d\d(?: {20}|\s*$| +0\.0+ ?0\.0+ *[+-]0\.0+)")
_EARTH_RADIUS_M = 6_378_137.0


def read_obscodes(lines: list[str], found: Found) -> None:
    """Spacecraft, roving observers and the geocentre have codes too, but no place."""
    lines = ["" if _WITHOUT_A_PLACE.match(line) else line for line in lines]
    _read_sites(lines, OBSCODES_LINE, _from_parallax_constants, found)


def read_sites_txt(lines: list[str], found: Found) -> None:
    _read_sites(lines, SITES_LINE, geodetic_place, found)


def _read_sites(
    lines: list[str], pattern: re.Pattern[str], place_of: Callable[[float, float, float], Place], found: Found
) -> None:
    """A list is a catalog: a bad line costs only its own site."""
    places: dict[str, Place] = {}
    for number, line in enumerate(lines, 1):
        site = pattern.match(line)
        if not site and not re.match(r"\s*[0-9A-Z]\d\d", line):
            continue
        with found.catalog_entry(), at(f"line {number}"):
            if not site:
                raise InputError(f"{shown(line)} is not in the columns of the other sites")
            place = place_of(*(parse_number(text.strip(), "a coordinate") for text in site.groups()[1:]))
            if places.setdefault(site[1], place) != place:
                raise InputError(f"site {site[1]} stands earlier in the list, at another place")
        check_count(len(places), MOST_SENSORS, "sites")
    found.listed_sites += [place.as_sensor(code) for code, place in places.items()]


def _from_parallax_constants(longitude_deg: float, from_axis: float, from_equator: float) -> Place:
    """The two distances are in equatorial radii of the Earth."""
    longitude = math.radians(longitude_deg)
    direction = from_axis * math.cos(longitude), from_axis * math.sin(longitude), from_equator
    return earth_fixed_place(*(_EARTH_RADIUS_M * each for each in direction))
