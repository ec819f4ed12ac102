"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

InputPaths = Annotated[
    list[Path], typer.Argument(metavar="DIR|FILE...", help="Sensors, first orbits and tracks, as files or folders.")
]
SourcePaths = Annotated[
    list[Path] | None,
    typer.Option("--from", metavar="DIR|FILE", help="Track these files first, without any server. Repeatable."),
]
ResultFile = Annotated[Path | None, typer.Option("--out", metavar="FILE", help="Write result.json here.")]
SettingsFile = Annotated[
    Path | None, typer.Option(metavar="FILE", envvar="BURNTRACK_SETTINGS_FILE", help="Tuning values, in TOML.")
]
DataDir = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        envvar="BURNTRACK_DATA_DIR",
        help="Where the embedded servers keep their data; by default ~/.local/share/burntrack.",
    ),
]
StateDir = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        envvar="BURNTRACK_STATE_DIR",
        help="Where it remembers what it has sent; by default ~/.local/state/burntrack.",
    ),
]
Port = Annotated[int, typer.Option(metavar="P", min=0, max=65535, help="0 takes any free port.")]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=64, help="Processes that compute; by default one per core, at most 8."),
]

DEFAULT_PORT = 8000
