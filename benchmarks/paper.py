"""Measure the figures of docs/paper.md and write them into it: python -m benchmarks.paper"""

import argparse
import os
from pathlib import Path

from benchmarks.pages import cell, markdown_table, write_figures
from burntrack_cli import terminal
from burntrack_cli.commands.kernels import compile_ahead
from burntrack_cli.threads import use_one_blas_thread

# The columns that the page takes from each table of `burntrack evaluate`.
COLUMNS = {
    "Detection": ("correct", "delayed", "missed", "false"),
    "Error after a maneuver": ("track 1 (km)", "track 3 (km)", "median (km)"),
    "Custody and consistency": ("inside 99 %",),
    "Run time": ("seconds a run",),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--report", type=Path, help="keep the HTML report too")
    options = parser.parse_args()

    use_one_blas_thread()
    from burntrack.evaluation.report.page import html_report, summary
    from burntrack.evaluation.report.tables import tables
    from burntrack.evaluation.simulation import load_recipe
    from burntrack.evaluation.study import METHODS, run_study, variants
    from burntrack.settings.cataloging import Settings

    compile_ahead()
    recipes = {seed: load_recipe("paper", seed) for seed in range(1, options.seeds + 1)}
    chosen = variants(METHODS, Settings(), ablation=True)
    with terminal.progress("Evaluating", len(recipes) * (1 + len(chosen))) as on_progress:
        study = run_study("paper", recipes, chosen, os.cpu_count(), on_progress)

    command = f"burntrack evaluate paper --seeds {options.seeds} --ablation"
    introduction = f"{summary(study)} `{command}` gives more columns, and plots."
    write_figures("paper.md", [introduction, _comparison({table.title: table for table in tables(study)})])
    if options.report:
        options.report.write_text(html_report(study), encoding="utf-8")


def _comparison(found):
    wanted = [(table, column) for table, columns in COLUMNS.items() for column in columns]
    methods = [row[0] for row in found["Error after a maneuver"].rows]
    rows = [[method, *(cell(found[name], method, column) for name, column in wanted)] for method in methods]
    return markdown_table(["method", *(column for _, column in wanted)], rows)


if __name__ == "__main__":
    main()
