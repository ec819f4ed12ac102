"""The maneuvers as characterised, against the true ones."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from burntrack.arrays import Floats
from burntrack.beliefs.outcomes import OrbitChange
from burntrack.evaluation.metrics.reconstruction import Reconstruction
from burntrack.evaluation.report.style import COLOURS, KIND_NAMES, Plate, new_figure, plotted_methods
from burntrack.evaluation.study import Study

_SIGMAS = 3.0
_CIRCLE = np.exp(1j * np.linspace(0.0, math.tau, 61)).view(np.float64).reshape(-1, 2)
_CHANGE_LABELS = ("Δa (km)", "Δe (in 0.0001)", "Δi (deg)")
_CHANGE_SCALES = np.array([1.0, 1e4, 1.0])
_CHANGES_SHOWN = {"EW": [0, 1], "NS": [2, 1]}


def characterised(study: Study) -> Plate | None:
    methods = [name for name in plotted_methods(study) if study.cards[name][0].reconstructions][-2:]
    if not methods:
        return None
    figure = new_figure(0.5 + 3.1 * len(methods))
    rows = figure.subplots(len(methods), 3, squeeze=False, sharex="col", sharey="col")
    for row, name in zip(rows, methods, strict=True):
        found = study.cards[name][0].reconstructions
        for axes, (kind, shown) in zip(row, _CHANGES_SHOWN.items(), strict=False):
            _draw_changes(axes, [each for each in found if each.kind == kind], shown, COLOURS[name])
            axes.set_title(f"{name}: {KIND_NAMES[kind].lower()}")
        _draw_slots(row[2], found, COLOURS[name])
        row[2].set_title(f"{name}: before the maneuver")
    keys = [Line2D([], [], marker=".", color="black", linestyle="", label="true")]
    keys += [Line2D([], [], marker="+", color=COLOURS[name], label=f"{name}, with 3 sigma") for name in methods]
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys))
    caption = (
        f"Seed {study.draws[0].seed}, with hindsight. A pair of burns that was reported as two maneuvers has two "
        "ellipses, whose sum belongs to one true point. The orbit before is the online estimate at the last track."
    )
    return Plate("Characterised against true maneuvers", figure, caption)


def _draw_changes(axes: Axes, found: Sequence[Reconstruction], shown: list[int], colour: str) -> None:
    for each in found:
        for change in each.changes:
            covariance = change.covariance * np.outer(_CHANGE_SCALES, _CHANGE_SCALES)
            _draw_ellipse(axes, _scaled(change)[shown], covariance[np.ix_(shown, shown)], colour)
        axes.plot(*_scaled(each.true_change)[shown], ".", color="black", zorder=3)
    _finish(axes, _CHANGE_LABELS[shown[0]], _CHANGE_LABELS[shown[1]])


def _draw_slots(axes: Axes, found: Sequence[Reconstruction], colour: str) -> None:
    for each in found:
        if slot := each.slot:
            covariance = np.diag([slot.longitude_sigma_deg, slot.inclination_sigma_deg]) ** 2
            _draw_ellipse(axes, np.array([slot.longitude_deg, slot.inclination_deg]), covariance, colour)
        axes.plot(each.true_slot.longitude_deg, each.true_slot.inclination_deg, ".", color="black", zorder=3)
    _finish(axes, "mean longitude (deg east)", "inclination (deg)")


def _finish(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.tick_params(labelbottom=True)
    axes.locator_params(nbins=5)
    axes.grid()


def _draw_ellipse(axes: Axes, centre: Floats, covariance: Floats, colour: str) -> None:
    variances, directions = np.linalg.eigh(covariance)
    outline = centre + _SIGMAS * _CIRCLE * np.sqrt(np.maximum(variances, 0.0)) @ directions.T
    axes.add_patch(Polygon(outline, facecolor=(colour, 0.08), edgecolor=colour, linewidth=0.8))
    axes.plot(*centre, "+", color=colour, markersize=7)


def _scaled(change: OrbitChange) -> Floats:
    return _CHANGE_SCALES * [change.semi_major_axis_km, change.eccentricity, change.inclination_deg]
