import json

import pytest

from app.store import keys
from app.store.formats import pack, unpack
from tests.bodies import PLATE, refusal, sweep
from tests.day import PROTOCOL, ok, rack, store_protocol

HALF = "\ud800"


@pytest.mark.parametrize(
    ("path", "body", "place"),
    [
        ("protocols", PROTOCOL | {"reading": {"sheet": HALF}}, "reading.sheet: "),
        ("protocols", {"plan": HALF}, "plan: "),
        ("decode", PLATE | {"design": {"id": HALF}}, "design.id: "),
        ("sweeps", sweep(designs=[{"id": "example"}, {"id": HALF}]), "designs[1].id: "),
        ("runs", {"protocol": "x\udfff", "samples": {}}, "protocol: "),
        ("runs/example/results", {"outcomes": {"FluA": {HALF: 0}}}, "outcomes.FluA: "),
    ],
)
def test_half_of_a_character_is_refused_wherever_it_is(client, path, body, place):
    assert refusal(client.post(f"/v1/{path}", content=json.dumps(body)), 422).startswith(place)
    raw = json.dumps(body, ensure_ascii=False).encode(errors="surrogatepass")
    refusal(client.post(f"/v1/{path}", content=raw), 422, "invalid_json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_whole_pair_is_a_character_like_any_other(client, encoding):
    body = json.dumps({"design": {"pools": [["🧪", "\\ud800"]]}, "outcomes": [2]}).encode(encoding)
    assert ok(client.post("/v1/decode", content=body))["positives"] == ["🧪", "\\ud800"]


def test_a_protocol_that_was_stored_with_one_is_listed_and_used(server, client):
    protocol = store_protocol(client, reading={"sheet": "to be halved"})
    with server.redis() as redis:
        text = unpack(redis.hget(keys.protocol(protocol), "protocol"))
        redis.hset(
            keys.protocol(protocol), "protocol", pack(text.replace(b"to be halved", rb"\ud800"))
        )
    assert ok(client.get("/v1/protocols"))["results"][0]["reading"]["sheet"] == "?"
    ok(client.post("/v1/runs", json={"protocol": protocol, "samples": rack()}), 201)
