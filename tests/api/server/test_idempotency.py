import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.store import keys
from app.store.receipts import Receipts
from tests.bodies import PLATE, refusal, regular, sweep
from tests.day import PROTOCOL, ok, outcomes, post, rack, start_run, store_protocol

PLAN = {"n_items": 12, "prevalence": 0.02, "max_failure_rate": 0.3}


@pytest.fixture
def key():
    return {"Idempotency-Key": str(uuid.uuid4())}


def whole(response):
    assert response.is_success, response.text
    return response.status_code, response.headers.get("Location"), response.content


@pytest.mark.parametrize(
    ("path", "body", "change"),
    [
        ("/v1/designs", {"pools": [[0, 4], [1, 3], [2, 9]]}, {"name": "Other"}),
        ("/v1/designs", regular(60_000), {"name": "Too long to keep"}),
        ("/v1/protocols", PROTOCOL | {"name": "Keyed"}, {"name": "Other"}),
        ("/v1/runs", {"protocol": "example", "samples": {"A1": "X"}}, {"name": "Other"}),
        ("/v1/sweeps", sweep(24, max_trials=17), {"seed": 1}),
        ("/v1/plans", PLAN, {"seed": 1}),
    ],
    ids=["design", "large design", "protocol", "run", "sweep", "plan"],
)
def test_a_repeat_gets_the_first_answer_and_another_body_is_refused(
    client, key, path, body, change
):
    first = whole(client.post(path, json=body, headers=key))
    assert first[0] in (201, 202)
    assert whole(client.post(path, json=body, headers=key)) == first
    refusal(client.post(path, json=body | change, headers=key), 422, "idempotency_key_reused")
    assert whole(client.post(path, json=body, headers=key)) == first
    client.delete(first[1])


def test_a_queued_decode_is_queued_once(client, key):
    body = {"design": regular(1200), "plates": [[0] * 600] * 2}
    body["decoder"] = {"name": "auto", "search_budget": 10**9}
    first = whole(client.post("/v1/decode/batch", json=body, headers=key))
    assert first[0] == 202
    assert whole(client.post("/v1/decode/batch", json=body, headers=key)) == first


def test_one_key_sent_to_two_api_processes_at_once_queues_one_decode(server, start_server):
    clients = [server.client, start_server(QGT_REDIS_URL=server.redis_url).client] * 2
    body = {"design": regular(1200), "plates": [[0] * 600] * 2}
    body["decoder"] = {"name": "auto", "search_budget": 10**9}

    def send(client, key):
        return whole(client.post("/v1/decode/batch", json=body, headers={"Idempotency-Key": key}))

    with ThreadPoolExecutor(4) as threads:
        for _ in range(3):
            assert len(set(threads.map(send, clients, [str(uuid.uuid4())] * 4))) == 1


def test_a_receipt_is_held_by_one_request_until_its_hold_runs_out(server):
    with server.redis() as redis:
        receipts, name = Receipts(redis), str(uuid.uuid4())
        assert receipts.claim(name, "request", "first") is None
        assert receipts.claim(name, "request", "second").held
        redis.hset(keys.receipt(name), "until", 0)
        assert not receipts.claim(name, "request", "second").held
        receipts.release(name, "first")
        assert receipts.claim(name, "request", "third").held


def test_repeats_at_once_make_one_run_and_one_entry(client, key):
    body = {"protocol": store_protocol(client, name=key["Idempotency-Key"]), "samples": rack()}
    with ThreadPoolExecutor(4) as threads:
        made = set(
            threads.map(lambda _: whole(client.post("/v1/runs", json=body, headers=key)), "1234")
        )
        (run,) = ok(client.get("/v1/runs", params={"protocol": body["protocol"]}))["results"]
        run = ok(client.get(f"/v1/runs/{run['id']}"))
        read = set(
            threads.map(lambda _: whole(post(client, run, outcomes(run), headers=key)), "1234")
        )
    assert (len(made), len(read)) == (1, 1)
    assert len(ok(client.get(f"/v1/runs/{run['id']}"))["history"]) == 2


def test_a_late_repeat_does_not_undo_a_correction_even_if_its_receipt_is_lost(server, client, key):
    run = start_run(client)
    first = whole(post(client, run, outcomes(run), headers=key))
    corrected = ok(post(client, run, outcomes(run, FluA=["S5"])))
    refusal(
        post(client, run, outcomes(run, RSV=["S5"]), headers=key), 422, "idempotency_key_reused"
    )
    with server.redis() as redis:
        redis.delete(*redis.keys("qgt:receipt:*"))
    assert whole(post(client, run, outcomes(run), headers=key)) == first
    assert ok(client.get(f"/v1/runs/{run['id']}")) == corrected


def test_a_form_is_the_same_request_under_a_new_boundary(client, key):
    form = {"data": {"protocol": "example"}, "files": {"file": "Position,Barcode\nA1,X1\n"}}
    first, second = (whole(client.post("/v1/runs/import", headers=key, **form)) for _ in "12")
    assert first == second


def test_a_request_that_creates_nothing_leaves_its_key_free(server, client, key):
    body = {"protocol": "example", "samples": {"H12": "X"}}
    refusal(client.post("/v1/runs", json=body, headers=key), 422, "invalid_samples")
    ok(client.post("/v1/runs", json=body | {"samples": {"A1": "X"}}, headers=key), 201)
    for counts in ([1, 0, 1, 0], [0, 0, 0, 0]):
        ok(client.post("/v1/decode", json=PLATE | {"outcomes": counts}, headers=key))
    assert "255" in refusal(client.post("/v1/runs", headers={"Idempotency-Key": "k" * 256}), 422)


def test_the_schema_offers_the_key_wherever_something_is_made(client):
    without = [
        path
        for path, operations in ok(client.get("/openapi.json"))["paths"].items()
        if "post" in operations
        and "Idempotency-Key" not in [p["name"] for p in operations["post"].get("parameters", ())]
    ]
    make_nothing = ("/cancel", "/decode", "/files/preview", "/loads/import")
    make_nothing += ("/assays/fit", "/assays/fit/import", "/prevalence", "/prevalence/import")
    assert [path for path in without if not path.endswith(make_nothing)] == []
