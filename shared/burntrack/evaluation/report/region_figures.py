"""Figures of the admissible control region."""

from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.ticker import MaxNLocator

from burntrack.arrays import Floats
from burntrack.astro.angles import RANGE, RANGE_RATE
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.evaluation.metrics.regions import RegionCase, control_slice
from burntrack.evaluation.report.style import KIND_NAMES, Plate, new_figure
from burntrack.evaluation.study import Study
from burntrack.settings.tracking import ControlSettings

_LABELS = ("RA (″)", "Dec (″)", "RA rate (″/s)", "Dec rate (″/s)", "range (km)", "range rate (m/s)")
_SCALES = np.array([1.0 / ARCSEC_RAD] * 4 + [1.0, 1e3])
_CELLS = 45
# Shows a little of what lies outside the box.
_MARGIN = 0.12
_POINTS = {"centroid": ("o", "#E69F00", 12), "optimum": ("s", "#0072B2", 6), "true": ("X", "#D55E00", 8)}


def region_maps(study: Study) -> Plate | None:
    cases = _one_of_each_kind(study)
    if not cases:
        return None
    figure = new_figure(4.2)
    for axes, (kind, case) in zip(figure.subplots(1, len(cases), squeeze=False)[0], cases.items(), strict=True):
        filled = _draw_slice(axes, case, (RANGE, RANGE_RATE), study.settings.tracking.control)
        axes.set(title=KIND_NAMES[kind], xlabel=_LABELS[RANGE], ylabel=_LABELS[RANGE_RATE])
        figure.colorbar(filled, label="control distance P (m/s)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(_POINTS))
    caption = (
        "P from the true orbit before a maneuver to the orbits that fit the first track after it, as offsets from the "
        "centroid. White is beyond the admissible distance; the dotted box is where the sampler searches."
    )
    return Plate("The admissible control region", figure, caption)


def region_slices(study: Study) -> Plate | None:
    kind, case = next(iter(_one_of_each_kind(study).items()), (None, None))
    if kind is None or case is None:
        return None
    figure, panels = new_figure(8.2), []
    grid = figure.add_gridspec(5, 5)
    for first, second in combinations(range(6), 2):
        axes = figure.add_subplot(grid[second - 1, first])
        filled = _draw_slice(axes, case, (first, second), study.settings.tracking.control)
        axes.set(xlabel=_LABELS[first] if second == RANGE_RATE else "", ylabel="" if first else _LABELS[second])
        axes.tick_params(labelbottom=second == RANGE_RATE, labelleft=not first)
        axes.locator_params(nbins=3)
        panels.append(axes)
    figure.colorbar(filled, ax=panels, label="control distance P (m/s)", shrink=0.5)
    figure.legend(*axes.get_legend_handles_labels(), loc="upper right", bbox_to_anchor=(0.85, 0.95))
    caption = (
        f"The same {KIND_NAMES[kind].lower()} maneuver, cut through the centroid along each pair of coordinates. The "
        "track confines the angles. The control distance confines range and range rate, and a short track's rates too."
    )
    return Plate("The region in all six coordinates", figure, caption)


def centroid_against_optimum(study: Study) -> Plate | None:
    kinds = _one_of_each_kind(study)
    if not kinds:
        return None
    figure = new_figure(3.9)
    for axes, kind in zip(figure.subplots(1, len(kinds), squeeze=False)[0], kinds, strict=True):
        cases = [case for draw in study.draws for case in draw.regions if case.kind == kind]
        for point in ("centroid", "optimum"):
            ranges, rates = np.array([(getattr(case, point) - case.true) * _SCALES for case in cases]).T[RANGE:]
            label = f"{point}: {np.sqrt(np.mean(ranges**2)):.1f} km and {np.sqrt(np.mean(rates**2)):.2f} m/s rms"
            marker, colour, size = _POINTS[point]
            axes.plot(ranges, rates, marker, color=colour, markersize=0.6 * size, alpha=0.75, label=label)
        axes.set(xlabel="error in range (km)", ylabel="error in range rate (m/s)")
        axes.set_title(f"{KIND_NAMES[kind]}, {len(cases)} maneuvers")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18))
        axes.grid()
    caption = (
        "Against the true orbit after each maneuver, all seeds. The centroid changes only phase and plane; the optimum "
        "is the orbit of least control distance."
    )
    return Plate("The centroid against the optimum", figure, caption)


def _one_of_each_kind(study: Study) -> dict[str, RegionCase]:
    cases = [case for draw in study.draws for case in draw.regions]
    firsts = {kind: next((case for case in cases if case.kind == kind), None) for kind in KIND_NAMES}
    return {kind: case for kind, case in firsts.items() if case}


def _draw_slice(axes: Axes, case: RegionCase, pair: tuple[int, int], settings: ControlSettings) -> QuadContourSet:
    region, shown = case.region, list(pair)

    def offsets(seen: Floats) -> Floats:
        return np.asarray((seen - case.centroid[shown]) * _SCALES[shown]).T

    low, high = region.low[shown], region.high[shown]
    lines = np.linspace(low - _MARGIN * (high - low), high + _MARGIN * (high - low), _CELLS)
    costs = control_slice(region, case.centroid, pair, lines[:, 0], lines[:, 1], settings)
    ticks = np.asarray(MaxNLocator(10).tick_values(0.0, region.admissible_mps))
    levels = np.append(ticks[ticks < 0.99 * region.admissible_mps], region.admissible_mps)
    filled = axes.contourf(*offsets(lines), costs, levels, cmap="viridis")
    corners = np.array([low, [high[0], low[1]], high, [low[0], high[1]], low])
    axes.plot(*offsets(corners), ":", color="black", linewidth=1.0)
    for point, (marker, colour, size) in _POINTS.items():
        place = offsets(getattr(case, point)[shown])
        axes.plot(*place, marker, color=colour, markeredgecolor="white", markersize=size, label=point)
    return filled
