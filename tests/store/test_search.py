from datetime import UTC, datetime

import pytest

from app.store import keys
from app.store.lab.run_index import term
from tests.bodies import refusal
from tests.day import change, ok, outcomes, post, rack, start_run
from tests.store.history import redate, wipe


@pytest.fixture
def client(own_server):
    wipe(own_server)
    return own_server.client


def found(client, query):
    page = ok(client.get(f"/v1/runs?{query}"))
    assert page["total"] == len(page["results"])
    return [run["id"] for run in page["results"]]


def test_dates_combine_with_the_other_filters(own_server, client):
    ids = []
    for day, prefix in enumerate("AAB", 1):
        run = start_run(client, rack(prefix=prefix))
        if day > 1:
            ok(post(client, run, outcomes(run)))
        ids.append(redate(own_server, run, datetime(2026, 3, day, 23, 30, tzinfo=UTC)))
    first, second, third = ids
    for query, expected in {
        "created_from=2026-03-02": [third, second],
        "created_to=2026-03-02": [second, first],
        "created_from=2026-03-02T23:30:00Z&created_to=2026-03-03T00:30:00+01:00": [second],
        "created_to=2026-03-02T23:29:59": [first],
        "created_to=2026-03-02&status=complete": [second],
        "created_from=2026-03-02&sample=A1": [second],
        "updated_since=2026-03-03": [third, second],
        "updated_since=2026-03-03&sample=a1&ignore_case=true": [second],
        f"updated_since=2026-03-03&created_to=2026-03-02&protocol={run['protocol']}": [second],
        "updated_since=2026-03-03&status=awaiting_results": [],
        "created_from=0001-01-01&created_to=9999-12-31": [third, second, first],
    }.items():
        assert found(client, query) == expected, query
    page = ok(client.get("/v1/runs?updated_since=2026-03-01&offset=1&limit=1"))
    assert (page["results"][0]["id"], page["total"], page["next_offset"]) == (second, 3, 2)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("created_from=yesterday", "is not a date"),
        ("updated_since=2026-02-30", "is not a date"),
        ("created_from=2026-03-02&created_to=2026-03-01", "is after"),
        ("ignore_case=true", "only with sample"),
    ],
)
def test_a_bad_filter_is_named(client, query, words):
    assert words in refusal(client.get(f"/v1/runs?{query}"), 422)


def test_a_barcode_is_exact_unless_case_is_ignored(client):
    upper, mixed = (start_run(client, {"A1": barcode})["id"] for barcode in ("MÜ1", "Mü1"))
    assert [found(client, f"sample={s}") for s in ("MÜ1", "Mü1", "mü1")] == [[upper], [mixed], []]
    either = ok(client.get("/v1/runs?sample=mü1&ignore_case=true"))["results"]
    assert [(run["id"], run["matches"]) for run in either] == [(mixed, ["Mü1"]), (upper, ["MÜ1"])]


def test_a_relabelled_tube_is_found_only_by_its_new_barcode(own_server, client, qgt):
    run = start_run(client, rack(8, prefix="s"))
    qgt("backup", "older")
    ok(change(client, run, relabel={"s1": "Fixed"}))
    ok(change(client, run, add={"B1": "late"}))
    qgt("backup", "newer")
    for _ in "live", "restored":
        for case in ("", "&ignore_case=true"):
            hits = [found(client, f"sample={s}{case}") for s in ("s1", "Fixed", "late")]
            assert hits == [[], [run["id"]], [run["id"]]]
        wipe(own_server)
        qgt("restore", "older"), qgt("restore", "newer")
    client.delete(f"/v1/runs/{run['id']}")
    with own_server.redis() as redis:
        assert redis.keys("qgt:run*") == []


def test_lower_case_barcodes_of_an_earlier_release_are_listed_anew(own_server, client):
    run = start_run(client, {"A1": "low"})
    with own_server.redis() as redis:
        listed = redis.zrange(keys.RUN_TERMS, 0, -1)
        with redis.pipeline() as pipe:
            pipe.delete(keys.RUN_TERMS, keys.RUN_FIGURES)
            pipe.zadd(keys.RUN_TERMS, {term("sample", "low") + run["id"]: 0}).execute()
        assert found(client, "sample=low") == found(client, "sample=Low&ignore_case=true")
        assert redis.zrange(keys.RUN_TERMS, 0, -1) == listed != []
