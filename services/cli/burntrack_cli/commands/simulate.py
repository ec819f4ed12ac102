"""burntrack simulate"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from burntrack_cli import terminal
from burntrack_cli.commands.kernels import compile_ahead

Source = Annotated[
    str,
    typer.Argument(
        metavar="PRESET|FILE",
        help="A preset, such as paper, commercial, unfamiliar, cluster or belt, or a recipe in TOML.",
    ),
]
Days = Annotated[float | None, typer.Option(metavar="D", help="How long, in place of the recipe's span.")]
Objects = Annotated[int | None, typer.Option(metavar="N", help="How many objects, for cluster and belt.")]


def simulate(
    source: Source,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder.")],
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same scenario.")] = 1,
    days: Days = None,
    objects: Objects = None,
    tracks: Annotated[int | None, typer.Option(metavar="N", help="Observe often enough for this many tracks.")] = None,
    start: Annotated[datetime | None, typer.Option(metavar="DATE", formats=["%Y-%m-%d"], help="In UTC.")] = None,
    element_sets: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fly these objects in place of the preset's.")
    ] = None,
) -> None:
    """Write a simulated scenario, with its truth."""
    from burntrack.evaluation import simulation
    from burntrack.evaluation.simulation.folder import check_unused

    check_unused(out)
    first_day = start.date() if start else None
    recipe = simulation.load_recipe(
        source, seed, days=days, objects=objects, tracks=tracks, start=first_day, element_sets=element_sets
    )
    compile_ahead()
    scenario = simulation.simulate(recipe, seed)
    simulation.write_scenario(scenario, out)
    for note in scenario.inputs.notes:
        terminal.tell(f"note: {note}")
    truth = scenario.truth
    counts = {
        "track": len(truth.tracks),
        "object": len({track.object_id for track in truth.tracks} - {None}),
        "maneuver": len({(burn.object_id, burn.maneuver) for burn in truth.burns}),
    }
    print(f"Simulated {', '.join(terminal.counted(count, noun) for noun, count in counts.items())}")
    terminal.tell(f"Wrote {out}")
