"""Measure burntrack against its speed targets, on simulated data: python -m benchmarks [NAME...]

Run it on a quiet machine. A missed target is reported, and is not an error. docs/speed.md explains each figure.
"""

import argparse
import importlib
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from burntrack_cli.commands.kernels import compile_ahead
from burntrack_cli.threads import use_one_blas_thread

MEASURED = (
    "startup",
    "propagation",
    "one_satellite",
    "latency",
    "history",
    "night",
    "false_alarms",
    "plan_speed",
    "approaches",
)
PROGRAMS = ("ingest", "planning", "scale", "soak")
"""These have options of their own, as in python -m benchmarks.soak --help."""


def main():
    options = _options()
    use_one_blas_thread()
    # A developer's own database must never be what a benchmark fills.
    for variable in [variable for variable in os.environ if variable.startswith("BURNTRACK_")]:
        del os.environ[variable]
    compile_ahead()
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in options.names or MEASURED + PROGRAMS:
        print(f"\n{name} (load before it: {os.getloadavg()[0]:.1f})", flush=True)
        started = time.monotonic()
        if name in PROGRAMS:
            subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
        else:
            with tempfile.TemporaryDirectory() as scratch:
                importlib.import_module(f"benchmarks.{name}").measure(Path(scratch), options)
        print(f"  ({name} took {time.monotonic() - started:.0f} s)")


def _options():
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(MEASURED + PROGRAMS)}; default: all")
    parser.add_argument(
        "--element-sets",
        type=Path,
        metavar="FILE",
        help="the objects of night and approaches (default: a made-up belt) and false_alarms",
    )
    parser.add_argument("--against", default="7d2679f", metavar="COMMIT", help="of one_satellite (default: 0.1.0)")
    parser.add_argument("--derelicts", type=int, default=1000, metavar="N", help="how many objects false_alarms flies")
    parser.add_argument("--seed", type=int, default=1, help="of false_alarms")
    parser.add_argument("--objects", type=int, default=1500, metavar="N", help="in the night; its targets are for 1500")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in MEASURED + PROGRAMS]:
        parser.error(f"there is no benchmark {unknown[0]!r}: choose from {', '.join(MEASURED + PROGRAMS)}")
    if options.element_sets and not options.element_sets.is_file():
        parser.error(f"{options.element_sets} is not a file")
    if options.objects < 50:
        parser.error("--objects must be 50 or more, since a tenth of them are run too")
    return options


if __name__ == "__main__":
    main()
