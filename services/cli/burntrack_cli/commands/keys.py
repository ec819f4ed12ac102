"""burntrack keys"""

from datetime import UTC, datetime
from enum import StrEnum
from typing import Annotated

import typer

from burntrack_cli.options import DataDir
from burntrack_cli.terminal import print_table, tell

app = typer.Typer(no_args_is_help=True, help="Make, list and revoke API keys.")


class Role(StrEnum):
    READ = "read"
    SUBMIT = "submit"
    OPERATE = "operate"


@app.command("create")
def create(
    name: Annotated[str, typer.Argument(help="Who or what uses it.")],
    role: Annotated[Role, typer.Option(help="Each role may do all that the ones before it may.")] = Role.READ,
    sensor: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Tie a submit key to this sensor. Repeatable.")
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Make a key and print it, once."""
    from burntrack.store.keys import create_key
    from burntrack_cli.configuration import data_folder
    from burntrack_cli.database import opened_database

    with opened_database(data_folder(data_dir)) as engine:
        key, secret = create_key(engine, name, role.value, sensor or ())
    tell(f"Made key {key.id}, with the role {key.role}. Keep it: it cannot be shown again.")
    print(secret)


@app.command("list")
def list_all(data_dir: DataDir = None) -> None:
    """List the keys, without their secrets."""
    from burntrack.store.keys import list_keys
    from burntrack_cli.configuration import data_folder
    from burntrack_cli.database import opened_database

    with opened_database(data_folder(data_dir)) as engine:
        keys = list_keys(engine)
    rows = [
        (
            str(key.id),
            key.name,
            key.role,
            ",".join(key.sensor_ids) or "any",
            *map(_day, (key.created_at, key.revoked_at)),
        )
        for key in keys
    ]
    print_table(("id", "name", "role", "sensors", "made", "revoked"), rows)


@app.command("revoke")
def revoke(key: Annotated[str, typer.Argument(help="Its id or name.")], data_dir: DataDir = None) -> None:
    """Refuse a key from the next request on."""
    from burntrack.store.keys import revoke_key
    from burntrack_cli.configuration import data_folder
    from burntrack_cli.database import opened_database

    with opened_database(data_folder(data_dir)) as engine:
        revoked = revoke_key(engine, key)
    tell(f"Revoked key {revoked.id} ({revoked.name}).")


def _day(moment: datetime | None) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d}" if moment else "-"
