"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

InputPaths = Annotated[
    list[Path], typer.Argument(metavar="DIR|FILE...", help="Sensors, first orbits and tracks, as files or folders.")
]
