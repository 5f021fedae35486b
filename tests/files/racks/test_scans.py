"""Invented scans in the shapes of real ones, posted as a user would."""

import json
from pathlib import Path

import pytest

SCANS = Path(__file__).parent / "scans"
EXPECTED = json.loads((SCANS / "expected.json").read_text())
PROTOCOL = {
    "design": {
        "generate": {"family": "regular", "n_items": 96, "pools_per_item": 2, "n_pools": 24}
    },
    "targets": {"FluA": {"assay": {"kind": "binary"}}},
}


def start(client, name, query="", **rules):
    protocol = client.post("/v1/protocols", json=PROTOCOL | rules).json()["id"]
    url = f"/v1/runs/import?protocol={protocol}&{query}"
    return client.post(url, content=(SCANS / name).read_bytes()).json()


@pytest.mark.parametrize("name", EXPECTED)
def test_each_tube_is_at_its_position(client, name):
    run = start(client, name, EXPECTED[name]["query"])
    assert {s["position"]: s["sample"] for s in run["samples"]} == EXPECTED[name]["samples"]
    if "no_read" in EXPECTED[name]["query"]:
        assert start(client, name)["choices"] == {"parameter": "no_read", "values": ["empty"]}


def test_a_protocol_keeps_no_read_and_the_run_names_the_positions(client):
    reading = {"no_read": "empty"}
    run = start(client, "traxcer-no-code.csv", reading=reading)
    assert any("no barcode at A3, A7," in warning for warning in run["warnings"])
    assert start(client, "traxcer-no-code.csv", "no_read=refuse", reading=reading)["status"] == 422
