import pytest

from tests.day import codes, ok, outcomes, post
from tests.processes import finish


def test_a_protocol_remembers_its_plan_and_a_summary_offers_it_again(client):
    spec = {"n_items": 12, "prevalence": 0.05, "assay": {"kind": "binary"}}
    spec |= {"max_failure_rate": 0.3, "max_pool_size": 4, "name": "Remembered"}
    plan = finish(client, client.post("/v1/plans", json=spec))
    expected = plan["result"]["n_pools"] + plan["result"]["expected_retests"]
    protocol = ok(client.post("/v1/protocols", json={"plan": plan["id"]}), 201)
    assert protocol["plan"]["expected_tests"] == {"12": expected}
    by_hand = {name: protocol[name] for name in ("name", "targets", "confidence")}
    by_hand["design"] = {"id": protocol["design_id"]}
    assert ok(client.post("/v1/protocols", json=by_hand)) == protocol
    client.delete(f"/v1/plans/{plan['id']}")

    tubes = [f"PLANNED{tube}" for tube in range(12)]
    for _ in range(4):
        run = ok(client.post("/v1/runs", json={"protocol": protocol["id"], "samples": tubes}), 201)
        read = {name: bool(ct) for name, ct in outcomes(run, Target=tubes[::2])["Target"].items()}
        run = ok(post(client, run, {"Target": read}))
        while tests := run["next_tests"]:
            alone = {test["name"]: test["name"] in tubes[::2] for test in tests}
            run = ok(post(client, run, {"Target": alone}, "retests"))
    summary = ok(client.get("/v1/summary", params={"protocol": protocol["id"]}))
    total = summary["total"]
    assert total["planned_tests_per_sample"] == pytest.approx(expected / 12)
    assert total["tests"] == 4 * run["n_tests"]
    assert codes(summary) == ["positivity_moved", "pooling_does_not_pay"]
    for finding in summary["findings"]:
        offered = {name: finding["plan"][name] for name in spec}
        assert offered == spec | {"prevalence": 0.5, "assay": plan["request"]["assay"]}
