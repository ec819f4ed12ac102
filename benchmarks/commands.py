"""What one `burntrack` command costs, as a whole process."""

import sys
from dataclasses import dataclass

from tests.support.system import COMMAND, burntrack

# A child's peak memory starts from its parent's, so a small process starts the command and reports on it.
_METER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    peak_mb: float
    told: str


def cost_of(*arguments, **variables):
    done = burntrack(*arguments, command=(sys.executable, "-c", _METER, *COMMAND), **variables)
    seconds, peak_mb = map(float, done.stdout.splitlines()[-1].split())
    return Cost(seconds, peak_mb, done.stderr)


def median_cost_of(*arguments, repeats):
    return sorted(cost_of(*arguments) for _ in range(repeats))[repeats // 2]
