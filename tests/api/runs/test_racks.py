import uuid

import pytest

from tests.bodies import refusal
from tests.day import POOLS, ok, rack, rows, start_run, store_protocol


def test_every_transfer_is_from_a_tubes_true_position(client):
    tubes = rack(gaps=(0, 1, 2, 3, 6))
    run = start_run(client, tubes | {"A7": None, "H12": "NO TUBE"}, layout={"volume": 7})
    assert {each["position"]: each["sample"] for each in run["samples"]} == tubes
    transfers = rows(client.get(f"/v1/runs/{run['id']}/picklist"))
    assert {(t["source_well"], t["sample"], t["pool_well"], t["volume_ul"]) for t in transfers} == {
        (position, sample, f"A{pool + 1}", "7")
        for position, sample in tubes.items()
        for pool, items in enumerate(POOLS)
        if int(sample[1:]) in items
    }


def test_a_second_rack_keeps_its_number_when_the_first_is_empty(client):
    design = {"pools": [list(range(100)), [97, 98]]}
    run = start_run(client, {"2:a02": "X"}, design=design)
    assert run["samples"][0]["position"] == "2:A2"
    robot = rows(client.get(f"/v1/runs/{run['id']}/picklist", params={"format": "opentrons"}))
    plain = rows(client.get(f"/v1/runs/{run['id']}/picklist"))
    assert [row["Source Well"] for row in robot] == ["A2", "A2"]
    assert [(row["source_plate"], row["source_well"]) for row in plain] == [("2", "A2")] * 2


def test_the_setup_sheet_names_filled_pools_for_the_run_and_has_the_controls(client):
    run = start_run(client, rack(gaps=range(4)))
    sheet = rows(client.get(f"/v1/runs/{run['id']}/setup"))
    assert {row["Well"]: row["Sample Name"] for row in sheet} == {
        **{f"A{pool}": f"{run['code']}-P{pool}" for pool in range(2, 13)},
        **{"H11": "NEG", "H12": "Mix 3"},
    }
    assert "no plate 2" in refusal(client.get(f"/v1/runs/{run['id']}/setup?plate=2"), 422)


def test_a_scanners_file_starts_a_run_and_is_recognised_if_it_comes_again(client):
    barcode = f"FR{uuid.uuid4().int}"
    scan = f"Position,Barcode\nA1,{barcode}\nA2,NO TUBE\nA3,007\n"
    fields = {"protocol": store_protocol(client), "operator": "Ana"}
    first = ok(client.post("/v1/runs/import", data=fields, files={"file": ("rack.csv", scan)}), 201)
    assert [(s["position"], s["sample"]) for s in first["samples"]] == [
        ("A1", barcode),
        ("A3", "007"),
    ]
    assert (first["operator"], first["history"][0]["upload"]["filename"]) == ("Ana", "rack.csv")
    assert first["warnings"] == []
    second = ok(client.post("/v1/runs/import", params=fields, content=scan), 201)
    assert first["id"] in second["warnings"][0]
    assert "A2" in refusal(
        client.post("/v1/runs/import", params=fields, content=scan.replace("TUBE", "READ")), 422
    )
    assert "protocol" in refusal(client.post("/v1/runs/import", content=scan), 422)


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        ({"A1": "X", "A5": "X"}, "'X' appears twice: at A1 and at A5"),
        ({"A1": "X", "A2": "NOREAD"}, "at A2, 'NOREAD'"),
        ({"B5": "X"}, "B5, which holds 'X', is outside the design"),
        ({"2:A1": "X"}, "2:A1"),
        ({"A1": "X", "A01": "Y"}, "'A1' and 'A01' are one position"),
        ({"first": "X"}, "'first' is not a position"),
        ({"A1": "NEG"}, "name of a control"),
        ({"A1": "X\nY"}, "barcode at A1"),
        ({"A1": "X" * 101}, "barcode at A1"),
        ({"A1": 17}, "samples.A1"),
        ({}, "no tube"),
    ],
)
def test_a_bad_rack_is_refused_by_name_and_makes_no_run(client, samples, words):
    protocol = store_protocol(client, name="Never run")
    response = client.post("/v1/runs", json={"protocol": protocol, "samples": samples})
    assert words in refusal(response, 422)
    assert ok(client.get("/v1/runs", params={"protocol": protocol}))["total"] == 0
