"""States, maneuvers and a night's plan as CSV that a spreadsheet can open safely."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

import numpy as np

from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Estimate, Maneuver
from burntrack.formats.documents.night_plans import PlanDocument
from burntrack.formats.orbits.odm import COVARIANCE_TERMS
from burntrack.formats.parsing.values import one_line
from burntrack.inputs import Track

# Where the list separator is a semicolon, a spreadsheet starts a new cell at one.
_FORMULA_START = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")
_STATE_COLUMNS = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
_MANEUVER_COLUMNS = ("object_id", "maneuver_id", "status", "kind", "probability", "earliest", "latest")
_BURN_COLUMNS = (
    "burn",
    "epoch",
    "epoch_sigma_s",
    "delta_v_mps",
    *(f"dv_{axis}{what}_mps" for what in ("", "_sigma") for axis in "rtn"),
)
_CERTAINTY_COLUMNS = ("resolved", "epoch_probability", "window_start", "window_end", "least_delta_v_mps")
_AIM_DECIMALS = {
    "ra_deg": 6,
    "dec_deg": 6,
    "ra_rate_arcsec_s": 4,
    "dec_rate_arcsec_s": 4,
    "elevation_deg": 2,
    "semi_major_arcsec": 1,
    "semi_minor_arcsec": 1,
    "position_angle_deg": 1,
}


def states_csv(object_id: str, estimates: Iterable[tuple[Track, Estimate]]) -> str:
    """A row for each track, with the covariance's lower triangle under its CCSDS names."""
    header = ["object_id", "track_id", "sensor", "epoch", *_STATE_COLUMNS, "srp_m2_kg"]
    rows = (
        [
            *map(_as_text, (object_id, track.name, track.sensor_id)),
            to_iso(estimate.epoch, 6),
            *estimate.state.tolist(),
            float(estimate.srp_m2_kg),
            *(float(estimate.covariance[row, column]) for row, column, _ in COVARIANCE_TERMS.values()),
        ]
        for track, estimate in estimates
    )
    return _table([*header, *map(str.lower, COVARIANCE_TERMS)], rows)


def maneuvers_csv(maneuvers: Iterable[Maneuver]) -> str:
    """A row for each burn of the best reading, and one for a maneuver whose burns are not estimated."""
    rows: list[list[object]] = []
    for each in maneuvers:
        shared: list[object] = [_as_text(each.object_id), _as_text(each.id), each.status, each.kind]
        shared += [f"{each.probability:.4f}", to_iso(each.earliest), to_iso(each.latest)]
        for number, burn in enumerate(each.burns, 1):
            speeds = (np.linalg.norm(burn.dv_rtn_mps), *burn.dv_rtn_mps, *burn.dv_sigma_rtn_mps)
            timing = number, to_iso(burn.epoch), f"{burn.epoch_sigma_s:.0f}"
            rows.append([*shared, *timing, *(f"{mps:.5f}" for mps in speeds), *_certainty(each)])
        if not each.burns:
            rows.append([*shared, *[""] * len(_BURN_COLUMNS), *_certainty(each)])
    return _table([*_MANEUVER_COLUMNS, *_BURN_COLUMNS, *_CERTAINTY_COLUMNS], rows)


def plan_csv(plan: PlanDocument) -> str:
    """A row for each track, in time order."""
    rows = (
        [
            each.start,
            each.end,
            each.rank,
            _as_text(each.object_id),
            _as_text(each.name or ""),
            *(f"{getattr(each, name):.{decimals}f}" for name, decimals in _AIM_DECIMALS.items()),
            f"{each.priority:.3g}",
            " ".join(each.reasons),
            _as_text(each.why),
        ]
        for each in plan.items
    )
    return _table(["start", "end", "rank", "object_id", "name", *_AIM_DECIMALS, "priority", "reasons", "why"], rows)


def _certainty(maneuver: Maneuver) -> list[str]:
    least_mps = maneuver.change.least_delta_v_mps if maneuver.change else None
    return [
        "true" if maneuver.resolved else "false",
        "" if maneuver.epoch_probability is None else f"{maneuver.epoch_probability:.4f}",
        *map(to_iso, maneuver.span),
        "" if least_mps is None else f"{least_mps:.5f}",
    ]


def _as_text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    return _FORMULA_START.sub(r"\1'", one_line(name))


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
