import secrets
import shutil
import subprocess
from contextlib import suppress

import pytest

from tests.bodies import refusal, sweep
from tests.processes import QGT, Server, environment, wait_for


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small-disk")
    disk = folder / "data"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=24m", "tmpfs", disk]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a small disk needs the right to mount a tmpfs")
    try:
        with Server(folder) as running:
            yield running.wait_until_ready()
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def store_design(server):
    """150 kB that cannot be compressed."""
    items = [secrets.token_urlsafe(750) for _ in range(150)]
    return server.client.post("/v1/designs", json={"pools": [[0, 1]], "items": items})


def can_be_read_and_backed_up(server, design, folder):
    backup = [QGT, "backup", folder / "saved.jsonl", "--data-dir", server.data_dir]
    backed_up = subprocess.run(backup, env=environment(), capture_output=True).returncode == 0
    return backed_up and server.client.get(design).status_code == 200


def test_new_work_is_refused_before_the_disk_is_full_until_some_is_deleted(server, tmp_path):
    stored = []
    while (response := store_design(server)).is_success and len(stored) < 200:
        stored.append(response.headers["Location"])
    refusal(response, 503, "storage_full")
    assert len(stored) > 30
    assert can_be_read_and_backed_up(server, stored[0], tmp_path)
    wait_for(lambda: "full or nearly so" in server.client.get("/ready").json()["warnings"][0])
    assert {server.client.delete(design).status_code for design in stored} == {204}
    # The reserve stays, and after a rewrite in mid-deletion so may a quarter of the spare disk.
    wait_for(lambda: shutil.disk_usage(server.data_dir).used < 6 * 2**20, 20, "a rewrite")
    for _ in range(len(stored) // 2):
        wait_for(lambda: store_design(server).is_success, 20)
    assert not server.events("child ended")


def test_a_disk_that_something_else_fills_can_still_be_read_and_emptied(server, tmp_path):
    client, filler = server.client, server.data_dir / "filler"
    listed = client.get("/v1/designs").json()["results"]
    first, second, *_ = (f"/v1/designs/{design['id']}" for design in listed)
    with suppress(OSError):
        filler.write_bytes(bytes(24 * 2**20))
    wait_for(lambda: server.events("the data disk is full, so its reserve was given up"))
    with server.redis() as redis:
        wait_for(lambda: redis.info("memory")["maxmemory"] == 1, 20)
    refusal(client.post("/v1/sweeps", json=sweep()), 503, "storage_full")
    assert client.delete(first).status_code == 204
    assert can_be_read_and_backed_up(server, second, tmp_path)
    filler.unlink()
    wait_for(lambda: client.post("/v1/sweeps", json=sweep(seed=1)).is_success, 20)
