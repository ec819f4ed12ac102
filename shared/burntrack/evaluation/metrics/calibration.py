"""Whether what was stated of a maneuver holds as often as it claims to: its sigmas, window and probabilities."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.astro.constants import SIDEREAL_DAY_S
from burntrack.beliefs.outcomes import Burn, Maneuver, OrbitChange, largest
from burntrack.evaluation.metrics.detection import Detection
from burntrack.evaluation.simulation.truth import TrueBurn
from burntrack.maneuvers.reconstruction.readings import MINOR_SHARE, PEAK_REACH_TURNS

HELD_SIGMAS = 3.0


@dataclass(frozen=True, eq=False)
class Calibration:
    """One true maneuver. Only its main burns count: those with at least a tenth of the largest's delta-v."""

    resolved: bool
    epoch_sigmas: list[float]
    """For each main burn, how far it is from the listed burn that matches it best, in that one's stated sigmas."""
    delta_v_sigmas: list[float]
    """Likewise, along the true burn's largest component."""
    held: bool
    """Whether every main burn is within three sigmas of a listed one, in epoch and on all three axes."""
    in_window: bool
    epoch_claims: list[tuple[float, bool]]
    """Each report's `epoch_probability`, and whether a main burn was at about its epoch."""
    axis_sigmas: float | None
    """The error of the change of semi-major axis, in its stated sigmas."""


def calibrate(detection: Detection, true_change: OrbitChange) -> Calibration | None:
    """None for the methods that do not estimate burns."""
    reports = [report for report in detection.reports if report.burns]
    if not reports:
        return None
    sizes = [float(np.linalg.norm(burn.dv_rtn_mps)) for burn in detection.true.burns]
    main = [burn for burn, size in zip(detection.true.burns, sizes, strict=True) if size >= MINOR_SHARE * max(sizes)]
    listed = [burn for report in reports for burn in _listed(report)]
    errors = [min((_sigmas_off(stated, true) for stated in listed), key=max) for true in main]
    reach_s = PEAK_REACH_TURNS * SIDEREAL_DAY_S
    changes = [report.change for report in reports if report.change]
    axis_error_km = sum(change.semi_major_axis_km for change in changes) - true_change.semi_major_axis_km
    axis_sigma_km = math.sqrt(sum(change.covariance[0, 0] for change in changes))
    return Calibration(
        resolved=all(report.resolved for report in reports),
        epoch_sigmas=[each[0] for each in errors],
        delta_v_sigmas=[each[1 + np.abs(true.dv_rtn_mps).argmax()] for each, true in zip(errors, main, strict=True)],
        held=max(map(max, errors)) <= HELD_SIGMAS,
        in_window=all(any(report.span[0] <= true.epoch <= report.span[1] for report in reports) for true in main),
        epoch_claims=[
            (report.epoch_probability, any(abs(true.epoch - largest(report.burns).epoch) <= reach_s for true in main))
            for report in reports
            if report.epoch_probability is not None
        ],
        axis_sigmas=abs(axis_error_km) / axis_sigma_km if axis_sigma_km else None,
    )


def _listed(report: Maneuver) -> list[Burn]:
    return [*report.burns, *(burn for other in report.alternatives for burn in other.burns)]


def _sigmas_off(stated: Burn, true: TrueBurn) -> list[float]:
    """In epoch, and then on each axis."""
    on_axes = np.abs(stated.dv_rtn_mps - true.dv_rtn_mps) / np.maximum(stated.dv_sigma_rtn_mps, 1e-12)
    return [abs(stated.epoch - true.epoch) / max(stated.epoch_sigma_s, 1e-12), *on_axes.tolist()]
