"""The product on the oldest versions that pyproject.toml admits. uv fetches them."""

import os
import subprocess
import sys

from tests.support.system import ROOT

# Between them these use every dependency: the commands, the servers, a worker, the routes, files and figures.
TESTS = [
    "tests/test_released_surface.py",
    "tests/test_manual.py",
    "tests/system/test_submit.py::test_the_key_of_the_link_submits_through_429s_and_a_repeat_changes_nothing",
    "tests/store/test_first_release.py",
    "tests/services/web/test_database_watch.py",
    "tests/services/catalog/test_reading.py",
    "tests/services/ingest/test_submissions.py",
    "tests/services/cli/test_simulate.py",
    "tests/services/cli/alerts/test_notifier.py::test_a_lasting_stall_is_told_once_and_so_is_its_end",
    "tests/formats/test_wrappers.py",
    "tests/dashboard/test_files.py",
]


def test_the_oldest_versions_that_are_admitted_work(tmp_path):
    python = tmp_path / "bin" / "python"

    def uv(*arguments):
        subprocess.run([sys.executable, "-m", "uv", "--quiet", *arguments], cwd=ROOT, check=True)

    uv("venv", "--python", sys.executable, tmp_path)
    install = "pip", "install", "--python", python
    # Versions too old to have a wheel for this Python are passed over.
    uv(*install, "--resolution=lowest-direct", "--only-binary=:all:", "--requirements=pyproject.toml")
    uv(*install, "--no-deps", "--editable", ROOT)
    uv(*install, "hypothesis", "playwright", "psutil", "pytest")
    # The kernels of another numba must not replace those in the checkout.
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    for command in (["burntrack_cli", "compile"], ["pytest", "--exitfirst", "-p", "no:cacheprovider", *TESTS]):
        subprocess.run([python, "-m", *command], cwd=ROOT, env=variables, check=True)
