import hashlib
import io
import json
import re
import uuid
from html.parser import HTMLParser
from urllib.parse import quote

import openpyxl
import pytest

from app.engine import ENGINE_VERSION
from tests.bodies import refusal
from tests.day import CT, export, ok, outcomes, post, rack, rows, start_run, store_protocol

HOSTILE = '=1+1</td><script>alert("x")</script>&amp;é'


@pytest.fixture(scope="module")
def finished(client):
    """With users' text wherever a user may put it. The sample at A6 inhibited, and was retested."""
    protocol = store_protocol(client, name=HOSTILE, targets={HOSTILE: CT, "RSV": CT})
    body = {"protocol": protocol, "samples": rack() | {"A6": HOSTILE}, "name": f"Tue {HOSTILE}"}
    body |= {"operator": HOSTILE, "metadata": {HOSTILE: HOSTILE, "lot": 7}}
    run = ok(client.post("/v1/runs", json=body), 201)
    ok(post(client, run, outcomes(run, inhibited=[HOSTILE])))
    read = {HOSTILE: {HOSTILE: 24.1}, "RSV": {HOSTILE: 0}, "IC": {HOSTILE: 29}}
    return ok(post(client, run, read, "retests", params={"operator": "Bo", "note": HOSTILE}))


def report(client, run, format):
    response = client.get(f"/v1/runs/{run['id']}/report", params={"format": format})
    name = f"Tue-[A-Za-z0-9-]+-{run['code']}-{run['id'][:8]}-report.{format}"
    assert re.fullmatch(f'attachment; filename="{name}"', response.headers["Content-Disposition"])
    return response


def test_each_upload_is_kept_as_it_came_with_who_sent_it(client, finished):
    for entry in finished["history"]:
        kept = client.get(f"/v1/runs/{finished['id']}/history/{entry['entry']}/upload").content
        assert hashlib.sha256(kept).hexdigest() == entry["upload"]["sha256"]
    assert json.loads(kept)["outcomes"]["IC"] == {HOSTILE: 29}
    assert (entry["operator"], entry["note"], entry["key"]) == ("Bo", HOSTILE, None)
    assert entry["engine_version"] == ENGINE_VERSION
    assert [e["event"] for e in finished["history"]] == ["created", "results", "retests"]


def test_a_samples_page_says_why_it_has_its_calls(client, finished):
    path = f"/v1/runs/{finished['id']}/samples"
    page = ok(client.get(f"{path}/{quote(HOSTILE, safe='')}"))
    assert [pool["pool"] for pool in page["pools"]] == ["P2", "P6", "P11"]
    assert page["pools"][0]["readings"][0]["void"] == [HOSTILE, "RSV"]
    assert [(c["name"], c["status"]) for c in page["controls"]] == [
        ("NEG", "passed"),
        ("Mix 3", "passed"),
    ]
    assert [(r["entry"], r["internal_control"]) for r in page["retests"]] == [(2, 29)]
    assert [c["call"] for c in page["changes"] if c["target"] == "RSV"] == [
        "not tested",
        "negative",
    ]
    assert "3 had no result that counts. Tested alone, it gave: Ct 24.1" in page["reasons"][HOSTILE]
    assert "0 tested positive and 3 negative" in ok(client.get(f"{path}/S0"))["reasons"]["RSV"]
    assert "'S99'" in refusal(client.get(f"{path}/S99"), 404)


def test_each_row_of_the_csv_report_stands_alone(client, finished):
    table = rows(report(client, finished, "csv"))
    (row,) = [row for row in table if row["call"] == "positive"]
    assert len(table) == 32
    assert (row["sample"], row["target"]) == (f"'{HOSTILE}",) * 2
    assert (row["run"], row["run_status"], row["called_by"]) == (finished["id"], "complete", "Bo")
    assert row["results_sha256"] == finished["history"][1]["upload"]["sha256"]
    assert "cutoff 38" in row["assay"]
    assert row["controls"] == "NEG passed, Mix 3 passed"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


