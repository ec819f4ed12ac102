"""burntrack submit"""

from typing import Annotated

import typer

from burntrack.errors import InputError
from burntrack_cli.options import InputPaths, ResultFile, StateDir
from burntrack_cli.output_files import check_writable
from burntrack_cli.results import print_result, save_result


def submit(
    paths: InputPaths,
    wait: Annotated[bool, typer.Option("--wait", help="Return when nothing is pending; --out does too.")] = False,
    out: ResultFile = None,
    objects: Annotated[
        list[str] | None, typer.Option("--object", metavar="ID", help="Narrow --out to this object. Repeatable.")
    ] = None,
    patience: Annotated[
        float | None, typer.Option(metavar="SECONDS", min=0, help="How long to try a server that is down or busy.")
    ] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Keep running, and send each file in the folders once it is complete.")
    ] = False,
    settle: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0, help="With --watch: how long a complete file has not changed."),
    ] = 5.0,
    state_dir: StateDir = None,
) -> None:
    """Send files to a running system.

    It is at BURNTRACK_URL (by default that of `burntrack up`), and the key is in BURNTRACK_API_KEY.
    """
    from burntrack_cli.client import Client
    from burntrack_cli.submission import print_outcome, read_uploads, send, standing_notes, wait_until_idle

    if watch:
        from burntrack_cli.watching.watcher import watch_folders

        if wait or out or objects or patience is not None:
            raise InputError("--watch runs until it is stopped: leave out --wait, --out, --object and --patience")
        watch_folders(paths, settle, state_dir)
        return
    if out:
        check_writable(out)
    elif objects:
        raise InputError("--object narrows the result file: add --out FILE")
    with Client.from_environment(patience) as client:
        earlier_notes = standing_notes(client) if wait and not out else {}
        track_ids = send(client, read_uploads(paths))
        if wait or out:
            wait_until_idle(client)
        if out:
            result = client.get("/v1/result", object=objects or [])
            save_result(result, out)
            print_result(result)
        elif wait:
            print_outcome(client, track_ids, earlier_notes)
