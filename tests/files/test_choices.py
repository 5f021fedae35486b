"""A refusal names the parameter that settles it, and each value that it offers does."""

import pytest

from tests.files.kit import xlsx

DESIGN = "pool,samples\nP1,S1;S2\nP2,S2;S3\nP3,S1;S3\n"
PLATE = [["Pool", "Ct"], ["P1", 25.0], ["P2", 0], ["P3", 25.5]]


@pytest.mark.parametrize(
    ("file", "parameter", "values"),
    [
        (xlsx(Monday=PLATE, Tuesday=PLATE), "sheet", ["Monday", "Tuesday"]),
        ("Pool,A Ct,B Ct\nP1,25,0\nP2,0,0\nP3,25,0\n", "target", ["A Ct", "B Ct"]),
        ("Pool,Ct,Ct\nP1,25,0\nP2,0,0\nP3,25,0\n", "column", ["2", "3"]),
    ],
    ids=["sheet", "target", "column"],
)
def test_each_choice_settles_a_results_file(client, file, parameter, values):
    design = client.post("/v1/designs/import", content=DESIGN).json()["id"]
    url = f"/v1/designs/{design}/decode?assay=ct&cutoff=38"
    assert client.post(url, content=file).json()["choices"] == {
        "parameter": parameter,
        "values": values,
    }
    for value in values:
        assert client.post(f"{url}&{parameter}={value}", content=file).status_code == 200


def test_a_design_has_choices_and_a_plain_fault_has_none(client):
    problem = client.post("/v1/designs/import", content="1,1,0\n0,1,1\n1,0,1\n").json()
    assert problem["choices"] == {"parameter": "rows", "values": ["pools", "items"]}
    assert "choices" not in client.post("/v1/designs/import", content=" ").json()
