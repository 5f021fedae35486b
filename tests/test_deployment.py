"""The files are linted, and their commands run as processes. `scripts/image` builds the image."""

import json
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
import redis
import yaml

from app.cli.embedded import valkey_binary
from app.limits import Limits
from app.store.server.durability import DURABLE
from tests.bodies import PLATE, sweep
from tests.processes import Process, environment, finish, free_port, wait_for

ROOT = Path(__file__).parent.parent
TOOLS = Path(sys.executable).parent
COMPOSE = (ROOT / "docker-compose.yml").read_text()
DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", "")
SECRETS = {
    "QGT_NAMED_KEYS": "a:reader:first-key,b:operator:second-key",
    "QGT_REDIS_PASSWORD": "p@ss/w:rd#",
}


def services(variables):
    """The compose file's services, with `${NAME:-default}` and `${NAME:?error}` filled in."""

    def fill(match):
        name, operator, default = match.groups()
        return variables[name] if operator == "?" else variables.get(name, default)

    return yaml.safe_load(re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, COMPOSE))["services"]


@pytest.mark.parametrize(
    "command",
    [
        ["hadolint", "Dockerfile"],
        ["check-jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml"],
    ],
    ids=["Dockerfile", "compose"],
)
def test_the_files_pass_their_linters(command):
    linter = [TOOLS / command[0], *command[1:]]
    result = subprocess.run(linter, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_compose_needs_a_password_and_passes_on_both_kinds_of_key():
    with pytest.raises(KeyError, match="QGT_REDIS_PASSWORD"):
        services({"QGT_API_KEYS": "key"})
    given = SECRETS | {"QGT_API_KEYS": "key"}
    assert given.items() <= services(given)["api"]["environment"].items()


def test_with_no_key_the_api_of_compose_refuses_to_start(tmp_path):
    api = services({"QGT_REDIS_PASSWORD": "password"})["api"]
    given = {name: value for name, value in api["environment"].items() if value is not None}
    given |= dict(re.findall(r"(QGT_HOST)=(\S+)", DOCKERFILE)) | {"QGT_REDIS_DISK": str(tmp_path)}
    with Process([TOOLS / "qgt", *api["command"][1:]], tmp_path / "api.log", given) as refused:
        assert refused.process.wait(60) == 2
        assert "QGT_NAMED_KEYS" in refused.log()


def test_compose_hides_valkey_and_passes_on_every_limit():
    found = services(SECRETS)
    assert "ports" not in found["valkey"]
    assert found["valkey"]["volumes"] == ["data:/data"]
    assert {f"QGT_{name.upper()}" for name in Limits.model_fields} <= set(
        found["api"]["environment"]
    )
    assert re.findall(r"^USER (\w+)", DOCKERFILE, re.MULTILINE) == ["10001"]


def test_composes_valkey_is_as_durable_as_the_embedded_one():
    _, *flags = services(SECRETS)["valkey"]["command"]
    given = dict(zip(flags[::2], flags[1::2], strict=True))
    assert {name: given.get(f"--{name}") for name in DURABLE} == DURABLE


def test_compose_rotates_every_log_and_takes_its_workers_from_the_env_file():
    found = services(SECRETS | {"QGT_WORKERS": "4"})
    assert all(service["logging"]["options"]["max-size"] for service in found.values())
    assert found["worker"]["deploy"]["replicas"] == 4
    assert f"data:{found['api']['environment']['QGT_REDIS_DISK']}:ro" in found["api"]["volumes"]
    # An upgrade's plain `up` would undo it.
    assert "--scale worker" not in (ROOT / "docs/operations.md").read_text()


def test_the_commands_of_compose_make_a_working_durable_service(tmp_path):
    found, port, valkey_port = services(SECRETS), free_port(), free_port()
    health_check = json.loads(re.search(r"^HEALTHCHECK .*? CMD (.*)", DOCKERFILE, re.MULTILINE)[1])

    def healthy():
        command = [sys.executable, *health_check[1:]]
        settings = environment(QGT_PORT=str(port))
        return subprocess.run(command, env=settings, capture_output=True).returncode == 0

    def start(name):
        # The network between containers and their volumes are all that is replaced.
        given = {key: value for key, value in found[name]["environment"].items() if value}
        given["QGT_REDIS_URL"] = given["QGT_REDIS_URL"].replace(
            "valkey:6379", f"127.0.0.1:{valkey_port}"
        )
        if "QGT_REDIS_DISK" in given:
            given["QGT_REDIS_DISK"] = str(tmp_path)
        program, *flags = found[name]["command"]
        return Process(
            [TOOLS / program, *flags], tmp_path / f"{name}.log", given | {"QGT_PORT": str(port)}
        )

    assert not healthy()
    with ExitStack() as stack:
        flags = [
            *map(str, found["valkey"]["command"][1:]),
            "--bind",
            "127.0.0.1",
            "--port",
            str(valkey_port),
        ]
        stack.enter_context(Process([valkey_binary(), *flags], tmp_path / "valkey.log", {}))
        api, worker = stack.enter_context(start("api")), stack.enter_context(start("worker"))
        api.wait_for_event("kernels ready")
        worker.wait_for_event("worker ready")
        wait_for(healthy)
        client = stack.enter_context(httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=600))
        assert client.post("/v1/decode", json=PLATE).status_code == 401
        client.headers["Authorization"] = "Bearer second-key"
        assert client.post("/v1/decode", json=PLATE).json()["positives"] == [1]
        assert finish(client, client.post("/v1/sweeps", json=sweep()))["status"] == "finished"
        stranger = stack.enter_context(redis.Redis("127.0.0.1", valkey_port, retry=None))
        with pytest.raises(redis.AuthenticationError):
            stranger.ping()
        assert not api.events("Redis may lose acknowledged data")
        assert worker.stop() == 0
