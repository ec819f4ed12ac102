"""burntrack reprocess"""

from typing import Annotated

import typer

from burntrack_cli.options import DataDir
from burntrack_cli.terminal import counted, tell

From = Annotated[
    str | None,
    typer.Option("--from", metavar="DATE", help="A date or a time, UTC, as 2026-03-11. By default, the first track."),
]


def reprocess(start: From = None, data_dir: DataDir = None) -> None:
    """Have the workers compute stored days afresh.

    Everything can be read meanwhile. A maneuver that is found again keeps its id and raises no new alarm.
    """
    from sqlalchemy import func, select

    from burntrack.cataloging.days import day_of
    from burntrack.errors import InputError
    from burntrack.store.changes import changing
    from burntrack.store.migrate import is_current
    from burntrack.store.reprocessing import request_reprocessing
    from burntrack.store.tables import FIRST_DAY, tracks
    from burntrack.store.track_actions import LEFT_OUT
    from burntrack_cli.configuration import data_folder
    from burntrack_cli.database import opened_database
    from burntrack_cli.errors import CommandError

    first_day = FIRST_DAY if start is None else day_of(_epoch(start))
    with opened_database(data_folder(data_dir)) as engine, changing(engine) as change:
        if not is_current(change.db):
            raise CommandError("the database does not have this release's schema: run `burntrack migrate`")
        concerned = select(func.count()).where(tracks.c.day >= first_day, tracks.c.status.not_in(LEFT_OUT))
        if not (count := change.db.execute(concerned).scalar_one()) and start is not None:
            raise InputError(f"--from: there is no track from {start} on")
        request_reprocessing(change, first_day, "operator")
    tell(f"The workers will compute {counted(count, 'track')} again. The dashboard and /v1/status show the progress.")


def _epoch(text: str) -> float:
    from burntrack.formats.parsing.times import parse_time
    from burntrack.formats.parsing.values import at

    with at("--from"):
        return parse_time(text)
