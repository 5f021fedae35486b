"""Real `qgt` and Valkey processes on loopback, for the tests and the benchmarks."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import redis

from app.cli.embedded import embedded_url, valkey_binary

QGT = str(Path(sys.executable).with_name("qgt"))


def wait_for(condition, seconds=60, what="the condition"):
    """The first true value that `condition` gives."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{what} did not come within {seconds} s"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**settings):
    """This process's environment, with these QGT_ settings in place of its own."""
    return {k: v for k, v in os.environ.items() if not k.startswith("QGT_")} | settings


def is_alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


def memory_mb(pid, measure="VmRSS"):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(measure)) / 1024


def descendants(pid):
    """Its children, and theirs."""
    table = subprocess.run(["ps", "-A", "-o", "ppid=,pid="], capture_output=True, text=True)
    pairs = [tuple(map(int, line.split())) for line in table.stdout.splitlines()]
    found = [pid]
    for parent in found:
        found += [child for of, child in pairs if of == parent]
    return found[1:]


def finish(client, job, seconds=120):
    """The job's resource once it has ended. `job` is the POST's response, or its Location.

    `seconds` bounds only a standstill, so a job may take as long as a busy machine needs.
    """
    if isinstance(job, httpx.Response):
        assert job.status_code in (200, 202), job.text
        job = job.headers["Location"]

    def news():
        response = client.get(job)
        return response.is_success and (now := response.json()) != seen and now

    seen = None
    while not seen or seen["status"] in ("queued", "running"):
        seen = wait_for(news, seconds, f"a change in {job}")
    return seen


class Process:
    """A command with its output in a file."""

    def __init__(self, command, log_path, settings):
        self.command, self.log_path, self.settings = command, log_path, settings
        self.start()

    def start(self):
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                stdout=log,
                stderr=log,
                cwd=self.log_path.parent,
                env=environment(**self.settings),
            )

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(15)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()

    def log(self):
        return self.log_path.read_text()

    def events(self, event):
        whole_lines = self.log().split("\n")[:-1]
        entries = [json.loads(line) for line in whole_lines if line.startswith("{")]
        return [entry for entry in entries if entry["event"] == event]

    def wait_for_event(self, event):
        """The first such entry of its log. This fails as soon as the process ends without one."""

        def logged():
            assert self.process.poll() is None, self.log()
            return self.events(event)

        return wait_for(logged, 600, repr(event))[0]

    def children(self, name=None):
        """The ids of the living processes that it started."""
        started = [e for e in self.events("child started") if name in (None, e["child"])]
        return [entry["child_pid"] for entry in started if is_alive(entry["child_pid"])]


class Server(Process):
    """`qgt serve` on a free port, with its data under `folder`."""

    def __init__(self, folder, workers=0, *, qgt=QGT, **settings):
        folder.mkdir(parents=True, exist_ok=True)
        self.port, self.workers, self.data_dir = free_port(), workers, folder / "data"
        self.url = f"http://127.0.0.1:{self.port}"
        self.redis_url = settings.get("QGT_REDIS_URL") or embedded_url(self.data_dir)
        key = settings.get("QGT_API_KEYS", "").split(",")[0]
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self.client = httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)
        flags = ["--port", str(self.port), "--workers", str(workers)]
        settings = {"QGT_DATA_DIR": str(self.data_dir)} | settings
        super().__init__([qgt, "serve", *flags], folder / "serve.log", settings)

    def __exit__(self, *error):
        self.client.close()
        self.stop()

    def wait_until_ready(self):
        def ready():
            assert self.process.poll() is None, self.log()
            try:
                response = self.client.get("/ready")
            except httpx.TransportError:
                return False
            return response.is_success and response.json()["workers"] >= self.workers

        wait_for(ready, 600, "readiness")  # the first start compiles the kernels
        return self

    def redis(self):
        return redis.Redis.from_url(self.redis_url, decode_responses=True, protocol=2)

    def metric(self, name):
        """The value of the series written as `name`, with its labels if it has any."""
        lines = self.client.get("/metrics").text.splitlines()
        return next(float(line.split()[-1]) for line in lines if line.startswith(f"{name} "))


class Valkey(Process):
    """A durable Valkey of its own, as an operator would run beside the service."""

    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}"
        flags = f"--bind 127.0.0.1 --port {port} --appendonly yes --appendfsync always".split()
        super().__init__([str(valkey_binary()), *flags], folder / "valkey.log", {})
