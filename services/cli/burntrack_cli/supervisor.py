"""Keep processes running until told to stop."""

import logging
import math
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from burntrack_cli.errors import CommandError
from burntrack_cli.processes import ProcessFamily

# What keeps dying is started again this often: soon enough to recover, seldom enough to leave the machine usable.
LEAST_TIME_BETWEEN_STARTS_S = 2.0

log = logging.getLogger(__name__)


class StopRequested(BaseException):
    pass


@dataclass
class Supervised:
    family: ProcessFamily
    start: Callable[[], None]
    frozen_limit_s: float = math.inf
    """For this long its leader may be stopped. It is then killed, and so started again."""
    next_start: float = 0.0
    last_unfrozen: float = field(default_factory=time.monotonic)

    def revive(self) -> None:
        if not self.family.is_frozen:
            self.last_unfrozen = time.monotonic()
        elif time.monotonic() - self.last_unfrozen > self.frozen_limit_s:
            log.warning("%s is frozen, and is killed", self.family.name)
            self.family.kill()
        if self.family.running or time.monotonic() < self.next_start:
            return
        log.warning("%s ended, and is started again", self.family.name, extra={"exit_code": self.family.exit_code})
        self.next_start = time.monotonic() + LEAST_TIME_BETWEEN_STARTS_S
        try:
            self.start()
        except (CommandError, OSError) as error:
            log.error("%s could not be started: %s", self.family.name, error)


@contextmanager
def until_told_to_stop() -> Iterator[None]:
    """The first signal leaves the block. Later ones do nothing, so that they cannot cut the clean-up short."""
    asked = False

    def on_signal(*_: object) -> None:
        nonlocal asked
        if not asked:
            asked = True
            raise StopRequested

    signal.signal(signal.SIGINT, on_signal)
    signal.signal(signal.SIGTERM, on_signal)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # As under nohup.
        signal.signal(signal.SIGHUP, on_signal)
    with suppress(StopRequested):
        yield
