"""Figures of the estimates' errors."""

import numpy as np
from matplotlib.ticker import FormatStrFormatter, MaxNLocator
from scipy.special import chdtr

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import to_iso
from burntrack.evaluation.metrics.accuracy import rms_at
from burntrack.evaluation.metrics.timeline import Timeline, timelines
from burntrack.evaluation.report.style import BOUND_COLOUR, COLOURS, MARKERS, Plate, new_figure, plotted_methods
from burntrack.evaluation.study import Study

_QUANTITIES = (("km", "position error (km)"), ("mps", "velocity error (m/s)"))
_SEQUENCE_MANEUVERS = 3
_TRACKS_BEFORE, _TRACKS_AFTER = 5, 10
_MOST_TRACKS_SINCE = 12
_SQUARED_DISTANCE_EDGES = np.geomspace(0.1, 1e4, 36)


def error_sequence(study: Study) -> Plate | None:
    draw, methods = study.draws[0], plotted_methods(study)
    if not methods:
        return None
    timeline = max(timelines(draw.scenario), key=lambda each: len(each.maneuvers))
    start, end = _sequence_span(timeline)
    figure = new_figure(5.8)
    panels = figure.subplots(2, 1, sharex=True)
    shown = {
        name: [
            each
            for each in study.cards[name][0].errors
            if each.object_id == timeline.object_id and start <= each.epoch <= end
        ]
        for name in methods
    }
    fullest = max(shown.values(), key=len)
    for axes, (quantity, label) in zip(panels, _QUANTITIES, strict=True):
        for name, errors in shown.items():
            days, values = (
                [(each.epoch - start) / DAY_S for each in errors],
                [getattr(each, quantity) for each in errors],
            )
            axes.plot(days, values, marker=MARKERS[name], color=COLOURS[name], label=name)
        days = [(each.epoch - start) / DAY_S for each in fullest]
        axes.plot(
            days, [getattr(each, f"bound_{quantity}") for each in fullest], "--", color=BOUND_COLOUR, label="bound"
        )
        for burn in timeline.burns:
            if start <= burn.epoch <= end:
                axes.axvline((burn.epoch - start) / DAY_S, color="#bbbbbb", linewidth=0.8, zorder=0)
        axes.set(yscale="log", ylabel=label)
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.grid(axis="y")
    for maneuver in () if timeline.low_thrust else timeline.maneuvers:
        if start <= (epoch := maneuver.burns[0].epoch) <= end:
            place = panels[0].get_xaxis_transform()
            panels[0].text((epoch - start) / DAY_S, 1.01, maneuver.kind, transform=place, ha="center", va="bottom")
    panels[1].set_xlabel(f"days from {to_iso(start, 0)[:16].replace('T', ' ')} UTC")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=len(methods) + 1)
    caption = f"Online error at each track of {timeline.object_id}, seed {draw.seed}. Grey lines are the true burns."
    return Plate("Error through a sequence of maneuvers", figure, caption)


def _sequence_span(timeline: Timeline) -> tuple[float, float]:
    """From the last north-south maneuver that two more follow, so that habits have been learned."""
    maneuvers, epochs = timeline.maneuvers, timeline.epochs
    starts = range(len(maneuvers) - _SEQUENCE_MANEUVERS + 1)
    if timeline.low_thrust or not starts:
        return float(epochs[0]), float(epochs[-1])
    first = max(starts, key=lambda index: (maneuvers[index].kind == "NS", index))
    before, after = maneuvers[first].gaps[0], maneuvers[first + _SEQUENCE_MANEUVERS - 1].gaps[-1]
    return float(epochs[max(before - _TRACKS_BEFORE, 0)]), float(epochs[min(after + _TRACKS_AFTER, len(epochs) - 1)])


def rmse_by_track(study: Study) -> Plate | None:
    errors = {name: [each for card in study.cards[name] for each in card.errors] for name in plotted_methods(study)}
    fullest = max(errors.values(), key=len, default=[])
    if not any(each.tracks_since_burn for each in fullest):
        return None
    figure, tracks = new_figure(3.8), range(1, _MOST_TRACKS_SINCE + 1)
    panels = figure.subplots(1, 2)
    for axes, (quantity, label) in zip(panels, _QUANTITIES, strict=True):
        for name, found in errors.items():
            values = [rms_at(found, quantity, track) for track in tracks]
            axes.plot(tracks, values, marker=MARKERS[name], color=COLOURS[name], label=name)
        bounds = [rms_at(fullest, f"bound_{quantity}", track) for track in tracks]
        axes.plot(tracks, bounds, "--", color=BOUND_COLOUR, label="bound")
        axes.set(yscale="log", xlabel="tracks since a burn", ylabel=f"rms {label}")
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_TRACKS_SINCE, integer=True))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.grid()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=len(errors) + 1)
    first = sum(each.tracks_since_burn == 1 for each in fullest)
    caption = f"All seeds, counted from the true burns. The first point rests on {first} tracks, later ones on fewer."
    return Plate("Error by tracks since a maneuver", figure, caption)


def squared_distances(study: Study) -> Plate | None:
    methods, edges = plotted_methods(study), _SQUARED_DISTANCE_EDGES
    if not methods:
        return None
    figure = new_figure(0.9 + 1.25 * len(methods))
    panels = figure.subplots(len(methods), 1, sharex=True, sharey=True, squeeze=False)[:, 0]
    for axes, name in zip(panels, methods, strict=True):
        errors = [each for card in study.cards[name] for each in card.errors]
        for field, label, colour in (("d2_bound", "the bound", "#0072B2"), ("d2_own", "own covariance", "#E69F00")):
            counts, _ = np.histogram(np.clip([getattr(each, field) for each in errors], edges[0], edges[-1]), edges)
            axes.stairs(
                100.0 * counts / len(errors), edges, fill=True, alpha=0.6, color=colour, label=f"against {label}"
            )
        axes.stairs(100.0 * np.diff(chdtr(6, edges)), edges, color="black", label="χ², 6 degrees of freedom")
        axes.set(xscale="log", xlim=edges[[0, -1]], ylabel="% of tracks")
        axes.text(0.01, 0.9, name, transform=axes.transAxes, va="top", weight="bold")
    panels[-1].set_xlabel("d² in equinoctial elements")
    panels[-1].xaxis.set_major_formatter(FormatStrFormatter("%g"))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    caption = (
        "An honest covariance follows the black line; to its right it is overconfident. Against the bound, only "
        "an estimator that knew every burn's epoch and every force could follow it. The end bins hold all beyond them."
    )
    return Plate("Distribution of d²", figure, caption)
