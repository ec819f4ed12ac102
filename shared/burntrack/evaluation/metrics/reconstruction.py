"""What was said of a maneuver, beside what was flown."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.astro import elements
from burntrack.astro.constants import SIDEREAL_DAY_S
from burntrack.astro.slots import SlotFigures, describe
from burntrack.beliefs.outcomes import ManeuverKind, OrbitChange
from burntrack.beliefs.past_maneuvers import orbit_change
from burntrack.estimation.mixture import GaussianMixture
from burntrack.evaluation.metrics.calibration import Calibration, calibrate
from burntrack.evaluation.metrics.detection import Detection
from burntrack.evaluation.metrics.timeline import Timeline
from burntrack.evaluation.runs import Run

_TRANSVERSE, _NORMAL = 1, 2


@dataclass(frozen=True, eq=False)
class Reconstruction:
    kind: ManeuverKind
    kind_right: bool
    delta_v_error: float | None
    """Of the net transverse delta-v, or of the normal one for NS, over all that was spent. None without burns."""
    epoch_error_min: float | None
    """Of the largest burn. For NS modulo half a day, since the opposite burn then leaves the same orbit."""
    true_change: OrbitChange
    changes: list[OrbitChange]
    true_slot: SlotFigures
    slot: SlotFigures | None
    """At the last track before it."""
    calibration: Calibration | None


def compare(timeline: Timeline, detection: Detection, run: Run) -> Reconstruction:
    true, after, last = (
        detection.true,
        timeline.epochs[detection.true.gaps[-1]],
        timeline.tracks[detection.true.gaps[0] - 1],
    )
    before = timeline.without(true, after)
    change = elements.difference(timeline.trajectory.elements_at(after), before)
    true_change = orbit_change(after, before, GaussianMixture.gaussian(change, np.zeros((elements.SIZE,) * 2)))
    estimate = run.estimates.get(last.key)
    (true_state,) = timeline.trajectory.states_at(np.array([last.epoch]))
    return Reconstruction(
        true.kind,
        any(report.kind == true.kind for report in detection.reports),
        *_burn_errors(detection),
        true_change=true_change,
        changes=[report.change for report in detection.reports if report.change],
        true_slot=describe(last.epoch, true_state, np.zeros((6, 6))),
        slot=describe(estimate.epoch, estimate.state, estimate.covariance) if estimate else None,
        calibration=calibrate(detection, true_change),
    )


def _burn_errors(detection: Detection) -> tuple[float | None, float | None]:
    true, burns = detection.true, [burn for report in detection.reports for burn in report.burns]
    if not burns:
        return None, None
    flown, found = (np.array([burn.dv_rtn_mps for burn in each]) for each in (true.burns, burns))
    late_s = [burn.epoch - true.burns[true.main].epoch for burn in burns]
    if true.kind == "NS":
        residual_mps = np.abs(found[:, _NORMAL]).sum() - np.abs(flown[:, _NORMAL]).sum()
        late_s = [math.remainder(late, SIDEREAL_DAY_S / 2.0) for late in late_s]
    else:
        residual_mps = found[:, _TRANSVERSE].sum() - flown[:, _TRANSVERSE].sum()
    return float(abs(residual_mps) / np.linalg.norm(flown, axis=1).sum()), min(map(abs, late_s)) / 60.0