def test_the_workbook_and_the_page_hold_the_whole_record_as_text(client, finished):
    book = openpyxl.load_workbook(io.BytesIO(report(client, finished, "xlsx").content))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    response = report(client, finished, "html")
    page = Page(response.text)
    assert "script" not in page.tags
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    facts = [finished["id"], finished["protocol"], finished["created_at"][:10], "cutoff 38"]
    facts += [entry["upload"]["sha256"] for entry in finished["history"]]
    facts += ["no amplification (void)", "Ct 24.1", "Mix 3", f"engine {ENGINE_VERSION}"]
    for texts in ([str(cell.value) for cell in cells], page.texts):
        assert HOSTILE in texts
        assert [fact for fact in facts if fact not in " ".join(texts)] == []


def test_the_report_shows_what_a_correction_changed_and_how_a_file_was_read(client):
    run = start_run(client, targets=dict.fromkeys("ABCDEF", CT), name="Six targets")
    ok(post(client, run, outcomes(run, F=["S0"])))
    text = export(run, outcomes(run)).replace("Undetermined", "")
    path = f"/v1/runs/{run['id']}"
    ok(client.post(f"{path}/results?blank=negative", content=text))
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{path}/report?format=xlsx").content))
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in book}
    (change,) = sheets["Changed calls"]
    assert change[:3] + change[4:] == ("S0", "F", 2, "positive", "negative")
    assert sheets["Replaced readings"][0][-2:] == ("Ct 27.5", "Ct 28")
    assert [row[:2] for row in sheets["Controls"]][1:3] == [("Mix 3", 1), ("NEG", 2)]
    assert 'blank "negative"' in sheets["History"][2][4]
    page = Page(client.get(f"{path}/report?format=html").text)
    assert page.texts.count("negative (<0.1%)") == 16 * 6 - 1  # one is marked as amended


def test_the_report_of_an_invalid_run_says_so_and_calls_nobody(client):
    run = start_run(client)
    read = outcomes(run, FluA=["S5"])
    read["RSV"]["NEG"] = 30
    ok(post(client, run, read))
    path = f"/v1/runs/{run['id']}/report"
    assert {(r["call"], r["run_status"]) for r in rows(client.get(path))} == {
        ("no call", "invalid")
    }
    assert "Do not report this run" in client.get(f"{path}?format=html").text


def test_runs_are_found_by_barcode_status_and_protocol_until_they_are_deleted(client):
    name = uuid.uuid4().hex
    old, new = (start_run(client, rack(count, prefix=name), name=name) for count in (16, 2))
    other = start_run(client, {"A1": f"{name}1"})
    ok(post(client, old, outcomes(old)))

    def found(**query):
        page = ok(client.get("/v1/runs", params=query))
        return [run["id"] for run in page["results"]], page["total"]

    assert found(sample=f"{name}1") == ([other["id"], new["id"], old["id"]], 3)
    assert found(sample=f"{name}1", offset=1, limit=1) == ([new["id"]], 3)
    assert (
        found(sample=f"{name}15") == found(sample=f"{name}1", status="complete") == ([old["id"]], 1)
    )
    assert found(protocol=old["protocol"], status="awaiting_results") == ([new["id"]], 1)
    assert found(sample=name) == ([], 0)
    assert client.delete(f"/v1/runs/{old['id']}").status_code == 204
    assert found(sample=f"{name}1", protocol=old["protocol"]) == ([new["id"]], 1)
    refusal(client.get(f"/v1/runs/{old['id']}"), 404)
    refusal(post(client, old, outcomes(old)), 404)


def test_every_route_of_the_built_in_run_answers_and_it_keeps_nothing(client):
    values = {"run_id": "example", "label": "S2", "entry": 0}
    for path, operations in ok(client.get("/openapi.json"))["paths"].items():
        if "{run_id}" in path and "get" in operations:
            assert client.get(path.format(**values)).is_success, path
    assert len(ok(post(client, {"id": "example"}, {"FluA": {"S2": 25}}, "retests"))["history"]) == 3
    assert len(ok(client.get("/v1/runs/example"))["history"]) == 2


def test_a_run_too_large_for_the_api_process_is_recorded_once(client):
    pools = [list(range(first, first + 10)) for first in range(0, 2100, 10)]
    run = start_run(client, rack(2100), design={"pools": pools})
    run = ok(post(client, run, outcomes(run, FluA=["S2099"])))
    assert (len(run["history"]), len(run["targets"]["FluA"]["retest"])) == (2, 10)
