"""On a worker's PYTHONPATH, this lets a test stop or kill the process that filters a given track.

A file in $TRIPWIRES named `hold TRACK_ID` keeps the step waiting until the file is gone, and the process says who it
is in `TRACK_ID held by PID`. One named `crash TRACK_ID` kills the process, `raise TRACK_ID` makes the step fail, and
`spin TRACK_ID` sends it into an endless compiled loop, where no signal handler and no other thread can run.
"""

import itertools
import os
import signal
import sys
import time
from pathlib import Path

if "worker" in sys.orig_argv:
    from burntrack.cataloging.execution import step_cache

    wires, filter_step = Path(os.environ["TRIPWIRES"]), step_cache.filter_step

    def tripping_step(belief, track, *rest):
        if (wires / f"crash {track.name}").exists():
            os.kill(os.getpid(), signal.SIGKILL)
        if (wires / f"raise {track.name}").exists():
            raise ArithmeticError("tripped")
        if (wires / f"spin {track.name}").exists():
            sum(itertools.repeat(0))
        if (wires / f"hold {track.name}").exists():
            (wires / f"{track.name} held by {os.getpid()}").touch()
        while (wires / f"hold {track.name}").exists():
            time.sleep(0.01)
        return filter_step(belief, track, *rest)

    step_cache.filter_step = tripping_step
