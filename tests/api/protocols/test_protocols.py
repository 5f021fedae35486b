import pytest

from tests.bodies import refusal
from tests.day import CT, POOLS, PROTOCOL, ok, outcomes, post, start_run, store_protocol
from tests.processes import finish


def control(name="NEG", well="A2", **more):
    return {"name": name, "well": well, "expect": "negative", **more}


def test_a_protocol_is_known_by_its_content_and_outlives_its_design(client):
    design = client.post("/v1/designs", json={"pools": [[0, 1], [1, 2], [0, 2], [2]]}).json()["id"]
    body = {"design": {"id": design}, "targets": {"N1": CT}}
    response = client.post("/v1/protocols", json=body)
    first = ok(response, 201)
    assert ok(client.post("/v1/protocols", json=body | {"confidence": 0.99})) == first
    binary, count = ({"N1": {"assay": {"kind": kind}}} for kind in ("binary", "count"))
    ids = {
        ok(client.post("/v1/protocols", json=body | {"targets": t}), 201)["id"]
        for t in (binary, count)
    }
    assert len(ids | {first["id"]}) == 3
    client.delete(f"/v1/designs/{design}")
    assert ok(client.get(response.headers["Location"])) == first
    assert first["pools"][1] == {"pool": "P2", "plate": 1, "well": "A2", "positions": ["A2", "A3"]}
    assert first["id"] in [each["id"] for each in ok(client.get("/v1/protocols"))["results"]]


def test_a_run_outlives_its_protocol(client):
    run = start_run(client, name="Short-lived")
    assert client.delete(f"/v1/protocols/{run['protocol']}").status_code == 204
    refusal(client.get(f"/v1/protocols/{run['protocol']}"), 404)
    refusal(client.delete(f"/v1/protocols/{run['protocol']}"), 404)
    assert ok(post(client, run, outcomes(run)))["protocol_name"] == "Short-lived"


def test_pools_are_laid_around_the_controls_on_every_plate(client):
    design = {"pools": [[item] for item in range(100)]}
    changes = {"controls": [control(well="b01")], "layout": {"well_order": "columns"}}
    pools = ok(client.get(f"/v1/protocols/{store_protocol(client, design=design, **changes)}"))
    spots = [(pool["plate"], pool["well"]) for pool in pools["pools"]]
    assert spots[:2] + spots[94:97] == [(1, "A1"), (1, "C1"), (1, "H12"), (2, "A1"), (2, "C1")]


def test_a_finished_plan_becomes_a_protocol_in_one_step(client):
    spec = {"n_items": 24, "prevalence": 0.03, "assay": {"kind": "count"}, "max_failure_rate": 0.2}
    plan = finish(client, client.post("/v1/plans", json=spec))
    body = {"plan": plan["id"], "targets": {"A": {}, "B": {"prevalence": 0.1}}}
    made = ok(client.post("/v1/protocols", json=body), 201)
    assert made["design_id"] == plan["result"]["design_id"]
    assert made["targets"] == {
        "A": {"assay": plan["request"]["assay"], "prevalence": 0.03},
        "B": {"assay": plan["request"]["assay"], "prevalence": 0.1},
    }
    assert len(ok(client.post("/v1/protocols", json={"plan": plan["id"]}), 201)["targets"]) == 1
    assert "one round" in refusal(
        client.post("/v1/protocols", json=body | {"scheme": "array"}), 422
    )
    refusal(client.post("/v1/protocols", json={"plan": "nothing"}), 404)


def test_a_protocol_takes_the_confidence_of_its_plans_scheme(client):
    spec = {"n_items": 96, "prevalence": 0.2, "max_pool_size": 2, "rounds": 2, "by_hand": True}
    spec |= {"confirm_positives": True, "name": "Winter"}
    spec["assay"] = {"kind": "binary", "sensitivity": 0.97, "specificity": 0.999}
    plan = finish(client, client.post("/v1/plans", json=spec))
    result, alternatives = plan["result"], plan["result"]["alternatives"]
    assert len({each["confidence"] for each in alternatives}) > 1
    assert {each["meets_target"] for each in alternatives} == {True, False}

    def made(**more):
        return client.post("/v1/protocols", json={"plan": plan["id"], **more})

    for scheme, found in [(None, result), *((each["scheme"], each) for each in alternatives)]:
        protocol = made(scheme=scheme).json()
        taken = [
            protocol[name] for name in ("design_id", "confidence", "confirm_positives", "name")
        ]
        assert taken == [found["design_id"], found["confidence"], True, "Winter"]
        assert protocol["targets"]["Target"]["prevalence"] == 0.2
        assert ("does not meet" in str(protocol["warnings"])) != found["meets_target"]
    own = ok(made(confirm_positives=False), 201)
    assert (own["confirm_positives"], own["confidence"]) == (False, result["confidence"])
    assert "another confirm_positives" in str(own["warnings"])
    assert "'dorfman'" in refusal(made(scheme="optimized"), 422)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"targets": None}, "targets is required"),
        ({"targets": {}}, "targets"),
        ({"targets": {"N1": {}}}, "targets.N1.assay"),
        ({"targets": {"ic": CT}}, "'IC' appears twice"),
        ({"plan": "x"}, "one of design, plan and sizing"),
        ({"scheme": "array"}, "scheme applies only"),
        ({"controls": [control(), control("POS")]}, "well 'A2' appears twice"),
        ({"controls": [control(), control(well="A3")]}, "'NEG' appears twice"),
        ({"controls": [control(well="J1")]}, "J1 is not on a plate of 96"),
        ({"controls": [control(well="last")]}, "controls[0].well"),
        ({"controls": [control("P3")]}, "'P3' is also the name of a pool"),
        ({"controls": [control(targets=["FluB"])]}, "'FluB'"),
        ({"controls": [control(max_ct=30)]}, "only to a positive control"),
        ({"design": {"pools": {"A1": [0], "H11": [1]}}}, "which the design names as a pool"),
        ({"reading": {"colour": "red"}}, "reading.colour"),
    ],
)
def test_a_bad_protocol_is_refused_by_name(client, changes, words):
    assert words in refusal(client.post("/v1/protocols", json=PROTOCOL | changes), 422)


def test_a_protocol_has_only_so_many_positions(client):
    body = PROTOCOL | {"design": {"pools": POOLS, "n_items": 10_001}}
    assert "QGT_MAX_RUN_ITEMS" in refusal(client.post("/v1/protocols", json=body), 413)
