import signal

import pytest

from app.store.server.durability import DURABLE
from tests.bodies import EIGHT, PLATE, refusal, regular, sweep
from tests.processes import Server, Valkey, finish, wait_for


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outages")
    with Valkey(folder) as valkey, Server(folder, 1, QGT_REDIS_URL=valkey.url) as server:
        yield valkey, server.wait_until_ready()


def test_without_redis_inline_decodes_work_and_the_rest_recovers_unaided(pair):
    valkey, server = pair
    client = server.client
    design = client.post("/v1/designs", json=EIGHT).json()
    by_id = PLATE | {"design": {"id": design["id"]}}
    assert client.post("/v1/decode", json=by_id).status_code == 200
    acknowledged = client.post("/v1/sweeps", json=sweep())
    valkey.kill()

    assert client.post("/v1/decode", json=PLATE).json()["positives"] == [1]
    assert client.get("/health").status_code == 200
    assert server.metric("qgt_redis_up") == 0
    for response in (
        client.get("/ready"),
        client.get("/v1/designs"),
        client.post("/v1/decode", json=by_id),
        client.post("/v1/sweeps", json=sweep(seed=1)),
    ):
        refusal(response, 503, "redis_unavailable")
        assert response.headers["Retry-After"]

    valkey.start()
    assert finish(client, acknowledged)["status"] == "finished"
    assert client.get(f"/v1/designs/{design['id']}").json() == design


def test_a_redis_that_hangs_gets_a_503_too(pair):
    valkey, server = pair
    valkey.process.send_signal(signal.SIGSTOP)
    try:
        refusal(server.client.get("/v1/designs"), 503, "redis_unavailable")
    finally:
        valkey.process.send_signal(signal.SIGCONT)
    wait_for(lambda: server.client.get("/v1/designs").is_success)


def test_a_full_redis_refuses_new_work_but_can_be_read_and_emptied(pair):
    _, server = pair
    client = server.client
    design = client.post("/v1/designs", json=regular(12)).headers["Location"]
    kept = client.post("/v1/sweeps", json=sweep(max_trials=100_000, seed=2)).headers["Location"]
    dropped = client.post("/v1/sweeps", json=sweep(max_trials=10**9, seed=3)).headers["Location"]
    with server.redis() as redis:
        wait_for(lambda: redis.keys("qgt:cache:*:design:*"))
        redis.config_set("maxmemory", 1)
        wait_for(lambda: not redis.keys("qgt:cache:*:design:*"))
        refusal(client.post("/v1/designs", json=regular(24)), 503, "storage_full")
        refusal(client.post("/v1/sweeps", json=sweep(seed=4)), 503, "storage_full")
        assert all(client.get(path).is_success for path in (design, kept, "/v1/designs", "/ready"))
        assert client.post(f"{dropped}/cancel").json()["status"] == "cancelled"
        assert [client.delete(path).status_code for path in (design, dropped)] == [204, 204]
        redis.config_set("maxmemory", 0)
    assert finish(client, kept)["status"] == "finished"


def test_the_embedded_server_is_durable_and_only_the_cache_expires(server, client):
    design_id = client.post("/v1/designs", json=EIGHT).json()["id"]
    sweep_id = finish(client, client.post("/v1/sweeps", json=sweep()))["id"]
    with server.redis() as redis:
        assert redis.config_get(*DURABLE) == DURABLE
        assert redis.ttl(f"qgt:design:{design_id}") == redis.ttl(f"qgt:sweep:{sweep_id}") == -1
        assert min(map(redis.ttl, redis.keys("qgt:cache:*"))) > 0
