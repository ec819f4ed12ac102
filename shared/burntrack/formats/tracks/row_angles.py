"""The angles of a table's row, and the columns that say what they mean.

A column that changes their meaning is used or refused. It is never merely listed as not used: angles of date read as
J2000 are 250 km off at GEO, and the run would go on without a word.
"""

import re

from burntrack.errors import InputError
from burntrack.formats.parsing.angles import Angle, looks_packed, parse_declination, parse_right_ascension, unpacked
from burntrack.formats.parsing.frames import MeanEquinox, SkyFrame, names_an_equinox, parse_sky_frame
from burntrack.formats.parsing.records import Fields, squashed
from burntrack.formats.parsing.values import plain_number, shown
from burntrack.formats.parsing.vocabulary import CHANGES_THE_MEANING
from burntrack.formats.sensors.rows import parse_convention
from burntrack.inputs import AngleConvention

_FURTHER_COLUMNS = (
    "angle_type",
    "angle_unit",
    *(f"{angle}_{part}" for angle in ("ra_deg", "dec_deg") for part in ("sign", "minutes", "unit")),
)
_IMAGE_SUFFIXES = (".fits", ".fit", ".fts", ".fz")
_FRAME_IN_A_NAME = re.compile(r"jnow|ofdate|app|1950|j?2000|icr[fs]")
_UNITS = {"deg": "deg", "degree": "deg", "degrees": "deg", "rad": "rad", "radian": "rad", "radians": "rad"}
_RA_UNITS = _UNITS | {"h": "hours", "hour": "hours", "hours": "hours", "hms": "hms"}
_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")
# What a column that burntrack does not read may say, and leave the angles as it takes them. By default, no or zero.
_AS_ASSUMED = {"refrac": (*_YES, "applied", "corrected", "removed"), "precess": ("j2000",)}


def row_angles(fields: Fields) -> tuple[Angle, Angle, bool]:
    """Right ascension and declination, and whether their unit is beyond doubt."""
    if fields.has_any(_FURTHER_COLUMNS):
        if (kind := fields.optional_text("angle_type")) and squashed(kind) != "radec":
            raise InputError(f"the angles are {shown(kind)}; burntrack reads only right ascension and declination")
        ra, dec = fields.sexagesimal("ra_deg"), fields.sexagesimal("dec_deg")
        ra_unit, dec_unit = _unit(fields, "ra_deg", _RA_UNITS), _unit(fields, "dec_deg", _UNITS)
    else:
        ra, dec = fields.text("ra_deg"), fields.text("dec_deg")
        ra_unit, dec_unit = fields.unit("ra_deg"), fields.unit("dec_deg")
    # Near zero a packed angle without its leading zeros looks like a plain one, but then the other angle shows it.
    sexagesimal = ra_unit in ("hms", "dms"), dec_unit == "dms"
    if (sexagesimal[0] and looks_packed(ra, 2 if ra_unit == "hms" else 3)) or (sexagesimal[1] and looks_packed(dec, 2)):
        ra, dec = unpacked(ra) if sexagesimal[0] else ra, unpacked(dec) if sexagesimal[1] else dec
    unit_stated = ra_unit in ("hours", "rad") or plain_number(ra) is None
    return parse_right_ascension(ra, ra_unit), parse_declination(dec, dec_unit), unit_stated


def frame_statements(fields: Fields) -> tuple[str | None, ...]:
    """What a row says of its frame: in the name of its RA column, and in its frame, equinox and epoch columns."""
    frame, epoch = fields.optional_text("frame"), fields.optional_text("epoch")
    # To an observer a frame may also be an image, which this column then numbers or names.
    is_image = frame and (frame.isdigit() or frame.lower().endswith(_IMAGE_SUFFIXES))
    return (
        fields.name("ra_deg"),
        None if is_image else frame,
        fields.optional_text("coordinate_system"),
        fields.optional_text("equinox"),
        epoch if epoch and names_an_equinox(epoch) else None,
    )


def row_frame(ra_name: str | None, *stated: str | None) -> SkyFrame:
    """The one frame that `frame_statements` agree on."""
    in_name = _FRAME_IN_A_NAME.search(squashed(ra_name or ""))
    texts = [text for text in stated if text]
    # FK4 and FK5 are systems, which leave the equinox open.
    texts = [text for text in texts if text.upper() not in ("FK4", "FK5")] or texts
    frames = [parse_sky_frame(text, "frame") for text in texts]
    if in_name:
        of_date = in_name[0] in ("jnow", "ofdate", "app")
        frames.append("TOD" if of_date else MeanEquinox(1950.0) if in_name[0] == "1950" else "GCRF")
        texts.append(ra_name or "")
    # J2000 and ICRF are 0.02 arcseconds apart, and files often name both.
    if len({"GCRF" if frame == "EME2000" else frame for frame in frames}) > 1:
        raise InputError(f"its frame is given as {' and as '.join(map(shown, texts))}; keep the one that holds")
    return frames[0] if frames else "GCRF"


def row_convention(fields: Fields) -> AngleConvention | None:
    if not fields.has_any(("angles", "aberration_corrected")):
        return None
    if text := fields.optional_text("angles"):
        return parse_convention(text)
    flag = fields.flag_text("aberration_corrected")
    if flag and flag not in (*_YES, *_NO):
        raise InputError(f"{shown(fields.name('aberration_corrected'))} is {shown(flag)}; write yes or no")
    return None if not flag else "corrected" if flag in _YES else "astrometric"


def meaningful_columns(unknown_names: tuple[str, ...]) -> list[tuple[str, tuple[str, ...]]]:
    """Those that may change the meaning, each with the values that do not."""
    matches = ((name, CHANGES_THE_MEANING.search(squashed(name))) for name in unknown_names)
    return [(name, _AS_ASSUMED.get(match[0], _NO)) for name, match in matches if match]


def check_harmless(name: str, value: object, harmless: tuple[str, ...]) -> None:
    text = "" if value is None else str(value).strip().lower()
    if text and text not in harmless and not ("0" in harmless and plain_number(text) == 0.0):
        raise InputError(
            f"{shown(name)} is {shown(value)}, which would change the angles or the time in a way that is not "
            "clear. Apply it and remove the column, or say it with equinox, angles, time_zone or the sensor's biases"
        )


def _unit(fields: Fields, field: str, known: dict[str, str]) -> str:
    """From the column's name, or from a column of units."""
    named = fields.unit(field)
    if named == "deg" and fields.value(f"{field}_minutes") is not None and " " in fields.sexagesimal(field):
        return "dms"
    if not (text := fields.optional_text(f"{field}_unit") or fields.optional_text("angle_unit")):
        return named
    if text.lower() not in known or named not in ("", known[text.lower()]):
        raise InputError(f"the unit {shown(text)} does not suit the column {shown(fields.name(field))}; write deg")
    return known[text.lower()]
