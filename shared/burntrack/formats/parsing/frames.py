"""The names that files give to frames and equinoxes, and the rotation of each to GCRF.

Observers use more frames than the filter knows: the mean equator and equinox of the date, or of a year such as B1950.
A wrong guess is costly. By 2026 precession has moved the equinox 1,300 arcseconds from J2000, which is 250 km at GEO.
"""

import re
from typing import Literal, NamedTuple

import erfa
import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.angles import directions
from burntrack.astro.constants import DAY_S
from burntrack.astro.frames import Frame, rotation_to_gcrf, state_transform_to_gcrf
from burntrack.astro.time import J2000_JD
from burntrack.errors import InputError
from burntrack.formats.parsing.values import shown


class MeanEquinox(NamedTuple):
    """The mean equator and equinox of a year: Besselian and in the FK4 system before 1984, Julian from then on."""

    year: float


StateFrame = Frame | Literal["MOD"]
SkyFrame = StateFrame | MeanEquinox

_FRAMES: dict[str, StateFrame] = {
    **dict.fromkeys(("GCRF", "GCRS", "ICRF", "ICRF2", "ICRF3", "ICRS"), "GCRF"),
    **dict.fromkeys(("EME2000", "EMEJ2000", "EME2K", "MEME2000", "MEMEJ2000", "J2000", "J2000.0", "J2K"), "EME2000"),
    **dict.fromkeys(("MOD", "MODEARTH", "MEANOFDATE"), "MOD"),
    **dict.fromkeys(("TOD", "TODEARTH", "TRUEOFDATE", "TETE"), "TOD"),
    **dict.fromkeys(("TEME", "TEMEOFDATE"), "TEME"),
}
# Mounts and planetarium programs mean the true equator and equinox of the date by these.
_OF_DATE = ("JNOW", "NOW", "DATE", "OFDATE", "EOD", "APPARENT", "GAPPT")
_EARTH_FIXED = ("ITRF", "ITRS", "ECEF", "WGS84")
_OTHER_EARTH_FIXED = ("EFG", "TDR", "GRC", "GTOD", "PEF")
_YEAR = re.compile(r"[BJ]?((?:18|19|20)\d\d(?:[.,]\d{0,8})?)", re.ASCII)
_FIRST_JULIAN_YEAR = 1984
_LONGEST_NAME = 15


def parse_frame(text: str, what: str) -> StateFrame:
    name = _plain(text)
    if name.startswith(_EARTH_FIXED):
        return "ITRF"
    if name not in _FRAMES:
        raise InputError(f"{what} {shown(text)} is not supported; use GCRF, ICRF, EME2000, J2000, MOD, TOD or TEME")
    return _FRAMES[name]


def parse_sky_frame(text: str, what: str) -> SkyFrame:
    """The frame of right ascensions and declinations, named as a frame or by its equinox."""
    name = _plain(text)
    if name in _OF_DATE:
        return "TOD"
    name = {"FK5": "J2000", "FK4": "B1950"}.get(name, name)
    if year := _YEAR.fullmatch(name):
        return mean_equinox(float(year[1].replace(",", ".")))
    if name in _OTHER_EARTH_FIXED or (frame := parse_frame(text, what)) == "ITRF":
        raise InputError(
            f"{what} {shown(text)} is fixed to the Earth, but right ascension and declination need a frame fixed to "
            "the stars; use ICRF, GCRF, EME2000, TOD or TEME"
        )
    return frame


def names_an_equinox(text: str) -> bool:
    name = _plain(text) if len(text) < _LONGEST_NAME else ""
    return name in _OF_DATE or name in _FRAMES or bool(_YEAR.fullmatch(name))


def mean_equinox(year: float) -> SkyFrame:
    return "EME2000" if year == 2000.0 else MeanEquinox(year)


def state_transform(frame: StateFrame, epoch: float) -> Floats:
    """The (6, 6) matrix that takes a state in `frame` to GCRF."""
    if frame == "MOD":
        return np.asarray(np.kron(np.eye(2), erfa.pmat06(J2000_JD, epoch / DAY_S).T), dtype=np.float64)
    return np.asarray(state_transform_to_gcrf(frame, np.array([epoch]))[0])


def angles_in_gcrf(frame: SkyFrame, epoch: float, ra_rad: Floats, dec_rad: Floats) -> tuple[Floats, Floats]:
    """One track's angles, each (n,). In an hour no frame turns by 0.01 arcseconds, so one epoch serves them all."""
    if frame == "GCRF":
        return ra_rad, dec_rad
    if isinstance(frame, MeanEquinox) and frame.year < _FIRST_JULIAN_YEAR:
        # FK4 has an equinox error and the elliptic terms of aberration in its stars, together about an arcsecond.
        to_1950 = erfa.pmat06(*erfa.epb2jd(1950.0)) @ erfa.pmat06(*erfa.epb2jd(frame.year)).T
        in_fk5 = erfa.fk45z(*_turned(to_1950, ra_rad, dec_rad), erfa.epb(J2000_JD, epoch / DAY_S))
        return angles_in_gcrf("EME2000", epoch, *in_fk5)
    if isinstance(frame, MeanEquinox):
        rotation = erfa.pmat06(*erfa.epj2jd(frame.year)).T
    elif frame == "MOD":
        rotation = erfa.pmat06(J2000_JD, epoch / DAY_S).T
    else:
        rotation = rotation_to_gcrf(frame, np.array([epoch]))[0]
    return _turned(rotation, ra_rad, dec_rad)


def _turned(rotation: Floats, ra_rad: Floats, dec_rad: Floats) -> tuple[Floats, Floats]:
    x, y, z = rotation @ directions(ra_rad, dec_rad).T
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))


def _plain(text: str) -> str:
    return re.sub(r"[ _-]", "", text.upper())
