"""The deployment files as Compose and kubectl read them, against their published schemas, and against each other."""

import json
import os
import re
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml
from kubernetes_validate import validate

from tests.deploy.compose import read_compose
from tests.support.processes import free_port
from tests.support.system import COMMAND, ROOT, burntrack

DEPLOY = ROOT / "deploy"
KUBERNETES_VERSION = "1.34"
SECRETS = {"POSTGRES_PASSWORD": "a", "BROKER_PASSWORD": "b", "BURNTRACK_API_KEY": "c"}
COMPOSE = read_compose(SECRETS)["services"]


def compose_command():
    """The docker client's plugin, or else the same program by itself."""
    if shutil.which("docker") and subprocess.run(["docker", "compose", "version"], capture_output=True).returncode == 0:
        return ["docker", "compose"]
    if program := shutil.which("docker-compose"):
        return [program]
    give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    return give_up("install Docker's Compose plugin")


def compose_config(scratch, secrets):
    """With .env.example as the .env, and an engine that does not exist."""
    options = ["--env-file", ROOT / ".env.example", "--profile=alerts", "config", "--format", "json"]
    variables = {"PATH": os.environ["PATH"], "HOME": Path.home(), "DOCKER_HOST": f"unix://{scratch}/absent"} | secrets
    return subprocess.run([*compose_command(), *options], cwd=ROOT, env=variables, capture_output=True, text=True)


@pytest.fixture(scope="module")
def resources(tmp_path_factory):
    """What `kubectl apply --kustomize` would send. The cluster is a closed port, and never the developer's own."""
    assert shutil.which("kubectl"), "install kubectl, which Debian has in kubernetes-client"
    nowhere = {
        "clusters": [{"name": "none", "cluster": {"server": f"http://127.0.0.1:{free_port()}"}}],
        "contexts": [{"name": "none", "context": {"cluster": "none"}}],
        "current-context": "none",
    }
    (file := tmp_path_factory.mktemp("kubectl") / "config").write_text(json.dumps(nowhere))
    built = subprocess.check_output(["kubectl", "kustomize", DEPLOY], env=os.environ | {"KUBECONFIG": str(file)})
    return list(yaml.safe_load_all(built))


@pytest.fixture(scope="module")
def pods(resources):
    return [each["spec"]["template"] for each in resources if each["kind"] == "Deployment"]


def test_compose_reads_the_file_as_the_tests_that_run_it_do(tmp_path):
    done = compose_config(tmp_path, SECRETS)
    assert done.returncode == 0, done.stderr
    services = json.loads(done.stdout)["services"]
    for part in ("image", "command", "environment"):
        assert {name: each.get(part) for name, each in services.items()} == {
            name: each.get(part) for name, each in COMPOSE.items()
        }


@pytest.mark.parametrize("secret", SECRETS)
def test_compose_refuses_the_file_without_a_secret(tmp_path, secret):
    done = compose_config(tmp_path, {name: value for name, value in SECRETS.items() if name != secret})
    assert done.returncode != 0
    assert re.search(f"{secret}.*set it in .env", done.stderr)


def test_the_compose_file_follows_its_specification():
    checker = (COMMAND[0], "-m", "check_jsonschema")
    assert (
        "ok" in burntrack("--builtin-schema=vendor.compose-spec", ROOT / "docker-compose.yml", command=checker).stdout
    )


def test_each_resource_follows_its_schema(resources):
    assert {validate(each, KUBERNETES_VERSION, strict=True) for each in resources} == {KUBERNETES_VERSION}


def test_the_gateway_mounts_the_configuration_that_the_compose_test_runs(resources, pods):
    (made,) = [each for each in resources if each["kind"] == "ConfigMap"]
    assert made["data"] == {"default.conf.template": (DEPLOY / "gateway.conf.template").read_text()}
    volumes = [volume for pod in pods for volume in pod["spec"].get("volumes", [])]
    assert [volume["configMap"]["name"] for volume in volumes] == [made["metadata"]["name"]]


def test_kubernetes_runs_the_commands_that_the_compose_test_runs(pods):
    containers = [each for pod in pods for each in pod["spec"]["containers"] + pod["spec"].get("initContainers", [])]
    image = f"registry.invalid/burntrack:{version('burntrack')}"
    assert {each["name"]: each["args"] for each in containers if each["image"] == image} == {
        name: each["command"]
        for name, each in COMPOSE.items()
        if each["image"] == "burntrack:local" and "profiles" not in each
    }
    (gateway,) = [each for each in containers if each["name"] == "gateway"]
    assert gateway["image"] == COMPOSE["gateway"]["image"]
    assert {each["name"] for each in gateway["env"]} >= COMPOSE["gateway"]["environment"].keys()


def test_each_service_selects_one_pod_that_has_its_port(resources, pods):
    for service in (each["spec"] for each in resources if each["kind"] == "Service"):
        (pod,) = [pod for pod in pods if pod["metadata"]["labels"] == service["selector"]]
        assert service["ports"][0]["targetPort"] == pod["spec"]["containers"][0]["ports"][0]["name"]


def test_nothing_runs_as_root(pods):
    assert int(re.findall(r"^USER (.*)$", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)[-1]) > 0
    assert [pod["spec"]["securityContext"]["runAsNonRoot"] for pod in pods] == [True] * 4
