import os
import pwd
import shutil
import stat
import subprocess

import psutil
import psycopg
import pytest

from burntrack_cli.embedded.folder import DataFolder, FolderInUseError
from burntrack_cli.embedded.postgres import Postgres
from burntrack_cli.errors import CommandError
from tests.support.processes import alive, kill, with_descendants


def test_commits_survive_a_kill_under_a_long_private_path_which_is_left_as_it_was(tmp_path):
    private = tmp_path / "private"
    path = private / ("long name, with spaces é " * 8) / "data"
    path.mkdir(parents=True)
    private.chmod(0o700)
    path.chmod(0o750)
    accounts = pwd.getpwall()

    with DataFolder(path).held() as folder, Postgres(folder, durable=False) as server:
        with psycopg.connect(server.url()) as connection:
            connection.execute("CREATE TABLE kept AS SELECT 42 AS answer")
        first = with_descendants(psutil.Process(int(folder.pid_file("postgres").read_text())))
        kill(first[:1])
        server.start()
        with psycopg.connect(server.url()) as connection:
            assert connection.execute("SELECT answer FROM kept").fetchall() == [(42,)]
        runtime = folder.runtime

    assert not alive(first)
    assert not runtime.exists()
    assert [stat.S_IMODE(each.stat().st_mode) for each in (private, path)] == [0o700, 0o750]
    assert {each.stat().st_uid for each in (private, path)} == {os.geteuid()}
    assert pwd.getpwall() == accounts


def test_a_folder_has_one_owner_at_a_time(tmp_path):
    with DataFolder(tmp_path).held() as folder:
        with pytest.raises(FolderInUseError, match=f"process {os.getpid()}"), DataFolder(tmp_path).held():
            pass
        assert folder.runtime.is_dir()


def test_a_copy_of_a_running_folder_leaves_the_original_its_sockets(tmp_path):
    with DataFolder(tmp_path / "original").held() as original:
        shutil.copytree(original.path, tmp_path / "copy", symlinks=True)
        with DataFolder(tmp_path / "copy").held() as copy:
            assert copy.runtime != original.runtime
        assert original.runtime.is_dir()


def test_a_folder_named_postgres_that_holds_something_else_is_refused(tmp_path):
    (tmp_path / "postgres").mkdir()
    with DataFolder(tmp_path).held() as folder, pytest.raises(CommandError, match="not burntrack's database"):
        Postgres(folder).start()
    assert (tmp_path / "postgres").stat().st_uid == os.geteuid()


def test_the_servers_open_no_port_and_keep_their_sockets_private(postgres_server, valkey_server):
    leaders = {int(postgres_server.folder.pid_file(name).read_text()) for name in ("postgres", "valkey")}
    assert not [each for each in psutil.net_connections("inet") if each.pid in leaders]
    for folder in (postgres_server.socket_folder, valkey_server.socket_path.parent):
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_another_user_cannot_reach_the_sockets(postgres_server, valkey_server):
    for path in (postgres_server.socket_folder / ".s.PGSQL.5432", valkey_server.socket_path):
        assert subprocess.run(["test", "-S", path]).returncode == 0
        assert subprocess.run(["test", "-S", path], user="nobody", cwd="/").returncode == 1
