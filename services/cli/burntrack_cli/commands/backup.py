"""burntrack backup and restore"""

from pathlib import Path
from typing import Annotated

import typer

from burntrack_cli.options import DataDir
from burntrack_cli.output_files import check_writable, written_whole
from burntrack_cli.terminal import counted, tell


def backup(file: Annotated[Path, typer.Argument(help="The backup to write.")], data_dir: DataDir = None) -> None:
    """Write the whole database to one file, even while it runs."""
    from burntrack_cli.archive import write_backup
    from burntrack_cli.configuration import data_folder
    from burntrack_cli.database import opened_database

    check_writable(file)
    with opened_database(data_folder(data_dir)) as engine, written_whole(file) as draft:
        draft.touch(mode=0o600)
        manifest = write_backup(engine, draft)
    tell(f"Wrote {file}, with {counted(manifest.tables['tracks'].rows, 'track')}.")


def restore(file: Annotated[Path, typer.Argument(help="The backup to read.")], data_dir: DataDir = None) -> None:
    """Load a backup into a new data folder or an empty database."""
    from burntrack_cli.archive import read_manifest, restore_backup
    from burntrack_cli.configuration import data_folder
    from burntrack_cli.database import opened_database

    manifest = read_manifest(file)
    with opened_database(data_folder(data_dir), create=True) as engine:
        restore_backup(engine, file)
    tell(f"Restored {counted(manifest.tables['tracks'].rows, 'track')}, as of {manifest.taken_at:%Y-%m-%d %H:%M} UTC.")
