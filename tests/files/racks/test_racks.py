"""Invented files, in the layouts that rack scanners write."""

import pytest

from app.errors import InvalidInput
from app.files.racks import RackOptions, read_rack
from app.limits import Limits
from tests.files.kit import as_bytes, xlsx

TUBES = {"A1": "0012345601", "A3": "0012345603", "B1": "0012345613"}


def rack(data, **options):
    return read_rack(as_bytes(data), Limits(), RackOptions(**options))


def lines(form, gap="NO TUBE"):
    return "".join(
        form.format(
            row=well[0],
            n=ord(well[0]) - 64,
            col=int(well[1]),
            code=TUBES.get(well, gap),
            status="Code OK" if well in TUBES else "No Tube",
            line=line,
        )
        + "\r\n"
        for line, well in enumerate(["A1", "A2", "A3", "B1"], 1)
    )


FORMS = {
    "two columns": lines("{row}{col},{code}", ""),
    "barcode first": lines("{code}\t{row}{col:02}"),
    "spaces": lines("{row}{col:02} {code}"),
    "rack first": lines("TR0001,{row}{col},{code}", "EMPTY"),
    "other words": "Platz;Probe\n" + lines("{row}{col};{code}", "leer"),
    "Ziath": "ScanID,Date,RackBarcode,Row,Col,tubeBarcode,OrientationBarcode\n"
    + lines("7,05/01/2024 09:12:44,SA0042,{row},{col},{code},", "EMPTY"),
    "Ziath, rows by number": "Date,RackBarcode,Row,Col,tubeBarcode\n"
    + lines("05/01/2024,SA0042,{n},{col},{code}", "EMPTY"),
    "FluidX": "Date time of Trace = 05 Jan 2024 09:12:44 AM\nRack Base Name: SA0042\n"
    + lines("{row}{col:02}, {code}", "No Tube"),
    "Micronic": "Tube Position;Tube ID;Rack ID;Date;Time;Free Text;Status\n"
    + lines("{row}{col:02};{code};3000012;20240105;09:12:44;;{status}", ""),
    "Micronic, no headings": lines("{line};{row}{col:02};{code};3000012;20240105;09:12:44"),
    "VisionMate": "Date,Time,LocationCell,LocationColumn,LocationRow,TubeCode,RackID\n"
    + lines("20240105,9:12:44 AM,{row}{col:02},{col},{row},{code},R42", "No Tube"),
    "LVL": "RackID;Position;TubeID\n" + lines("LV42;{row}{col:02};{code}") + "Tubes read: 3\n",
    "the rack's barcode first": "Barcode,Well,Sample ID\n" + lines("SA42,{row}{col},{code}"),
    "pandas, with a gap": "Well,Barcode\n" + lines("{row}{col},{code}.0").replace("NO TUBE.0", ""),
    "kept as text for Excel": "".join(f'{at},="{code}"\n' for at, code in TUBES.items()),
    "grid": "Rack 42\n,1,2,3\nA,0012345601,,0012345603\nB,0012345613,NO TUBE,-",
    "grid with no corner": "1\t2\t3\nA\t0012345601\t\t0012345603\nB\t0012345613",
    "bare grid": "0012345601,,0012345603\n0012345613\n" + ("EMPTY," * 12 + "\n") * 6,
    "workbook": xlsx(Notes=[["Kim"]], Scan=[["Well", "Barcode"], *TUBES.items()]),
}


