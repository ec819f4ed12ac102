"""The deployment files against their published schemas, and against each other."""

import re
from importlib.metadata import version

import pytest
import yaml
from kubernetes_validate import validate

from tests.deploy.compose import read_compose
from tests.support.system import COMMAND, ROOT, burntrack

DEPLOY = ROOT / "deploy"
KUBERNETES_VERSION = "1.34"
KUSTOMIZATION = yaml.safe_load((DEPLOY / "kustomization.yaml").read_text())
RESOURCES = [each for name in KUSTOMIZATION["resources"] for each in yaml.safe_load_all((DEPLOY / name).read_text())]
PODS = [each["spec"]["template"] for each in RESOURCES if each["kind"] == "Deployment"]
COMPOSE = read_compose({"POSTGRES_PASSWORD": "a", "BROKER_PASSWORD": "b", "BURNTRACK_API_KEY": "c"})["services"]


def test_the_compose_file_follows_its_specification():
    checker = (COMMAND[0], "-m", "check_jsonschema")
    assert (
        "ok" in burntrack("--builtin-schema=vendor.compose-spec", ROOT / "docker-compose.yml", command=checker).stdout
    )


@pytest.mark.parametrize("resource", RESOURCES, ids=lambda each: f"{each['kind']} {each['metadata']['name']}")
def test_a_manifest_follows_its_schema(resource):
    assert validate(resource, KUBERNETES_VERSION, strict=True) == KUBERNETES_VERSION


def test_kubernetes_runs_the_commands_that_the_compose_test_runs():
    containers = [each for pod in PODS for each in pod["spec"]["containers"] + pod["spec"].get("initContainers", [])]
    assert {each["name"]: each["args"] for each in containers if each["image"] == "burntrack"} == {
        name: each["command"] for name, each in COMPOSE.items() if each["image"] == "burntrack:local"
    }
    (gateway,) = [each for each in containers if each["name"] == "gateway"]
    assert gateway["image"] == COMPOSE["gateway"]["image"]
    assert {each["name"] for each in gateway["env"]} >= COMPOSE["gateway"]["environment"].keys()
    assert KUSTOMIZATION["images"][0]["newTag"] == version("burntrack")


def test_each_service_selects_one_pod_that_has_its_port():
    for service in (each["spec"] for each in RESOURCES if each["kind"] == "Service"):
        (pod,) = [pod for pod in PODS if pod["metadata"]["labels"] == service["selector"]]
        assert service["ports"][0]["targetPort"] == pod["spec"]["containers"][0]["ports"][0]["name"]


def test_nothing_runs_as_root():
    assert int(re.findall(r"^USER (.*)$", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)[-1]) > 0
    assert [pod["spec"]["securityContext"]["runAsNonRoot"] for pod in PODS] == [True] * 4
