"""Fill a running system with a simulated fleet."""

import shutil
import threading
from datetime import UTC, datetime

from burntrack.astro.time import from_iso
from burntrack.errors import InputError
from burntrack.evaluation.simulation import demo_fleet
from burntrack_cli.client import Client
from burntrack_cli.embedded.folder import DataFolder
from burntrack_cli.embedded.postgres import Postgres
from burntrack_cli.local_system import LocalSystem
from burntrack_cli.plan_table import print_planned_tracks
from burntrack_cli.results import print_approaches, print_result
from burntrack_cli.submission import read_uploads, send, wait_until_idle
from burntrack_cli.terminal import tell

MARKER = "simulated"
"""A folder by this name marks a data folder as the demo's, and holds its fleet."""
_PLANNED_SENSOR, _PLANNED_TRACKS = "SIM-TENERIFE", 5


def claim_folder(folder: DataFolder) -> None:
    if Postgres(folder).data.exists() and not (folder.path / MARKER).is_dir():
        raise InputError(f"{folder.path} holds a catalog of its own: give the demo another --data-dir")
    (folder.path / MARKER).mkdir(parents=True, exist_ok=True)


def demonstrate(system: LocalSystem) -> None:
    """Supervises the system meanwhile and afterwards, so it returns only by raising."""
    failures: list[Exception] = []

    def fill() -> None:
        try:
            _fill(system)
        except Exception as error:
            failures.append(error)

    system.announce()
    threading.Thread(target=fill, daemon=True).start()
    system.supervise(until=lambda: failures)
    raise failures[0]


def _fill(system: LocalSystem) -> None:
    fleet = system.plan.folder.path / MARKER / "fleet"
    if fleet.exists():
        tell(f"Showing the simulated fleet made earlier. For one up to today, remove {system.plan.folder.path}.")
    else:
        tell("Simulating a small fleet, up to today.")
        draft = fleet.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        demo_fleet(draft, from_iso(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"))
        draft.rename(fleet)
    with Client(system.url, system.key) as client:
        send(client, read_uploads([fleet]))
        wait_until_idle(client)
        print("\nFound in the simulated fleet:")
        print_result(client.get("/v1/result"))
        print_approaches(client.get("/v1/approaches", routine=False)["items"])
        plan = client.get(f"/v1/sensors/{_PLANNED_SENSOR}/plan", tracks=_PLANNED_TRACKS)
        print(f"\nWhat {_PLANNED_SENSOR} should observe first on the night of {plan['night']}:")
        print_planned_tracks(plan["items"])
    print()
    system.announce()
