import hashlib
import re

import pytest

from app.api.server.permissions import permission_for
from app.errors import InvalidInput
from app.roles import ROLES
from app.settings import load_settings
from tests.bodies import EIGHT, PLATE, refusal
from tests.day import ok
from tests.processes import Server

KEYS = {role: f"s3cr3t:{role}" for role in ROLES}
PLAIN = "s3cr3t-plain"
# What a reader may post. Any other POST, one that is added later too, must be refused to it.
STORE_NOTHING = (
    *("/v1/decode", "/v1/decode/batch", "/v1/designs/{design_id}/decode", "/v1/files/preview"),
    *("/v1/loads/import", "/v1/assays/fit", "/v1/assays/fit/import"),
    *("/v1/prevalence", "/v1/prevalence/import"),
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    named = ", ".join(f"the {role}:{role}:{key}" for role, key in KEYS.items())
    with Server(tmp_path_factory.mktemp("roles"), QGT_API_KEYS=PLAIN, QGT_NAMED_KEYS=named) as it:
        yield it.wait_until_ready()


def as_(role):
    return {"Authorization": f"Bearer {KEYS[role]}"}


def least_role(method, path):
    if method == "get" or path in STORE_NOTHING:
        return "reader"
    if method == "post":
        return "reviewer" if path.endswith("/release") else "operator"
    return "admin"


@pytest.mark.parametrize("role", ROLES)
def test_every_route_lets_in_its_role_and_those_above(server, role):
    paths = ok(server.client.get("/openapi.json"))["paths"]
    for path in paths.keys() - {"/health", "/ready"}:
        for method, operation in paths[path].items():
            least = least_role(method, path)
            assert operation["x-least-role"] == least, path
            response = server.client.request(method, re.sub(r"{\w+}", "x", path), headers=as_(role))
            if ROLES.index(role) < ROLES.index(least):
                assert least in refusal(response, 403, "forbidden"), (method, path)
            else:
                assert response.status_code in (200, 404, 422), (method, path, response.text)


@pytest.mark.parametrize("ending", ["", "/", "\n"])
def test_a_release_needs_a_reviewer_however_its_path_ends(ending):
    assert permission_for("POST", f"/v1/runs/x/release{ending}").role == "reviewer"


def test_a_key_can_ask_whose_it_is(server):
    assert ok(server.client.get("/v1/me")) == {"name": None, "role": "admin"}
    me = ok(server.client.get("/v1/me", headers=as_("operator")))
    assert me == {"name": "the operator", "role": "operator"}


def test_a_reader_decodes_but_cannot_have_a_decode_stored(server):
    """The second is decided in a request process, which must know the caller too."""
    client = server.client
    assert ok(client.post("/v1/decode", json=PLATE, headers=as_("reader")))["positives"] == [1]
    long = {"design": EIGHT, "plates": [PLATE["outcomes"]] * 2}
    long["decoder"] = {"name": "auto", "search_budget": 10**9}
    detail = refusal(client.post("/v1/decode/batch", json=long, headers=as_("reader")), 403)
    assert "'the reader'" in detail
    assert "queue" in detail
    ok(client.post("/v1/decode/batch", json=long, headers=as_("operator")), 202)


def test_one_idempotency_key_is_each_callers_own_and_a_run_has_the_keys_fingerprint(server):
    def start(role):
        body = {"protocol": "example", "samples": {"A1": "X"}}
        return server.client.post(
            "/v1/runs", json=body, headers=as_(role) | {"Idempotency-Key": "1"}
        )

    first, second = ok(start("operator"), 201), ok(start("admin"), 201)
    assert first["id"] != second["id"]
    assert first["history"][0]["key"] == hashlib.sha256(KEYS["operator"].encode()).hexdigest()[:12]
    refusal(start("reader"), 403)


def test_no_key_reaches_the_log_or_a_refusal(server):
    wrong = {"Authorization": "Bearer s3cr3t"}
    said = refusal(server.client.delete("/v1/runs/x", headers=as_("reader")), 403)
    said += refusal(server.client.get("/v1/me", headers=wrong), 401)
    assert "s3cr3t" not in said + server.log() + server.client.get("/metrics").text


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("s3cr3t", "entry 1 must be NAME:ROLE:KEY"),
        ("lims:reader:k,lims:s3cr3t", "entry 2 must be NAME:ROLE:KEY"),
        ("lims:s3cr3t:reader", "ROLE is one of reader, operator, reviewer, admin"),
        (":reader:s3cr3t", "entry 1 must be"),
        ("s3cr3t:reader:", "entry 1 must be"),
        ("a:reader:s3cr3t;b:admin:k", "put a comma"),
        ("a:reader:s3cr3t,b:admin:s3cr3t", "entry 2 has the same key"),
        ("a:reader:s3cr3t,a:admin:k", "another role"),
        (f"a:reader:{PLAIN}", "also in QGT_API_KEYS"),
        (" , ", "lists nothing"),
    ],
)
def test_a_bad_setting_is_refused_without_quoting_it(monkeypatch, value, words):
    monkeypatch.setenv("QGT_API_KEYS", PLAIN)
    monkeypatch.setenv("QGT_NAMED_KEYS", value)
    with pytest.raises(InvalidInput, match=f"QGT_NAMED_KEYS: .*{words}") as caught:
        load_settings()
    assert "s3cr3t" not in caught.value.detail


def test_named_keys_alone_close_the_service(monkeypatch):
    monkeypatch.delenv("QGT_API_KEYS", raising=False)
    monkeypatch.setenv("QGT_NAMED_KEYS", "lims:reader:s3cr3t-old,lims:reader:s3cr3t-new")
    assert load_settings().key_required
    assert "s3cr3t" not in repr(load_settings())
