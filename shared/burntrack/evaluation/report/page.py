"""One HTML file that needs nothing else: no script, and the figures inside it."""

import base64
import io
from html import escape
from importlib.metadata import version

from matplotlib import style

from burntrack.evaluation.report.error_figures import error_sequence, rmse_by_track, squared_distances
from burntrack.evaluation.report.maneuver_figures import characterised
from burntrack.evaluation.report.region_figures import centroid_against_optimum, region_maps, region_slices
from burntrack.evaluation.report.style import RC, Plate
from burntrack.evaluation.report.tables import Table, tables
from burntrack.evaluation.study import Study

_FIGURES = (
    error_sequence,
    rmse_by_track,
    squared_distances,
    characterised,
    region_maps,
    region_slices,
    centroid_against_optimum,
)
_METHODS = {
    "mhe": "least squares over a moving window of tracks",
    "mhe2": "the same, told whose each track is and which gaps held a burn; it finds no new objects or sensor faults",
    "shf": "the paper's particle filter, with the control distance as its prior",
    "shf2": "the same, and the object's past maneuvers",
    "full": "burntrack's default: those two sources and hypotheses of single burns, weighed by evidence",
}
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 62rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: anywhere }
h2 { font-size: 1.2rem; margin: 2.4rem 0 .6rem }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { padding: .25rem .9rem; text-align: right; border-bottom: 1px solid #ddd }
thead th { border-bottom: 2px solid #555 }
tr > :first-child { text-align: left; padding-left: 0 }
img { width: 100% }
.note { color: #555; font-size: .9rem }
section { break-inside: avoid }
"""


def html_report(study: Study) -> str:
    with style.context(["default", RC]):
        figures = [_figure(plate) for make in _FIGURES if (plate := make(study))]
    title = escape(f"burntrack evaluation: {study.source}")
    methods = "".join(
        f"<li><b>{name}</b>: {escape(text)}</li>" for name, text in _METHODS.items() if name in study.cards
    )
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title>\n<style>{_STYLE}</style>\n<h1>{title}</h1>",
            f"<p>{escape(summary(study))} burntrack {version('burntrack')}.</p>\n<ul>{methods}</ul>",
            '<p class="note">The paper: Escribano, Sanjurjo-Rivo, Siminski, Pastor and Escobar, Advances in Space '
            "Research, 2022, doi:10.1016/j.asr.2022.02.034.</p>",
            *map(_table, tables(study)),
            *figures,
            "</html>\n",
        ]
    )


def summary(study: Study) -> str:
    truths = [draw.scenario.truth for draw in study.draws]
    maneuvers = sum(len({(burn.object_id, burn.maneuver) for burn in truth.burns}) for truth in truths)
    return (
        f"Simulated data. Seeds: {', '.join(str(draw.seed) for draw in study.draws)}. "
        f"Days each: {study.draws[0].scenario.recipe.days:g}. "
        f"Tracks in all: {sum(len(truth.tracks) for truth in truths):,}. Maneuvers flown: {maneuvers:,}."
    )


def _table(table: Table) -> str:
    header = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in table.header)
    rows = "\n".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in table.rows)
    body = f'<div class="scroll"><table><thead><tr>{header}</tr></thead><tbody>\n{rows}</tbody></table></div>'
    return _section(table.title, body, table.note)


def _figure(plate: Plate) -> str:
    drawing = io.BytesIO()
    plate.figure.savefig(drawing, format="svg", metadata={"Date": None, "Creator": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"
    return _section(plate.title, f'<img alt="{escape(plate.title)}" src="{source}">', plate.caption)


def _section(title: str, body: str, note: str) -> str:
    return f'<section>\n<h2>{escape(title)}</h2>\n{body}\n<p class="note">{escape(note)}</p>\n</section>'
