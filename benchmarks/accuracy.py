"""Measure the default method on every preset, and write docs/accuracy.md: python -m benchmarks.accuracy"""

import argparse
import os

from benchmarks.pages import cell, markdown_table, write_figures
from burntrack_cli.commands.kernels import compile_ahead
from burntrack_cli.threads import use_one_blas_thread

# For each table of the page, the columns that it takes from the tables of `burntrack evaluate`.
COLUMNS = {
    "Orbits": {
        "Custody and consistency": ("tracks right", "inside 99 %"),
        "Error after a maneuver": ("median (km)", "track 1 (km)"),
        "With hindsight": ("online rms (km)", "smoothed rms (km)", "smoothed inside 99 %"),
    },
    "Maneuvers": {
        "Detection": ("correct", "delayed", "missed", "false"),
        "Reconstruction": ("kind right", "delta-v error (%)"),
    },
}
CALIBRATED = ("commercial", "unfamiliar")
FORECAST = ("paper", "commercial", "inspector")
FORECAST_NOTE = (
    "A window for the next maneuver aims to hold it 80 % of the time. The last column is for an equally wide window "
    "about “the same spacing as last time”."
)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=101, help="no setting was tuned on seeds above 100")
    options = parser.parse_args()

    use_one_blas_thread()
    from burntrack.evaluation.simulation.presets import PRESETS

    compile_ahead()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    write_figures("accuracy.md", _paragraphs({preset: _tables(preset, seeds) for preset in PRESETS}, seeds))


def _paragraphs(found, seeds):
    paragraphs = [
        f"Seeds {seeds[0]} to {seeds[-1]} of each preset, pooled. The second table omits those with nothing to count."
    ]
    for title, sources in COLUMNS.items():
        wanted = [(table, column) for table, columns in sources.items() for column in columns]
        rows = [
            [preset, *(cell(tables.get(name), "full", column) for name, column in wanted)]
            for preset, tables in found.items()
        ]
        rows = [row for row in rows if set(row[1:]) - {"0", "-"}]
        paragraphs += [f"### {title}", markdown_table(["preset", *(column for _, column in wanted)], rows)]
    title = "How often statements about burns hold"
    by_preset = [{row[0]: row for row in found[preset][title].rows} for preset in CALIBRATED]
    statements = [each for each in max(by_preset, key=len) if "1 sigma" not in each]
    rows = [[statement, *(_held(each.get(statement)) for each in by_preset)] for statement in statements]
    paragraphs += [f"### {title}", markdown_table(["statement", *CALIBRATED], rows), found[CALIBRATED[0]][title].note]
    rows = [[preset, *row[1:]] for preset in FORECAST for row in found[preset]["Forecasts"].rows]
    header = ["preset", *found["paper"]["Forecasts"].header[1:]]
    return [*paragraphs, "### Forecasts", markdown_table(header, rows), FORECAST_NOTE]


def _tables(preset, seeds):
    from burntrack.evaluation.report.tables import tables
    from burntrack.evaluation.simulation import load_recipe
    from burntrack.evaluation.study import run_study
    from burntrack.settings.cataloging import Settings

    print(preset, flush=True)
    study = run_study(preset, {seed: load_recipe(preset, seed) for seed in seeds}, {"full": Settings()}, os.cpu_count())
    return {table.title: table for table in tables(study)}


def _held(row):
    if row is None:
        return "-"
    _, stated, true, cases = row
    return f"{true} of {cases}" + ("" if stated == "-" else f" (stated {stated})")


if __name__ == "__main__":
    main()
