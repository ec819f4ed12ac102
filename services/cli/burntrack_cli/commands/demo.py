"""burntrack demo"""

from pathlib import Path
from typing import Annotated

import typer

from burntrack_cli.options import DEFAULT_PORT, Workers


def demo(
    port: Annotated[
        int | None, typer.Option(metavar="P", min=0, max=65535, help=f"By default {DEFAULT_PORT}, or any free port.")
    ] = None,
    data_dir: Annotated[Path, typer.Option(metavar="DIR", help="Where the demo keeps its data.")] = Path(".demo"),
    workers: Workers = None,
) -> None:
    """Run the whole system on a small simulated fleet."""
    from burntrack_cli.configuration import data_folder, service_config, worker_count
    from burntrack_cli.demonstration import claim_folder, demonstrate
    from burntrack_cli.local_system import Plan, running
    from burntrack_cli.supervisor import until_told_to_stop

    # Simulated satellites must never reach a real catalog that the environment names.
    config = service_config().model_copy(update={"database_url": "", "broker_url": "", "simulated": True})
    folder, chosen_port = data_folder(data_dir), DEFAULT_PORT if port is None else port
    claim_folder(folder)
    plan = Plan(folder, config, chosen_port, worker_count(workers), log_to_files=True, any_port_will_do=port is None)
    with until_told_to_stop(), running(plan) as system:
        demonstrate(system)
