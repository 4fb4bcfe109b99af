"""The compose file and the Dockerfile, as far as they can be checked with no Docker engine."""

import json
import os
import re
import subprocess
import sys
import sysconfig
import tomllib
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path

import requests
import yaml

from crimeclock_workers.store.workspace import Workspace
from tests.support.jobs import free_port, redis_server, submit
from tests.support.product import PATIENCE, Command, clean_environment, wait_until

ROOT = Path(__file__).parents[2]
COMPOSE = (ROOT / "docker-compose.yml").read_text()
DOCKERFILE = (ROOT / "Dockerfile").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
DOT_ENV = {"REDIS_PASSWORD": "f00dfeed", "CRIMECLOCK_PASSWORD": "the team's password"}


def test_the_compose_file_passes_its_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, ROOT / "docker-compose.yml"], check=True)


def test_only_the_web_server_is_published_and_nothing_runs_as_root():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["web"]
    assert [name for name, service in SERVICES.items() if "volumes" in service] == ["web"]
    assert SERVICES["redis"]["user"] == "redis"
    assert re.findall(r"^USER (\S+)", DOCKERFILE, re.M) == ["10001"]
    mount = SERVICES["web"]["volumes"][0].split(":")[1]
    assert f"ENV CRIMECLOCK_WORKSPACE={mount}\n" in DOCKERFILE


def test_the_image_is_given_all_that_the_wheel_is_built_from():
    copied = {
        name for line in re.findall(r"^COPY (.*) \S+$", DOCKERFILE, re.M) for name in line.split()
    }
    admitted = set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    sources = [*wheel["packages"], *wheel["force-include"], project["project"]["readme"]]
    assert {source.split("/")[0] for source in sources} <= copied == admitted
    assert all((ROOT / name).exists() for name in copied)


class Services:
    """Each service's command and health check, moved to free loopback ports."""

    def __init__(self, folder):
        self.web, self.redis = free_port(), free_port()
        text = re.sub(
            r"\$\{(\w+)(?::-(.*?)|:\?.*?)?\}",
            lambda found: DOT_ENV.get(found[1], found[2]),
            json.dumps(SERVICES),
        )
        moves = {
            "$$": "$",
            "@redis:": "@127.0.0.1:",
            "0.0.0.0": "127.0.0.1",
            "--port 6379": "--bind 127.0.0.1 --port 6379",
        }
        for old, new in moves.items():
            text = text.replace(old, new)
        ports = {"6379": str(self.redis), "8050": str(self.web)}
        self._services = json.loads(re.sub("6379|8050", lambda found: ports[found[0]], text))
        path = [sysconfig.get_path("scripts"), str(Path(redis_server()).parent), os.defpath]
        self._image = {"PATH": os.pathsep.join(path), "CRIMECLOCK_WORKSPACE": str(folder)}

    def start(self, name):
        return Command(self._services[name]["command"], env=self._env(name))

    def healthy(self, name, **changes):
        kind, *check = self._services[name]["healthcheck"]["test"]
        env = clean_environment(**(self._env(name) | changes))
        ran = subprocess.run(check, shell=kind == "CMD-SHELL", env=env, capture_output=True)
        return ran.returncode == 0

    def _env(self, name):
        return self._image | self._services[name]["environment"]


def test_its_commands_and_health_checks_work_outside_docker(tmp_path):
    services = Services(tmp_path)
    with Workspace(tmp_path) as workspace, ExitStack() as running:
        job = submit(workspace, "nhpp")
        for name in ("redis", "web", "worker"):
            assert not services.healthy(name)
            command = running.enter_context(services.start(name))
            command.says("Ready to accept|running at|Workers for")
            wait_until(lambda name=name: services.healthy(name), f"{name} to be healthy")
        assert not services.healthy("redis", REDISCLI_AUTH="wrong")

        url = f"http://127.0.0.1:{services.web}"
        assert requests.get(url).status_code == 401
        assert requests.get(url, auth=("", DOT_ENV["CRIMECLOCK_PASSWORD"])).status_code == 200
        with closing(HTTPConnection("127.0.0.1", services.web, timeout=PATIENCE)) as upload:
            upload.request("PUT", "/", headers={"Content-Length": "1000000000"})
            assert b"needs the team's password" in upload.getresponse().read()  # before its body
        wait_until(lambda: workspace.job(job).state == "done", "the fit")
        command.process.terminate()  # as `docker compose stop` does
        assert command.process.wait() == 0
