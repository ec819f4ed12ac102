"""`--from`: a catalog made from files, in place of a running system's."""

from pathlib import Path
from typing import TYPE_CHECKING

import burntrack
from burntrack_cli.commands.kernels import compile_ahead
from burntrack_cli.terminal import tell

if TYPE_CHECKING:
    from burntrack.api import Catalog, Inputs


def read_inputs(paths: list[Path]) -> "Inputs":
    inputs = burntrack.read(*paths)
    for note in inputs.notes:
        tell(f"note: {note}")
    return inputs


def track(inputs: "Inputs", settings: Path | None) -> "Catalog":
    compile_ahead()
    return burntrack.track(inputs, settings=settings)
