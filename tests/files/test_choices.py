"""A refusal names the parameter that settles it, and each value that it offers does."""

import pytest
from pydantic import ValidationError

from app.errors import InvalidInput
from app.files.cells.problems import first_fault
from app.files.racks.options import RackOptions
from app.files.racks.read import read_rack
from app.files.results.options import ReadingOptions
from app.limits import Limits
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


def test_no_choice_of_a_column_takes_a_tube_for_a_heading():
    listed = b"FR001,Kim\nFR002,Ali\n"
    with pytest.raises(InvalidInput) as refusal:
        read_rack(listed, Limits())
    assert refusal.value.choices == ("item_column", ("1", "2"))
    assert read_rack(listed, Limits(), RackOptions(item_column="1")).listed == ["FR001", "FR002"]


def test_a_list_that_is_too_long_is_not_said_to_hold_items():
    with pytest.raises(ValidationError) as refusal:
        ReadingOptions(valid=[str(number) for number in range(101)])
    assert "at most 100 entries, not 101" in first_fault(refusal.value)


def test_an_error_calls_a_follow_up_by_its_name(client):
    design = client.post("/v1/designs/import", content=DESIGN).json()["id"]
    query = {"follow_ups": '[{"items": ["S1", "S9"], "outcome": 0, "name": "R2-1"}]'}
    problem = client.post(f"/v1/designs/{design}/decode", params=query, content="1\n0\n1\n")
    assert "'R2-1' holds 'S9'" in problem.json()["detail"]
