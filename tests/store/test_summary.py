from datetime import UTC, datetime

import pytest

from tests.bodies import refusal
from tests.day import change, ok, outcomes, post, rack, rows, start_run, work
from tests.store.history import redate, wipe


@pytest.fixture
def client(own_server):
    wipe(own_server)
    return own_server.client


def summary(client, query=""):
    return ok(client.get(f"/v1/summary?{query}"))


def test_runs_are_summed_by_day_or_week_in_any_time_zone(own_server, client):
    for day, positives in ((28, ["S5"]), (29, []), (30, None)):  # the clocks change on the 29th
        run = start_run(client)
        read = outcomes(run, FluA=positives or [])
        read["RSV"]["NEG"] = 33.0 * (positives is None)
        ok(post(client, run, read))
        redate(own_server, run, datetime(2026, 3, day, 22, 30, tzinfo=UTC))
    whole = summary(client, f"protocol={run['protocol']}")
    flu = whole["total"].pop("targets")["FluA"]
    assert (flu["positives"], flu["called"], flu["positivity"]) == (1, 32, 1 / 32)
    assert flu["positivity_interval"] == pytest.approx([0.00554, 0.15744], abs=1e-5)
    assert whole["total"] == {
        **{"runs": 3, "invalid_runs": 1, "samples": 48, "tests": 36, "tests_per_sample": 0.75},
        "planned_tests_per_sample": None,
        "controls": {
            "NEG": {"FluA": [], "RSV": [33]},
            "Mix 3": {"FluA": [24] * 3, "RSV": [24] * 3},
        },
    }
    for query, expected in {
        "": {"03-28": 1, "03-29": 1, "03-30": 1},
        "timezone=Europe/Berlin": {"03-28": 1, "03-30": 1, "03-31": 1},
        "by=week": {"03-23": 2, "03-30": 1},
        "by=week&timezone=Europe/Berlin": {"03-23": 1, "03-30": 2},
        "from=2026-03-29&to=2026-03-29": {"03-29": 1},
        "from=2026-03-29&to=2026-03-29&timezone=Europe/Berlin": {},
        "from=0001-01-01&to=9999-12-31&by=week&timezone=Asia/Tokyo": {"03-23": 1, "03-30": 2},
    }.items():
        periods = summary(client, query)["periods"]
        assert {period["start"][5:]: period["runs"] for period in periods} == expected, query
    table = rows(client.get("/v1/summary?format=csv"))
    columns = ("start", "FluA positivity", "Mix 3 RSV mean_ct", "NEG RSV mean_ct")
    assert [[row[column] for column in columns] for row in table] == [
        ["2026-03-28", "0.0625", "24.0", ""],
        ["2026-03-29", "0.0", "24.0", ""],
        ["2026-03-30", "", "24.0", "33.0"],
    ]


def test_it_follows_changes_deletions_and_restores(own_server, client, qgt):
    def counts():
        total = summary(client)["total"]
        return total["runs"], total["samples"], total["targets"]["FluA"]["positives"]

    runs = [start_run(client, rack(15)) for _ in range(3)]
    qgt("backup", "older")
    for run in runs:
        ok(post(client, run, outcomes(run, FluA=["S5"])))
    assert counts() == (3, 45, 3)
    ok(change(client, runs[0], void=True))
    ok(change(client, runs[1], withdraw=1))
    late = ok(change(client, runs[2], add={"B4": "LATE"}))
    work(client, late, FluA=["S5", "LATE"])
    assert counts() == (2, 31, 2)
    before = summary(client)
    qgt("backup", "newer")
    client.delete(f"/v1/runs/{runs[2]['id']}")
    assert counts() == (1, 15, 0)
    wipe(own_server)
    qgt("restore", "older")
    assert counts() == (3, 45, 0)
    qgt("restore", "newer")
    client.delete(f"/v1/protocols/{late['protocol']}")
    assert summary(client, f"protocol={late['protocol']}") == before


def test_users_names_stay_text_in_the_csv(client):
    start_run(client, targets={"=1+1": {"assay": {"kind": "binary"}}}, internal_control=None)
    assert ",=1+1" not in client.get("/v1/summary?format=csv").text


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ("timezone=Mars/Olympus", 422, "time zone"),
        ("timezone=Europe", 422, "time zone"),
        ("timezone=", 422, "time zone"),
        ("from=2026-03-02&to=2026-03-01", 422, "from is after to"),
        ("from=March", 422, "from"),
        ("by=month", 422, "by"),
        ("protocol=mistyped", 404, "mistyped"),
    ],
)
def test_a_bad_request_is_named(client, query, status, words):
    assert words in refusal(client.get(f"/v1/summary?{query}"), status)