@pytest.mark.parametrize("data", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_tubes(data):
    found = rack(data)
    assert (found.tubes, found.warnings) == (TUBES, [])


def test_what_was_not_used_is_listed():
    unused = rack(FORMS["Micronic"]).reading.unused
    assert [part.name for part in unused] == ["Date", "Time", "Status"]
    assert [part.name for part in rack(FORMS["workbook"]).reading.unused] == ["Notes"]


@pytest.mark.parametrize(
    "text",
    [
        "Rack,Well,Barcode\nR9,A1,T001\nR9,A2,T002\nR3,B1,T003",
        "Rack,Well,Barcode\nR9,A1,T001\n,A2,T002\nR3,B1,T003",
        "SA09,A1,T001\nSA09,A2,T002\nSA03,B1,T003",
        "Rack Base Name: R9\nA01,T001\nA02,T002\nRack Base Name: R3\nB01,T003",
        ",1,2\nA,T001,T002\n\n,1,2\nA\nB,T003",
    ],
)
def test_racks_are_numbered_in_the_order_of_the_file(text):
    found = rack(text)
    assert found.tubes == {"A1": "T001", "A2": "T002", "2:B1": "T003"}
    assert "racks were numbered" in found.warnings[0]


@pytest.mark.parametrize(
    "word", ["NO READ", "NOREAD", "No Code", "ERROR", "DECODE FAILURE", "0000000000", "???", "#N/A"]
)
def test_a_tube_that_was_not_read_is_never_a_gap(word):
    with pytest.raises(InvalidInput, match=r"line 2, column 2 is .*no barcode at 'A2'"):
        rack(lines("{row}{col},{code}", word))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A1,T1\nA2,T2\nA3,T1", r"'T1' appears twice: at A1 \(line 1.* A3 \(line 3"),
        ("A1,T1\nA2,T2\nA01,T3", "position A1 appears twice: line 1.*line 3"),
        ("A1,410022000001\nA2,4.10025E+11", r"position A2.*'4.10025E\+11'.*rounded"),
        ("A1,410022000000\nA2,410025000000", "position A1.*rounded"),
        ("Well,Barcode,Barcode 2\nA1,T1,T3\nA2,T2,T4", "'Barcode 2'.*one below the other"),
        ("A1,T1\nA2,T2\nQ1,T3", "line 3, column 1: 'Q1' is not a position"),
        ("Well,Barcode\nA1,T1\n,T2", "line 3, column 1: '' is not a position"),
        ("Position,Barcode\n1,T1\n2,T2", "line 2, column 1: '1' is not a position"),
        ("Well,Barcode,Status\nA1,T1,OK\nA2,,No Code", "line 3, column 3 is 'No Code'.*at 'A2'"),
        ("Well,Barcode,Status\nA1,T1,OK\nA2,,Smudged", "'Smudged' of A2"),
        ("Well,Barcode,Status\nA1,T1,OK\nA2,T2,No Tube", "'No Tube' of A2"),
        ("A1,T1,OK\nA2,,NO READ\nA3,T3,OK", "'NO READ'.*at 'A2'"),
        ("A1,T1,X7\nA2,T2,X8", "columns 2, 3 could each hold the barcodes: set `item_column`"),
        (",1,2\nA,T1,T2,T3", "'T3' has no column number"),
        ("Well,Barcode\nA1,EMPTY", "every position"),
        ("Dear Kim", "no rack"),
        ("A1\nA2\nA3", "no rack"),
        ("A1=T1\nA2=T2", "no rack"),
        ("1,T1\n2,T2", "no rack"),
        ("T1\nT2\nT1", "'T1' appears twice.*line 1.*line 3"),
        ("T1\nNO READ\nT3", "line 2.*read no barcode"),
    ],
)
def test_a_faulty_scan_is_refused_by_name_and_place(text, message):
    with pytest.raises(InvalidInput, match=message):
        rack(text)


def test_parameters_name_columns_by_heading_or_number():
    assert rack("A1,T1,X7\nA2,T2,X8", item_column="3").tubes == {"A1": "X7", "A2": "X8"}
    text = "Von,Nach,Probe,Kiste\nA1,B1,T1,x\nA2,B1,T2,y"
    found = rack(text, well_column="nach", item_column="Probe", plate_column="Kiste")
    assert found.tubes == {"B1": "T1", "2:B1": "T2"}


def test_odd_barcodes_are_questioned():
    assert "'Kein Code'" in rack("A1,T1\nA2,T2\nA3,Kein Code").warnings[0]
    assert "zeros were lost: '12345'" in rack("A1,912345\nA2,812345\nA3,12345").warnings[0]
