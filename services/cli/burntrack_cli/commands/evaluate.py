"""burntrack evaluate"""

import os
from pathlib import Path
from typing import Annotated

import typer

from burntrack_cli import terminal
from burntrack_cli.commands.kernels import compile_ahead
from burntrack_cli.commands.simulate import Days, Objects, Source
from burntrack_cli.errors import CommandError
from burntrack_cli.options import SettingsFile
from burntrack_cli.output_files import check_writable, written_whole


def evaluate(
    source: Source = "paper",
    out: Annotated[Path, typer.Option(metavar="FILE", help="Write the HTML report here.")] = Path("report.html"),
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="M", help="mhe, mhe2, shf, shf2 or full; repeat it for several. The default is all."),
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", min=1, max=1000, help="How many draws to pool.")] = 3,
    first_seed: Annotated[int, typer.Option(metavar="N", min=0, help="The others follow it.")] = 1,
    days: Days = None,
    objects: Objects = None,
    ablation: Annotated[bool, typer.Option("--ablation", help="Also run full with each source turned off.")] = False,
    workers: Annotated[int | None, typer.Option(metavar="N", min=1, help="Processes; one a core by default.")] = None,
    settings: SettingsFile = None,
) -> None:
    """Compare the methods on simulated data, in one HTML report."""
    from concurrent.futures import BrokenExecutor

    from burntrack.evaluation.report.page import html_report, summary
    from burntrack.evaluation.report.tables import tables
    from burntrack.evaluation.simulation import load_recipe
    from burntrack.evaluation.study import METHODS, run_study, variants
    from burntrack.formats.settings_file import read_settings

    check_writable(out)
    chosen = variants(method or METHODS, read_settings(settings), ablation)
    recipes = {
        seed: load_recipe(source, seed, days=days, objects=objects) for seed in range(first_seed, first_seed + seeds)
    }
    compile_ahead()
    processes = min(workers or os.cpu_count() or 1, seeds * len(chosen))
    with terminal.progress("Evaluating", seeds * (1 + len(chosen))) as on_progress:
        try:
            study = run_study(source, recipes, chosen, processes, on_progress)
        except BrokenExecutor:
            raise CommandError("a worker process died, most likely for lack of memory: try fewer --workers") from None
    with written_whole(out) as draft:
        draft.write_text(html_report(study), encoding="utf-8")
    print(summary(study))
    for table in tables(study):
        print(f"\n{table.title}")
        terminal.print_table(table.header, table.rows)
    terminal.tell(f"Wrote {out}")
