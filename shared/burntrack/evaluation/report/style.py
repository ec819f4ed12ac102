"""What all figures share."""

from dataclasses import dataclass

from matplotlib.figure import Figure

from burntrack.evaluation.study import METHODS, Study

# Okabe and Ito's colours, which stay apart for colour-blind readers; the markers keep them apart in print.
COLOURS = dict(zip(METHODS, ("#E69F00", "#D55E00", "#56B4E9", "#0072B2", "#009E73"), strict=True))
MARKERS = dict(zip(METHODS, "v^sDo", strict=True))
BOUND_COLOUR = "#555555"
KIND_NAMES = {"EW": "East-west", "NS": "North-south"}
WIDTH_INCHES = 10.0

RC = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "axes.axisbelow": True,
    "legend.frameon": False,
    "lines.markersize": 4.0,
    "lines.linewidth": 1.2,
    "svg.hashsalt": "burntrack",
}


@dataclass(frozen=True, eq=False)
class Plate:
    title: str
    figure: Figure
    caption: str


def new_figure(height_inches: float) -> Figure:
    return Figure(figsize=(WIDTH_INCHES, height_inches), layout="constrained")


def plotted_methods(study: Study) -> list[str]:
    """The ablation's variants are left to the tables."""
    return [name for name in METHODS if any(card.errors for card in study.cards.get(name, ()))]
