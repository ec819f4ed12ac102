"""Measure the default method on every preset, and write docs/accuracy.md: python -m benchmarks.accuracy"""

import argparse
import os

from benchmarks.pages import markdown_table, write_figures
from burntrack_cli.commands.kernels import compile_ahead
from burntrack_cli.threads import use_one_blas_thread

# For each table of the page, the columns that it takes from the tables of `burntrack evaluate`.
COLUMNS = {
    "Custody and orbits": {
        "Custody and consistency": ("tracks right", "tracks wrong", "inside 99 %", "median d², own"),
        "Error after a maneuver": ("median (km)", "track 1 (km)", "track 3 (km)"),
    },
    "The orbit with hindsight": {
        "With hindsight": (
            "online rms (km)",
            "smoothed rms (km)",
            "smoothed track 1 (km)",
            "smoothed inside 99 %",
            "midway median (km)",
            "midway inside 99 %",
        ),
    },
    "Maneuvers": {
        "Detection": ("correct", "delayed", "missed", "false"),
        "Reconstruction": ("kind right", "delta-v error (%)", "epoch error (min)"),
    },
}
CALIBRATED = ("commercial", "unfamiliar")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=101, help="no setting was tuned on seeds above 100")
    options = parser.parse_args()

    use_one_blas_thread()
    from burntrack.evaluation.simulation.presets import PRESETS

    compile_ahead()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    found = {preset: _tables(preset, seeds) for preset in PRESETS}
    paragraphs = [f"Seeds {seeds[0]} to {seeds[-1]} of each preset, pooled."]
    for title, sources in COLUMNS.items():
        wanted = [(table, column) for table, columns in sources.items() for column in columns]
        rows = [
            [preset, *(_cell(tables.get(name), column) for name, column in wanted)] for preset, tables in found.items()
        ]
        paragraphs += [f"### {title}", markdown_table(["preset", *(column for _, column in wanted)], rows)]
    title = "How often statements about burns hold"
    by_preset = [{row[0]: row for row in found[preset][title].rows} for preset in CALIBRATED]
    rows = [[statement, *(_held(each.get(statement)) for each in by_preset)] for statement in max(by_preset, key=len)]
    paragraphs += [f"### {title}", markdown_table(["statement", *CALIBRATED], rows), found[CALIBRATED[0]][title].note]
    forecasts = {preset: tables["Forecasts"] for preset, tables in found.items() if "Forecasts" in tables}
    rows = [[preset, *row[1:]] for preset, table in forecasts.items() for row in table.rows]
    paragraphs += ["### Forecasts", markdown_table(["preset", *forecasts["paper"].header[1:]], rows)]
    write_figures("accuracy.md", paragraphs)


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


def _cell(table, column):
    """Of the method's row, without the counts of burns in brackets."""
    return table.rows[0][table.header.index(column)].split(" (")[0] if table else "-"


if __name__ == "__main__":
    main()
