"""The wells' names, as each instrument's software imports them."""

import csv

import pytest

from tests.day import CT, TWO_PLATES, ok, outcomes, post, rack, rows, start_run

DYED = {
    "targets": {"FluA": CT | {"dye": "FAM"}, "RSV": CT},
    "internal_control": {"target": "IC", "dye": "VIC"},
}


def sheet(client, run, format, route="setup", **more):
    return client.get(f"/v1/runs/{run['id']}/{route}", params={"format": format, **more})


def test_each_instrument_gets_its_own_form_with_the_controls(client):
    run = start_run(client, **DYED)
    first = run["pools"][0]["name"]
    cfx = sheet(client, run, "cfx").text.splitlines()
    assert cfx[:2] == ["Row,Column,*Target Name,*Sample Name", f"A,1,,{first}"]
    assert cfx[-2:] == ["H,11,,NEG", "H,12,,Mix 3"]
    roche = sheet(client, run, "lightcycler480").text
    assert roche.startswith(f'"General:Pos"\t"General:Sample Name"\r\nA1\t{first}\r\n')
    assert roche.endswith('H11\tNEG\r\nH12\t"Mix 3"\r\n')
    title, *lines = sheet(client, run, "quantstudio").text.splitlines()
    shown = ("Well", "Well Position", "Sample Name", "Target Name", "Task", "Reporter")
    wells = [[row[name] for name in shown] for row in csv.DictReader(lines, delimiter="\t")]
    assert (title, len(wells)) == ("[Sample Setup]", 14 * 3)
    assert wells[:3] == [
        ["1", "A1", first, target, "UNKNOWN", dye]
        for target, dye in (("FluA", "FAM"), ("RSV", ""), ("IC", "VIC"))
    ]
    assert wells[-6] == ["95", "H11", "NEG", "FluA", "NTC", "FAM"]


@pytest.mark.parametrize("format", ["cfx", "quantstudio", "lightcycler480"])
def test_an_instruments_sheet_holds_one_plate(client, format):
    run = start_run(client, rack(100), **TWO_PLATES)
    assert ok(sheet(client, run, format), 422)["choices"]["values"] == ["1", "2"]
    text = sheet(client, run, format, plate_number=2).text
    assert "NEG" in text
    assert run["pools"][-1]["name"] in text
    assert run["pools"][50]["name"] not in text


def test_retests_have_them_too_and_a_barcode_stays_text(client):
    run = start_run(client, rack(prefix="=S"), confirm_positives=True)
    ok(post(client, run, outcomes(run, FluA=["=S5"])))
    names = [row["*Sample Name"] for row in rows(sheet(client, run, "cfx", "retests/setup"))]
    assert names == ["'=S5", "NEG", "Mix 3"]
    assert "A1\t'=S5\r\n" in sheet(client, run, "lightcycler480", "retests/setup").text
