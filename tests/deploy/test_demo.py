import re
import signal
import subprocess

import httpx
import psutil

from tests.support.processes import alive, kill, with_descendants
from tests.support.system import COMMAND, PATIENCE_S, burntrack


def test_the_demo_prints_its_maneuvers_stays_up_and_stops_on_ctrl_c(tmp_path, monkeypatch):
    monkeypatch.setenv("BURNTRACK_DATABASE_URL", f"postgresql:///real_catalog?host={tmp_path}")
    with psutil.Popen([*COMMAND, "demo", "--port=0"], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as demo:
        try:
            printed = ""
            while printed.count("Sign in: ") < 2:
                printed += (line := demo.stdout.readline())
                assert line, printed
            url, key = re.search(r"Sign in: (.*)/#key=(.*)", printed).groups()
            answer = httpx.get(f"{url}/v1/status", headers={"Authorization": f"Bearer {key}"}, trust_env=False)
        finally:
            everything = with_descendants(demo)
            demo.send_signal(signal.SIGINT)
            exit_code, left = demo.wait(PATIENCE_S), alive(everything)
            kill(everything)
    assert re.search(r"^SIM-KEEPER .* NS .* confirmed, planned +resolved", printed, re.MULTILINE)
    assert re.search(r"^SIM-KEEPER +NSSK-\d .* flown at", printed, re.MULTILINE)
    assert re.search(r"SIM-TENERIFE should observe first.*\n.*why\n.* SIM-", printed)
    assert (answer.json()["idle"], answer.json()["simulated"]) == (True, True)
    assert (exit_code, left) == (0, [])


def test_the_demo_keeps_out_of_a_real_catalog(tmp_path):
    burntrack("migrate", "--data-dir", tmp_path)
    assert "a catalog of its own" in burntrack("demo", "--port=0", "--data-dir", tmp_path, exit_code=2).stderr
