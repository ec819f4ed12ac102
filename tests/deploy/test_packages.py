"""Installed as users and the image install it, and run outside the checkout. pip fetches the dependencies."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.system import EXAMPLE, ROOT, Up, burntrack


def copy_build_context(destination):
    """What .dockerignore lets into the image."""
    destination.mkdir()
    for name in (line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, destination / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, destination)


def wheel(scratch):
    copy_build_context(scratch / "source")
    subprocess.run([sys.executable, "-m", "build", "--outdir", scratch / "dist", scratch / "source"], check=True)
    return next((scratch / "dist").glob("*.whl"))


def git_url(_):
    return f"git+{ROOT.as_uri()}"


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    yield folder
    shutil.rmtree(folder)


@pytest.mark.parametrize("package", [wheel, git_url])
def test_run_and_up_work_and_compile_nothing_after_burntrack_compile(environment, package, tmp_path):
    pip, command = environment / "bin" / "pip", [environment / "bin" / "burntrack"]
    subprocess.run([pip, "uninstall", "--quiet", "--yes", "burntrack"], check=True)
    subprocess.run([pip, "install", "--quiet", "--constraint", ROOT / "constraints.txt", package(tmp_path)], check=True)
    kernels = {"NUMBA_CACHE_DIR": str(environment / "kernels")}

    burntrack("compile", command=command, cwd=tmp_path, **kernels)
    compiled_ahead = set(environment.glob("kernels/*/*.nbc"))
    offline = burntrack("run", EXAMPLE, "--out", "offline.json", command=command, cwd=tmp_path, **kernels)
    with Up(tmp_path, command=command, **kernels) as system:
        burntrack("submit", EXAMPLE, "--out", "served.json", command=command, cwd=tmp_path, **system.client_variables)
        assert "<html" in system.http.get("/").text

    offline_result, served_result = (
        json.loads(Path(tmp_path, f"{each}.json").read_text()) for each in ("offline", "served")
    )
    assert offline_result["maneuvers"]
    assert served_result == offline_result
    assert "Compiling" not in offline.stderr
    assert set(environment.glob("kernels/*/*.nbc")) == compiled_ahead
