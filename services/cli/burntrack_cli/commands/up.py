"""burntrack up"""

import sys

from burntrack_cli.options import DEFAULT_PORT, DataDir, Port, Workers


def up(port: Port = DEFAULT_PORT, data_dir: DataDir = None, workers: Workers = None) -> None:
    """Run the whole system on this machine, on one port.

    It uses BURNTRACK_DATABASE_URL and BURNTRACK_BROKER_URL where set, and embedded servers otherwise. BURNTRACK_API_KEY
    becomes an operator's key; without it, one is made and printed.
    """
    from burntrack_cli.configuration import data_folder, service_config, worker_count
    from burntrack_cli.local_system import Plan, running
    from burntrack_cli.supervisor import until_told_to_stop

    # On a terminal, the logs would scroll the sign-in link away.
    plan = Plan(data_folder(data_dir), service_config(), port, worker_count(workers), log_to_files=sys.stderr.isatty())
    with until_told_to_stop(), running(plan) as system:
        system.announce()
        system.supervise()
