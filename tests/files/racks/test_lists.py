"""Plain lists of barcodes, and each tube's own risk."""

import pytest

from app.errors import InvalidInput
from tests.files.kit import xlsx
from tests.files.racks.test_racks import rack


@pytest.mark.parametrize(
    "data",
    [
        "007\nFR2\nFR3",
        "Barcode\r\n007\r\nFR2\r\nFR3\r\n\r\n",
        "Monday 2 March\n\nSample ID\n007\nFR2\nFR3",
        'Rack: SA12\n"007"\n"FR2"\n"FR3"',
        ",Tube\n,007\n,FR2\n,FR3",
        xlsx(Tubes=[["Barcode"], ["007"], ["FR2"], ["FR3"]]),
    ],
    ids=range(6),
)
def test_one_column_is_a_list_with_no_positions(data):
    found = rack(data)
    assert (found.listed, found.tubes, found.findings) == (["007", "FR2", "FR3"], {}, [])


def test_a_gap_keeps_its_place_in_a_list():
    assert rack("T1\nNO TUBE\nT3").listed == ["T1", None, "T3"]
    assert rack("T1\nNO READ\nT3", no_read="empty").listed == ["T1", None, "T3"]


def test_a_line_that_may_be_no_tube_is_reported():
    found = rack("Probe\nT1\nT2")
    assert found.listed == ["T1", "T2"]
    assert "'Probe', was taken for a heading" in found.warnings[0]
    for text in ("T1\n\nT2\nT3", "Barcode\n-\nT1"):
        assert "Line 2 has no barcode" in rack(text).warnings[0]
    assert "'Monday 2'" in rack("Monday 2\nT1\nT2\nT3").warnings[0]


def test_item_column_picks_the_barcodes_of_a_wider_list():
    text = "Name,Accession,Ward\nKim,T1,4\nAli,T2,7"
    assert rack(text, item_column="Accession").listed == ["T1", "T2"]


@pytest.mark.parametrize(
    ("data", "column"),
    [
        ("Barcode,Risk\nT1,0.3\nT2,\nT3,5%", "risk"),
        ("T1;0,3\nT2\nT3;5 %", "2"),
        ("Well,Barcode,Risk (%)\nA1,T1,30\nA2,T2,\nA3,T3,5\nA4,EMPTY,9", "Risk (%)"),
        ("A1,T1,0.3\nA2,T2,\nA3,T3,5e-2", "3"),
        (xlsx(Tubes=[["Risk", "Tube"], [0.3, "T1"], [None, "T2"], [0.05, "T3"]]), "Risk"),
    ],
    ids=range(5),
)
def test_risks_are_probabilities_or_percentages(data, column):
    found = rack(data, priors_column=column)
    assert found.priors == {"T1": 0.3, "T3": 0.05}
    assert (found.listed or list(found.tubes.values())) == ["T1", "T2", "T3"]


@pytest.mark.parametrize("risk", ["30", "0", "1", "100%", "-0.1", "high", "nan", "%"])
def test_any_other_risk_is_refused(risk):
    with pytest.raises(InvalidInput, match=rf"risk of 'T2' \(line 3.*'{risk}'"):
        rack(f"Barcode,Risk\nT1,0.3\nT2,{risk}", priors_column="Risk")


def test_risks_alone_are_no_barcodes():
    with pytest.raises(InvalidInput, match="no column of barcodes"):
        rack("Risk\n0.3\n0.1", priors_column="Risk")


def test_a_workbooks_fraction_under_a_percent_sign_has_two_meanings():
    with pytest.raises(InvalidInput, match="out of the heading"):
        rack(xlsx(Tubes=[["Tube", "Risk %"], ["T1", 0.3]]), priors_column="Risk %")
