"""The routes and the commands for fits and for surveys, which must agree."""

import json
import re

import pytest

from app.cli.main import main
from tests.bodies import refusal
from tests.engine import labs

_, LAB = labs.lab(0, {"one_copy_ct": 36, "pool_offset": 1, "single_sigma": 0.8})
SURVEY = {"pools": [{"size": 50, "tested": 10, "positive": 2}], "sensitivity": 1, "specificity": 1}


def test_a_fit_is_the_same_from_json_a_form_and_the_command(client, tmp_path, capsys):
    paths = labs.write_files(LAB, tmp_path)
    answer = client.post("/v1/assays/fit", json=LAB).json()
    files = {name: path.read_bytes() for name, path in paths.items()}
    assert client.post("/v1/assays/fit/import", files=files).json()["assay"] == answer["assay"]
    assert main(["fit", *(f"--{name}={path}" for name, path in paths.items())]) == 0
    assert json.loads(capsys.readouterr().out)["assay"] == answer["assay"]
    alone = client.post("/v1/assays/fit/import", content=files["standards"]).json()
    assert alone["lod95"] == answer["lod95"]
    plate = {"design": {"pools": [[0, 1], [0, 2], [1, 2]]}, "outcomes": [25.0, 25.2, 0]}
    decoded = client.post("/v1/decode", json=plate | {"assay": answer["assay"]})
    assert decoded.json()["positives"] == [0]


def test_the_report_has_every_part_and_keeps_text_as_text(client):
    odd = {"sample": "<b>x</b>", "pool_size": 5, "single_ct": 15.0, "pool_ct": 35.0}
    data = LAB | {"pairs": [*LAB["pairs"], odd]}
    largest = client.post("/v1/assays/fit", json=data).json()["largest_pool"]
    response = client.post("/v1/assays/fit?format=html", json=data)
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    charts = re.findall(r'aria-label="([^"]+)"', response.text)
    assert charts == ["Standard curve", "Detection rates", "Pooled against single Cts"]
    for said in (
        "can support a validation, but it is not a validation",
        f"up to {largest} ",
        "&lt;b&gt;x",
    ):
        assert said in response.text
    bare = client.post("/v1/assays/fit?format=html", json={"positives": [24.1]})
    assert "It is not known" in bare.text


def test_bad_requests_to_fit_name_their_cause(client):
    for request, said in [
        ({"json": {}}, "nothing to fit"),
        ({"json": {"standards": [{"copies": -1, "ct": 30}]}}, "standards[0].copies"),
    ]:
        assert said in refusal(client.post("/v1/assays/fit", **request), 422, "invalid_input")
    response = client.post("/v1/assays/fit/import", files={"standard": b"copies,ct\n1,38\n"})
    assert "'standard' is not one of" in refusal(response, 422, "invalid_file")


@pytest.mark.parametrize(
    "text",
    [
        "size,tested,positive\n50,10,2\n",
        "Trap 4\n\nPool size;Pools tested;Positive pools\n50;4;0\n50,0;6;2\nTotal;10;2\n",
        "Pool,Mosquitoes,Result\n"
        + "P,50,Positive\n" * 2
        + "N,50,not detected\n" * 8
        + "X,50,Invalid\n",
        "m,x\n" + "50,1\n" * 2 + "50,0\n" * 8,
        json.dumps(SURVEY),
    ],
)
def test_a_survey_is_the_same_from_json_a_file_and_the_command(client, tmp_path, capsys, text):
    answer = client.post("/v1/prevalence", json=SURVEY).json()
    figures = answer["estimate"], *answer["interval"], answer["maximum_likelihood"]
    assert figures == pytest.approx((0.004222, 0.000772, 0.0142, 0.004453), rel=4e-3)
    assert (
        client.post("/v1/prevalence/import", content=text).json()["interval"] == answer["interval"]
    )
    (path := tmp_path / "survey").write_text(text)
    assert main(["prevalence", str(path), "--sensitivity", "0.9"]) == 0
    assert json.loads(capsys.readouterr().out)["estimate"] > 1.1 * answer["estimate"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("size,tested,positive\n50,2,3\n", "line 2: more pools are positive"),
        ("size,positive\n50,3\n", "each row is one pool"),
        ("size,tested,positive\n2.5,2,1\n", "line 2, column 1: '2.5'"),
        ("size,result\n50,maybe\n", "'maybe'"),
    ],
)
def test_a_doubtful_survey_is_refused(client, text, said):
    assert said in refusal(client.post("/v1/prevalence/import", content=text), 422, "invalid_file")
