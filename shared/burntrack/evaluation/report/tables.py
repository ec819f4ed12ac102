"""The study's figures as tables of text, pooled over its seeds."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.evaluation.metrics.accuracy import COVERED_SQUARED_DISTANCE, TrackError, rms_at
from burntrack.evaluation.metrics.detection import MOST_TRACKS_LATE, Finding
from burntrack.evaluation.metrics.forecasts import FORECAST_TRACK
from burntrack.evaluation.study import Study

_FINDINGS: tuple[Finding, ...] = ("correct", "delayed", "missed")
_TRACKS_SHOWN = (1, 2, 3, 6)
# Escribano et al. (2022), tables 1 and 2.
_PAPER_DETECTIONS = {"MHE": ("16 (16)", "4 (4)", "0 (9)", "0"), "SHF II": ("20 (21)", "0 (0)", "0 (8)", "2")}
_PAPER_HOURS = {"mhe": 2.7, "mhe2": 3.5, "shf": 8.7, "shf2": 10.7}


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str


def tables(study: Study) -> list[Table]:
    """Those that have something to show."""
    made = (
        make(study)
        for make in (
            _detection,
            _accuracy,
            _consistency,
            _hindsight,
            _run_time,
            _reconstruction,
            _calibration,
            _forecasts,
        )
    )
    return [table for table in made if table.rows]


def _detection(study: Study) -> Table:
    rows = []
    for name, cards in study.cards.items():
        detections = [each for card in cards for each in card.detections]
        maneuvers = Counter(each.finding for each in detections)
        burns = Counter(finding for each in detections for finding in each.burn_findings)
        counts = [f"{maneuvers[finding]} ({burns[finding]})" for finding in _FINDINGS]
        rows.append([name, *counts, str(sum(len(card.false_alarms) for card in cards))])
    if study.source == "paper":
        rows += [[f"paper's {name}, one run", *counts] for name, counts in _PAPER_DETECTIONS.items()]
    note = (
        "Maneuvers, and in brackets the burns that a track separates. Correct: announced by the first track after the "
        f"largest burn. Delayed: announced later, and placed within {MOST_TRACKS_LATE} tracks. A burn counts only if "
        "it raised an alarm of its own, so the second of a pair seldom does. Low-thrust objects are left out."
    )
    return Table("Detection", ("method", *_FINDINGS, "false"), rows, note)


def _accuracy(study: Study) -> Table:
    errors = {name: [each for card in cards for each in card.errors] for name, cards in study.cards.items()}
    lines = [(name, found, "km", "mps") for name, found in errors.items()]
    lines.append(("bound", max(errors.values(), key=len), "bound_km", "bound_mps"))
    rows = [
        [
            name,
            *(_number(rms_at(found, km, track)) for track in _TRACKS_SHOWN),
            _number(rms_at(found, mps, 1)),
            "-" if name == "bound" else _number(_median(each.km for each in found), 3),
        ]
        for name, found, km, mps in lines
    ]
    header = ("method", *(f"track {track} (km)" for track in _TRACKS_SHOWN), "track 1 (m/s)", "median (km)")
    note = (
        "Root-mean-square error of the online estimate at the Nth track after a burn, and the median error of all "
        "tracks. The bound is the posterior Cramér-Rao bound of an estimator told each burn's epoch and kind."
    )
    return Table("Error after a maneuver", header, rows, note)


def _consistency(study: Study) -> Table:
    rows = []
    for name, cards in study.cards.items():
        errors, tracks = [each for card in cards for each in card.errors], sum(card.tracks for card in cards)
        rows.append(
            [
                name,
                _percent(sum(card.tracks_right for card in cards), tracks),
                _percent(sum(card.tracks_wrong for card in cards), tracks),
                _covered(errors),
                _number(_median(each.d2_own for each in errors), 1),
                _number(_median(each.d2_bound for each in errors), 1),
            ]
        )
    header = ("method", "tracks right", "tracks wrong", "inside 99 %", "median d², own", "median d², bound")
    note = (
        "Tracks given to their true object, and to another. d² is the squared error in equinoctial elements against "
        "the method's own covariance and against the bound; its median is 5.3 if the error is Gaussian and as stated."
    )
    return Table("Custody and consistency", header, rows, note)


def _hindsight(study: Study) -> Table:
    rows = []
    for name, cards in study.cards.items():
        online = [each for card in cards for each in card.errors]
        midway = [each for card in cards for each in card.midway_errors]
        if smoothed := [each for card in cards for each in card.smoothed_errors]:
            at_tracks = [_rms_km(online), _rms_km(smoothed), _number(rms_at(smoothed, "km", 1), 3), _covered(smoothed)]
            rows.append([name, *at_tracks, _number(_median(each.km for each in midway), 3), _covered(midway)])
    at_tracks = ["online rms (km)", "smoothed rms (km)", "smoothed track 1 (km)", "smoothed inside 99 %"]
    note = (
        "The smoothed estimate at all tracks, and at the first after a burn. Midway is the past ephemeris halfway "
        "between two tracks, where a burn may be placed on the wrong side."
    )
    return Table("With hindsight", ("method", *at_tracks, "midway median (km)", "midway inside 99 %"), rows, note)


def _run_time(study: Study) -> Table:
    rows = [[name, _number(float(np.mean([card.seconds for card in cards])), 1)] for name, cards in study.cards.items()]
    header, note = ["method", "seconds a run"], "Processor time, with the kernels compiled."
    if study.source == "paper":
        header.append("paper, hours a run")
        rows = [[name, seconds, _number(_PAPER_HOURS.get(name, math.nan), 1)] for name, seconds in rows]
        note += " The paper's times are for 401 days, in MATLAB on a Core i7-8750H."
    return Table("Run time", header, rows, note)


def _reconstruction(study: Study) -> Table:
    rows = []
    for name, cards in study.cards.items():
        if found := [each for card in cards for each in card.reconstructions]:
            delta_v = _median(each.delta_v_error for each in found)
            epoch = _median(each.epoch_error_min for each in found)
            kinds = _percent(sum(each.kind_right for each in found), len(found))
            rows.append([name, kinds, _number(100.0 * delta_v, 1), _number(epoch, 0)])
    note = (
        "Medians over the maneuvers found. Only full estimates burns. A north-south epoch is judged modulo half a day, "
        "since the opposite burn then leaves the same orbit."
    )
    return Table("Reconstruction", ("method", "kind right", "delta-v error (%)", "epoch error (min)"), rows, note)


def _calibration(study: Study) -> Table:
    found = [
        each.calibration for card in study.cards.get("full", []) for each in card.reconstructions if each.calibration
    ]
    resolved = [each for each in found if each.resolved]
    epoch_claims = [claim for each in found for claim in each.epoch_claims]
    lines = [
        ("a maneuver is resolved", "-", [each.resolved for each in found]),
        ("resolved, and the listed burns hold the true ones", "-", [each.resolved and each.held for each in found]),
        ("resolved, and they do not", "-", [each.resolved and not each.held for each in found]),
        (
            "the window holds the burns",
            _percent(study.settings.tracking.full.reports.window_probability, 1),
            [each.in_window for each in found],
        ),
    ]
    for name, sigmas in (
        ("a resolved burn's epoch", [value for each in resolved for value in each.epoch_sigmas]),
        ("a resolved burn's delta-v", [value for each in resolved for value in each.delta_v_sigmas]),
        ("the change of semi-major axis", [each.axis_sigmas for each in found if each.axis_sigmas is not None]),
    ):
        for limit in (1, 3):
            stated = _percent(math.erf(limit / math.sqrt(2.0)), 1)
            lines.append((f"{name} is within {limit} sigma", stated, [value <= limit for value in sigmas]))
    for low, high in ((0.0, 0.5), (0.5, 0.9), (0.9, 1.0)):
        claims = [(stated, true) for stated, true in epoch_claims if low < stated <= high]
        stated = _percent(sum(probability for probability, _ in claims), len(claims))
        lines.append((f"the epoch is right, at a probability of {low} to {high}", stated, [true for _, true in claims]))
    rows = [[name, stated, _percent(sum(held), len(held)), str(len(held))] for name, stated, held in lines if held]
    note = (
        "For full, over the maneuvers found, and burns with at least a tenth of their maneuver's largest delta-v. The "
        "listed burns hold a true one if one of them, in any reading, is within 3 sigma in epoch and on every axis. "
        "An epoch is right if a true burn lies within 2.5 hours of it."
    )
    return Table("How often statements about burns hold", ("statement", "stated", "true", "cases"), rows, note)


def _forecasts(study: Study) -> Table:
    rows = []
    for name, cards in study.cards.items():
        for kind in ("NS", "EW"):
            due = [each for card in cards for each in card.forecasts if each.kind == kind]
            if made := [each for each in due if each.width_days is not None]:
                rows.append(
                    [
                        name,
                        kind,
                        f"{len(made)} of {len(due)}",
                        _number(_median(each.lead_days for each in made), 0),
                        _number(_median(each.width_days for each in made), 1),
                        _percent(sum(each.held for each in made), len(made)),
                        _percent(sum(each.same_spacing_held for each in made), len(made)),
                    ]
                )
    header = ("method", "kind", "forecast", "days ahead", "width (days)", "held", "same spacing held")
    note = (
        f"The next maneuver's window as it stood {FORECAST_TRACK} tracks after the previous one of its kind, from "
        "the third on; days are medians. Beside it, a window as wide about “same spacing as last time”, which is given "
        "the true epochs."
    )
    return Table("Forecasts", header, rows, note)


def _rms_km(errors: Sequence[TrackError]) -> str:
    return _number(math.sqrt(np.mean([each.km**2 for each in errors])), 3) if errors else "-"


def _covered(errors: Sequence[TrackError]) -> str:
    return _percent(sum(each.d2_own <= COVERED_SQUARED_DISTANCE for each in errors), len(errors))


def _median(values: Iterable[float | None]) -> float:
    known = [value for value in values if value is not None]
    return float(np.median(known)) if known else math.nan


def _number(value: float, decimals: int = 2) -> str:
    return "-" if math.isnan(value) else f"{value:.{decimals}f}"


def _percent(count: float, total: int) -> str:
    return f"{100.0 * count / total:.1f} %" if total else "-"
