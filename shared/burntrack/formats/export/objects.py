"""One object of a catalog, in the format that a user asks for."""

import math
from dataclasses import dataclass
from typing import Literal, Protocol, get_args

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_sets import FittedElementSet, NoOrbitError
from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Estimate
from burntrack.errors import InputError
from burntrack.estimation.element_set_fit import fit_element_set
from burntrack.formats.export.ccsds import oem_text, omm_text, opm_text, tdm_text
from burntrack.formats.export.csv_tables import maneuvers_csv, states_csv
from burntrack.formats.export.ephemeris import OrbitSource, check_reach, check_span, segments
from burntrack.formats.export.tle import catalog_number_for, tle_text
from burntrack.formats.parsing.values import shown
from burntrack.inputs import Track
from burntrack.object_names import Identity

ExportFormat = Literal["oem", "opm", "tle", "omm", "tdm", "states-csv", "maneuvers-csv"]

DEFAULT_SPAN_S = 2 * DAY_S
DEFAULT_STEP_S = 600.0
MOST_STATES = 5000

_FIT_STATES = 97


class Exportable(OrbitSource, Protocol):
    """What a catalog knows of one object. Each format asks only for what it needs."""

    @property
    def identity(self) -> Identity: ...

    def tracks(self) -> list[tuple[Track, Estimate | None]]:
        """Those correlated with it, in time order, each with the online estimate after it."""


@dataclass(frozen=True)
class Export:
    text: str
    fit_rms_km: float | None = None
    """For an element set: how far it strays from the prediction that it was fitted to."""
    fit_max_km: float | None = None
    stand_in_number: int | None = None
    """For an element set of an object without a catalog number: the one that was made up for it."""


def export(
    source: Exportable,
    chosen: ExportFormat,
    start: float | None = None,
    end: float | None = None,
    step_s: float = DEFAULT_STEP_S,
    *,
    number: int | None = None,
) -> Export:
    """`start` and `end` bound the states of an OEM, or the prediction that an element set is fitted to.

    `number` takes the place of an element set's usual stand-in.
    """
    identity = source.identity
    check_format(chosen)
    if chosen not in ("oem", "tle", "omm") and (start, end) != (None, None):
        raise InputError(f"start and end apply to oem, tle and omm; leave them out for {chosen}")
    if chosen not in ("oem", "tle", "omm") and source.assuming != "none":
        raise InputError(f"maneuvers applies to oem, tle and omm; leave it out for {chosen}")
    match chosen:
        case "oem":
            return Export(oem_text(identity, segments(source, _steps(*_span(source, start, end), step_s))))
        case "tle" | "omm":
            fit = _fitted(source, *_span(source, start, end))
            number = number or catalog_number_for(identity, chosen == "tle")
            text = omm_text(identity, fit, number) if chosen == "omm" else tle_text(identity, fit.elements, number)
            return Export(text, fit.rms_km, fit.largest_km, None if number == identity.catalog_number else number)
        case "opm":
            return Export(opm_text(identity, source.latest(), source.maneuvers()))
        case "tdm":
            if not (tracks := [track for track, _ in source.tracks()]):
                raise InputError(f"object {shown(identity.object_id)} has no correlated tracks, and a TDM needs one")
            return Export(tdm_text(identity.object_id, tracks))
        case "states-csv":
            return Export(states_csv(identity.object_id, [(track, after) for track, after in source.tracks() if after]))
        case "maneuvers-csv":
            return Export(maneuvers_csv(source.maneuvers()))


def check_format(chosen: str) -> None:
    if chosen not in get_args(ExportFormat):
        raise InputError(f"unknown format {shown(chosen)}: choose one of {', '.join(get_args(ExportFormat))}")


def _span(source: Exportable, start: float | None, end: float | None) -> tuple[float, float]:
    start = source.latest().epoch if start is None else start
    end = start + DEFAULT_SPAN_S if end is None else end
    if end < start + 1.0:
        raise InputError(f"end must be a second or more after start, which is {to_iso(start)}")
    check_span(source, start, end)
    return start, end


def _steps(start: float, end: float, step_s: float) -> Floats:
    """The last step is lengthened or shortened to meet `end`."""
    least_s = max(1.0, (end - start) / (MOST_STATES - 1))
    if not least_s <= step_s < math.inf:
        raise InputError(f"step_s must be {math.ceil(least_s)} or more: an OEM holds at most {MOST_STATES:,} states")
    return np.append(start + step_s * np.arange(max(1, round((end - start) / step_s))), end)


def _fitted(source: Exportable, start: float, end: float) -> FittedElementSet:
    check_reach(source.latest().epoch, start, end)
    epochs = np.linspace(start, end, _FIT_STATES)
    try:
        return fit_element_set(epochs, np.array([estimate.state for estimate in source.predicted(epochs)]))
    except NoOrbitError as reason:
        raise InputError(f"no element set follows this orbit: {reason}; ask for an OEM") from None
