"""A decode's report says what it rests on."""

import csv
import io
import re

import pytest
from python_calamine import CalamineWorkbook

POOLS = {"P1": ["a", "b"], "P2": ["a", "c"], "P3": ["d"]}
RELEASED = ["sample", "call", "probability", "proved", "retest", "plate_status", "plate_warnings"]
ASKED = {"assay": "ct", "cutoff": "37", "confidence": "0.95", "retests": '{"a": 24.1}'}


@pytest.fixture(scope="module")
def report(client):
    design = client.post("/v1/designs", json={"pools": POOLS}).json()["id"]

    def get(target, format):
        rows = [f"{pool},{t},{25 * (pool != 'P3')}" for t in (target, "Other") for pool in POOLS]
        files = {"file": ("=monday.csv", "\n".join(["Pool,Target,Ct", *rows]).encode())}
        data = ASKED | {"target": target, "format": format}
        return client.post(
            f"/v1/designs/{design}/decode", files=files, data=data
        ).raise_for_status()

    return get


def test_the_csv_adds_its_basis_after_the_released_columns(report):
    table = csv.DictReader(io.StringIO(report("FluA", "csv").content.decode("utf-8-sig")))
    rows = list(table)
    assert table.fieldnames[:8] == [*RELEASED, "tested_alone"]
    assert [row["retest_result"] for row in rows] == ["24.1", "", "", ""]
    basis = {(row["target"], row["source_file"], row["confidence"]) for row in rows}
    assert basis == {("FluA", "'=monday.csv", "0.95")}
    assert "Ct cut-off 37" in rows[0]["assay"]


def test_the_workbook_gives_it_above_the_table(report):
    book = CalamineWorkbook.from_filelike(io.BytesIO(report("FluA", "xlsx").content))
    rows = {row[0]: row[1:] for row in book.get_sheet_by_name("Report").to_python()}
    terms = ("Target", "Source file", "Confidence", "Samples retested")
    assert [rows[term][0] for term in terms] == ["FluA", "=monday.csv", 0.95, 1]
    assert "Ct cut-off 37" in rows["Assay"][0]
    assert (rows["sample"][-1], rows["a"][-1]) == ("retest_result", "24.1")


def test_each_target_has_a_safe_file_name_of_its_own(report):
    targets = ["FluA", "β", "γ", "N/1", "N 1"]
    headers = [report(target, "csv").headers["Content-Disposition"] for target in targets]
    assert headers[0].endswith('-FluA.csv"')
    assert len(set(headers)) == len(targets)
    assert all(re.fullmatch(r'attachment; filename="[\w-]+\.csv"', h, re.ASCII) for h in headers)
