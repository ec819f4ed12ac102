import os
import subprocess
import sys

import psutil
import pytest

from burntrack_cli.processes import ProcessFamily, wait_until
from tests.support.processes import alive

STUBBORN_PARENT_AND_CHILD = """
import os, signal, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
if os.fork():
    print(flush=True)
time.sleep(120)
"""


@pytest.fixture
def started(tmp_path):
    """A running family, its pid file and its two processes."""
    pid_file = tmp_path / "family.pid"
    family = ProcessFamily(pid_file, grace_s=0.1)
    reader, writer = os.pipe()
    family.start([sys.executable, "-c", STUBBORN_PARENT_AND_CHILD], stdout=writer)
    os.read(reader, 1)
    leader = psutil.Process(int(pid_file.read_text()))
    yield family, pid_file, [leader, *leader.children()]
    family.stop()
    os.close(reader)
    os.close(writer)


def test_stop_ends_a_family_that_ignores_the_request(started):
    family, _, members = started
    assert len(alive(members)) == 2
    family.stop()
    assert wait_until(lambda: not alive(members), 5)


def test_a_later_parent_ends_the_orphans_of_a_killed_leader(started):
    _, pid_file, members = started
    members[0].kill()
    ProcessFamily(pid_file, grace_s=0.1).stop()
    assert wait_until(lambda: not alive(members), 5)


def test_a_stranger_with_the_recorded_id_is_left_alone(tmp_path):
    with subprocess.Popen(["sleep", "60"], start_new_session=True) as stranger:
        (tmp_path / "family.pid").write_text(str(stranger.pid))
        ProcessFamily(tmp_path / "family.pid", grace_s=0.1).stop()
        survived = stranger.poll() is None
        stranger.kill()
    assert survived
