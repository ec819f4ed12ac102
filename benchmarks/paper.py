"""Measure the figures of docs/paper.md and write them into it.

python benchmarks/paper.py [--seeds N] [--workers N] [--report FILE]
"""

import argparse
import os
from pathlib import Path

from burntrack_cli import terminal
from burntrack_cli.commands.kernels import compile_ahead
from burntrack_cli.threads import use_one_blas_thread

PAGE = Path(__file__).parents[1] / "docs" / "paper.md"
BEGIN, END = "<!-- begin figures: benchmarks/paper.py writes these -->", "<!-- end figures -->"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--report", type=Path, help="keep the HTML report too")
    arguments = parser.parse_args()

    use_one_blas_thread()
    from burntrack.association.settings import Settings
    from burntrack.evaluation.report.page import html_report, summary
    from burntrack.evaluation.report.tables import tables
    from burntrack.evaluation.simulation import load_recipe
    from burntrack.evaluation.study import METHODS, run_study, variants

    compile_ahead()
    recipes = {seed: load_recipe("paper", seed) for seed in range(1, arguments.seeds + 1)}
    chosen = variants(METHODS, Settings(), ablation=True)
    with terminal.progress("Evaluating", len(recipes) * (1 + len(chosen))) as on_progress:
        study = run_study("paper", recipes, chosen, arguments.workers, on_progress)

    command = f"burntrack evaluate paper --seeds {arguments.seeds} --ablation"
    parts = [f"{summary(study)} `{command}` gives these tables, and the plots."]
    for table in tables(study):
        rows = [table.header, ["---", *["--:"] * (len(table.header) - 1)], *table.rows]
        parts += [f"### {table.title}", "\n".join(f"| {' | '.join(row)} |" for row in rows), table.note]
    page = PAGE.read_text(encoding="utf-8")
    PAGE.write_text("\n\n".join([page[: page.index(BEGIN)] + BEGIN, *parts, page[page.index(END) :]]), encoding="utf-8")
    if arguments.report:
        arguments.report.write_text(html_report(study), encoding="utf-8")


if __name__ == "__main__":
    main()
