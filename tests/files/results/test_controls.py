"""The plate's controls, and the control in each well."""

import csv
import io

import openpyxl
import pytest

from app.cli.main import main
from app.engine.assays import QpcrAssay
from tests.files.kit import SIX, membership
from tests.files.results.plates import CLEAN, CTS, NONE, WELLS, read, table, without

DESIGN = "pool,samples\n" + "".join(f"{p},{';'.join(s)}\n" for p, s in membership(SIX).items())
CT = {"assay": "ct", "cutoff": 38, "prevalence": 0.02}
NEGATIVE = (
    "NTC1,Neg Ctrl,N.C.,H2O,Water 20250302,Témoin négatif,CN,-ve,No RT,阴性对照,K-,Blank pool"
)
POSITIVE = "PC,PosCtrl,P.C.,+ve,C+,Positivkontrolle,LPC,High Pos,ПКО"


@pytest.mark.parametrize(
    ("names", "good", "bad"), [(NEGATIVE, NONE, "30.2"), (POSITIVE, "22.1", NONE)], ids="-+"
)
def test_a_control_is_known_by_its_name(names, good, bad):
    for name in names.split(","):
        assert read(f"{WELLS}H12,{name},{good}\n").warnings == [], name
        assert name in read(f"{WELLS}H12,{name},{bad}\n").reading.failed_controls[0]


@pytest.mark.parametrize(
    "text",
    [
        WELLS.replace("Ct", "Ct,Category") + "H12,,30.2,Neg\n",
        WELLS + "H12,PC,39.5\n",
        WELLS + "\nControls\nControl,Ct\nNTC,30.2\n",
        *(
            f"{line}\n\n{WELLS}"
            for line in (
                "NTC Ct:,30.2",
                "QC: FAIL",
                "Positive control did not amplify",
                "Controls valid,No",
                "Run Name,x,Run Status,Invalid",
            )
        ),
        table("Pool,Target,Ct", lambda p: f"P{p},N1,{CTS[p]}") + "NTC,,30.1\n",
    ],
    ids=range(9),
)
def test_a_failure_is_found_wherever_the_file_states_it(text):
    found = read(text, target="N1" if "N1" in text else None)
    assert found.reading.outcomes == CLEAN
    assert len(found.reading.failed_controls) == 1


def test_a_lone_well_under_an_unknown_name_may_be_a_control():
    assert "'H12 EB' reads '30.2'" in read(f"{WELLS}H12,EB,30.2\n").warnings[0]
    assert read(WELLS + "".join(f"H{at},FR{at},30.2\n" for at in range(1, 9))).warnings == []


def test_a_tally_below_the_table_is_no_control():
    text = table("Pool,Ct", lambda p: f"P{p},{CTS[p]}")
    assert read(text + "\nNegatives,4\nNo. positive,0\n").warnings == []


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Well,Pool,Target,Ct", "A{p},P{p},N1,{ct}\nA{p},P{p},Hs,{control}"),
        ("Well,Pool,Target,Ct", "A{p},P{p},Hs,{control}\n,,N1,{ct}"),
        ("Well,Pool,Target,Ct", "A{p},P{p},N1,{ct}\nB{p},P{p},Hs,{control}"),
        ("Pool,N1,Hs", "P{p},{ct},{control}"),
    ],
    ids=["rows", "merged cells", "two wells", "columns"],
)
def test_a_negative_needs_its_internal_control_and_a_positive_does_not(header, line):
    text = table(header, lambda p: line.format(p=p, ct=CTS[p], control=25.1 * (p not in (4, 5))))
    found = read(text, internal_control="Hs")
    assert found.reading.outcomes == without(4)
    assert "internal control" in found.warnings[0]
    named = text.replace("Hs", "RNase P")
    assert read(named, target="N1").reading.outcomes == without(4)
    assert read(named, target="N1", internal_control="none").reading.outcomes == CLEAN


def test_a_well_that_lacks_the_control_that_the_others_have_is_no_negative():
    text = table("Pool,Target,Ct", lambda p: f"P{p},N1,{CTS[p]}" + f"\nP{p},IC,25" * (p != 4))
    assert read(text, target="N1").reading.outcomes == without(4)


QPCR = QpcrAssay(one_copy_ct=39)


def codes(found):
    assert found.warnings == [finding.message for finding in found.findings]
    return [(finding.code, finding.level, *finding.pools) for finding in found.findings]


@pytest.mark.parametrize(("ct", "fails"), [(38.9, False), (39, True), (39.5, True)])
def test_a_control_must_come_before_the_ct_of_one_copy(ct, fails):
    found = read(f"{WELLS}H12,PC,{ct}\n", assay=QPCR)
    assert codes(found) == [("positive_control_failed", "stop")] * fails
    assert found.reading.failed_controls == found.warnings
    text = table("Pool,N1,IC", lambda p: f"P{p},{CTS[p]},{ct if p in (4, 5) else 25}")
    found = read(text, assay=QPCR, target="N1")
    assert found.reading.outcomes == (without(4) if fails else CLEAN)
    assert found.inhibited == [4] * fails
    assert codes(found) == [("internal_control_failed", "check", "P4")] * fails


