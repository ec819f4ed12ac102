"""The environment's settings, and the defaults that depend on the machine."""

import os
from pathlib import Path

from pydantic import ValidationError

from burntrack.errors import InputError
from burntrack_cli.embedded.folder import DataFolder
from burntrack_common.config import ServiceConfig

# Each takes a few hundred megabytes, and on a large machine burntrack is seldom alone.
MOST_WORKERS_BY_DEFAULT = 8


def service_config() -> ServiceConfig:
    try:
        return ServiceConfig()
    except ValidationError as error:
        causes = (f"BURNTRACK_{str(each['loc'][0]).upper()}: {each['msg']}" for each in error.errors())
        raise InputError("; ".join(causes)) from None


def data_folder(chosen: Path | None) -> DataFolder:
    path = chosen or Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share", "burntrack")
    return DataFolder(path.expanduser().absolute())


def worker_count(chosen: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return chosen or min(cores or 1, MOST_WORKERS_BY_DEFAULT)
