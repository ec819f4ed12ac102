"""burntrack run"""

from typing import Annotated

import typer

from burntrack.errors import InputError
from burntrack_cli import terminal
from burntrack_cli.commands.kernels import compile_ahead
from burntrack_cli.options import InputPaths, ResultFile, SettingsFile
from burntrack_cli.output_files import check_writable
from burntrack_cli.results import print_result, save_result


def run(
    paths: InputPaths,
    out: ResultFile = None,
    method: Annotated[str | None, typer.Option(metavar="M", help="full (the default), shf2, shf or mhe.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="The same seed gives the same result.")] = None,
    settings: SettingsFile = None,
) -> None:
    """Find the maneuvers in files, without any server."""
    from burntrack.cataloging.offline import keep_catalog
    from burntrack.formats.documents.result import result_document
    from burntrack.formats.reading import read_paths
    from burntrack.formats.settings_file import read_settings

    if out:
        check_writable(out)
    chosen = read_settings(settings, method=method, seed=seed)
    inputs = read_paths(paths)
    for note in inputs.notes:
        terminal.tell(f"note: {note}")
    if not inputs.tracks:
        raise InputError(f"no tracks in {', '.join(map(str, paths))}: add a TDM or CSV file of angles")
    compile_ahead()
    with terminal.progress("Tracking", len({track.key for track in inputs.tracks})) as on_progress:
        catalog, _ = keep_catalog(inputs, chosen, on_progress)
    result = result_document(catalog)
    if out:
        save_result(result, out)
    print_result(result)