def test_a_pool_is_not_inhibited_while_one_of_its_wells_passes():
    text = table("Well,Pool,N1,IC", lambda p: f"A{p},P{p},{CTS[p]},25\nB{p},P{p},{CTS[p]},0")
    assert read(text, target="N1").inhibited == []


@pytest.mark.parametrize(
    ("header", "cells", "below", "silent"),
    [
        ("N1", NONE, "", True),
        ("N1", "40", "", True),
        ("N1", NONE, f"NTC,{NONE}", True),
        ("N1 Ct,RSV Ct", f"{NONE},{NONE}", "", True),
        ("N1,IC", f"{NONE},{NONE}", "", True),
        ("N1", NONE, "PC,25", False),
        ("N1", NONE, "PC,Valid", False),
        ("N1 Ct,RSV Ct", f"{NONE},30", "", False),
        ("N1,IC", f"{NONE},Pass", "", False),
    ],
)
def test_a_plate_needs_something_that_amplified(header, cells, below, silent):
    found = read(table(f"Pool,{header}", lambda p: f"P{p},{cells}") + below, target="N1")
    assert (("nothing_amplified", "stop") in codes(found)) == silent
    assert bool(found.reading.failed_controls) == silent


def test_each_plate_of_a_file_must_show_that_it_worked():
    text = table("Plate,Pool,Ct", lambda p: f"{1 + (p == 6)},P{p},{CTS[p]}")
    assert codes(read(text)) == [("nothing_amplified", "stop")]
    assert codes(read(text + "2,PC,25")) == []


@pytest.fixture(scope="module")
def post(client):
    design = client.post("/v1/designs/import", content=DESIGN).json()["id"]
    return lambda text, **query: client.post(
        f"/v1/designs/{design}/decode", params=CT | query, content=text
    )


@pytest.mark.parametrize("row", ["NTC,30.2", f"PC,{NONE}"])
def test_after_a_failed_control_no_report_calls_anybody(post, row):
    text = table("Pool,Ct", lambda p: f"P{p},{CTS[p]}")
    assert post(text, sensitivity=0.999, specificity=0.999).json()["calls"].count("negative") == 8
    query = {"sensitivity": 0.999, "specificity": 0.999}
    calls = ["no call"] * 9
    answer = post(text + row, **query).json()
    assert (answer["status"], answer["calls"]) == ("unresolved", calls)
    assert len(answer["retest"]) == calls.count("no call")
    rows = csv.DictReader(io.StringIO(post(text + row, format="csv", **query).text))
    assert [row["call"] for row in rows] == calls
    book = openpyxl.load_workbook(io.BytesIO(post(text + row, format="xlsx", **query).content))
    assert [cells[1] for cells in book["Report"].values][-9:] == calls


@pytest.mark.parametrize(("control", "below"), [(39.5, ""), (25, "PC,39.5,25")])
def test_late_controls_leave_nobody_negative(client, control, below):
    design = client.post("/v1/designs/import", content=DESIGN).json()["id"]
    text = table("Pool,N1,IC", lambda p: f"P{p},{NONE},{control}") + below
    query = {"assay": "qpcr", "one_copy_ct": 39, "target": "N1"}
    answer = client.post(f"/v1/designs/{design}/decode", params=query, content=text).json()
    assert "negative" not in answer["calls"]
    assert "39.5" in answer["warnings"][0]


def test_after_a_failed_control_a_retest_calls_nobody_as_in_a_run(post):
    assert post(f"{WELLS}H12,PC,0\n", retests='{"S1": 0}').json()["calls"] == ["no call"] * 9


# Nothing in it is a heading or a word that the reader knows.
FOREIGN = table(
    "Kuoppa;Seos;Kohde;Sykli;Tila;Sarja",
    lambda p: (
        f"A{p};P{p};N1;{ {1: 'ei', 3: '', 4: 'ei', 6: 'uusi'}.get(p, CTS[p]) };hyvä;1\n"
        f"A{p};P{p};Hs;{'nolla' if p == 4 else 25};hyvä;1"
    ),
)
READING = {
    "column": "Sykli",
    "pool_column": "Seos",
    "well_column": "Kuoppa",
    "plate_column": "Sarja",
    "target_column": "Kohde",
    "status_column": "Tila",
    "internal_control": "Hs",
    "blank": "negative",
    "valid": "hyvä",
    "no_result": "uusi",
}


def test_any_export_can_be_described_in_a_query_or_in_flags(post, tmp_path, capsys):
    reading = post(FOREIGN, negative=["ei", "nolla"], **READING).json()["read"]
    assert (reading["outcomes"], reading["unused"]) == (without(4, 6), [])
    (tmp_path / "design").write_text(DESIGN)
    (tmp_path / "results").write_text(FOREIGN + "H1;NTC;N1;31;hyvä;1\n")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in (READING | CT).items()]
    files = [str(tmp_path / "design"), str(tmp_path / "results")]
    assert main(["decode", *files, *flags, "--negative", "ei", "--negative", "nolla"]) == 3
    summary = capsys.readouterr().out
    assert summary.startswith("0 positive, 0 negative")
    assert all(text in summary for text in ("a control failed", "'P4'", "'P6'"))
