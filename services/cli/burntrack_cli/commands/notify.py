"""burntrack notify"""

import os
import re
from typing import TYPE_CHECKING, Annotated

import typer

from burntrack.errors import InputError
from burntrack_cli.errors import CommandError
from burntrack_cli.options import StateDir
from burntrack_cli.terminal import tell

if TYPE_CHECKING:
    from burntrack_cli.alerts.receiver import Receiver


def notify(
    addresses: Annotated[
        list[str] | None,
        typer.Argument(metavar="URL...", help="Apprise addresses; by default those in BURNTRACK_NOTIFY_URLS."),
    ] = None,
    objects: Annotated[
        list[str] | None, typer.Option("--object", metavar="ID", help="Of the objects, only this one. Repeatable.")
    ] = None,
    types: Annotated[
        list[str] | None,
        typer.Option("--type", metavar="TYPE", help="An event type, a group such as breakup, or default. Repeatable."),
    ] = None,
    dashboard: Annotated[
        str | None,
        typer.Option(metavar="URL", envvar="BURNTRACK_DASHBOARD_URL", help="For links; by default BURNTRACK_URL."),
    ] = None,
    history: Annotated[bool, typer.Option("--history", help="A new receiver also hears what is past.")] = False,
    test: Annotated[bool, typer.Option("--test", help="Send each receiver one message, and end.")] = False,
    state_dir: StateDir = None,
) -> None:
    """Send alerts to mail, chat or a webhook, until stopped.

    It follows the system at BURNTRACK_URL, with the key in BURNTRACK_API_KEY.
    """
    from burntrack_cli.alerts.notifier import notify_until_stopped
    from burntrack_cli.alerts.receiver import Receiver
    from burntrack_cli.alerts.selection import Filters
    from burntrack_cli.client import Client

    if not (addresses := addresses or os.environ.get("BURNTRACK_NOTIFY_URLS", "").split()):
        raise InputError("name a receiver, such as jsons://HOST/PATH, or set BURNTRACK_NOTIFY_URLS")
    if dashboard and not re.fullmatch(r"https?://[^\s@?#]+", dashboard):
        raise InputError("--dashboard must look like https://burntrack.example.org")
    filters = Filters.of(types or [], objects or [])
    with Client.from_environment(quiet=True, patience_s=5.0) as client:
        links = (dashboard or client.url).rstrip("/")
        receivers = [Receiver(address, number, links) for number, address in enumerate(addresses, 1)]
        if len({receiver.identity for receiver in receivers}) < len(receivers):
            raise InputError("two of the addresses are the same, but for a password at most: leave one out")
        if test:
            _send_tests(receivers)
        else:
            notify_until_stopped(client, receivers, filters, state_dir, history)


def _send_tests(receivers: "list[Receiver]") -> None:
    from burntrack_cli.alerts.receiver import DeliveryError
    from burntrack_cli.alerts.wording import Message, Paragraph

    failures = []
    for receiver in receivers:
        try:
            receiver.send(Message("Test", [Paragraph("Alerts will arrive here, with links to this dashboard:", "")]))
            tell(f"{receiver.name} took the message")
        except DeliveryError as error:
            failures.append(f"{receiver.name} failed: {error}")
    if failures:
        raise CommandError("; ".join(failures))
