"""Which columns and blocks of a design file are used. In these files `~` ends a line."""

import re

import pytest

from app.errors import InvalidInput
from app.files.cells.wells import lay_out
from tests.files.kit import design_file, membership, outcomes, xlsx

TWO = "P1=S1,S2 P2=S3,S4"
ARRAY = "P1=S1,S2 P2=S3,S4 P3=S1,S3 P4=S2,S4"
PLATES = "1:A1=S1,S2 2:A1=S3,S4"
PAIRS = "P1,S1~P1,S2~P2,S3~P2,S4"
CROSSED = "S1,P1,P3~S2,P1,P4~S3,P2,P3~S4,P2,P4"


def read(text, **options):
    return design_file(text.replace("~", "\n"), **options)


def spelt(text, **options):
    pools = membership(read(text, **options).design)
    return " ".join(f"{pool}={','.join(held)}" for pool, held in pools.items())


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Sample,Pool,Second pool~" + CROSSED, ARRAY),
        ("Sample,Row pool,Column pool~" + CROSSED, ARRAY),
        ("sample,pool...2,pool...3~" + CROSSED, ARRAY),
        ("Pool,Sample,Sample 2~P1,S1,S2~P2,S3,S4", TWO),
        ("Sample,Row pool,Col pool~S1,1,1~S2,1,2", "Row pool 1=S1,S2 Col pool 1=S1 Col pool 2=S2"),
        ("Patient,Sample,Pool~Ann,S1,P1~Bob,S2,P1~Ann,S3,P2~Cy,S4,P2", TWO),
        ("Barcode,Pool,Sample~X9,P1,S1~X9,P1,S2~X9,P2,S3~X9,P2,S4", TWO),
        ("Barcode,Pool,Samples~X8,P1,S1 S2~X9,P2,S3 S4", TWO),
        ("Barcode,Pool,Samples~X8,P1,S1,S2~X9,P2,S3,S4", TWO),
        ("Sample,Test,Group~S1,Flu,P1~S2,Flu,P1~S3,Flu,P2~S4,Flu,P2", TWO),
        ("Pool,Samples,Sample~P1,2,S1~P1,2,S2~P2,2,S3~P2,2,S4", TWO),
        ("Pool,First sample,Last sample~P1,S1,S2~P2,S3,S4", TWO),
        ("P1,2,S1,S2~P2,2,S3,S4", TWO),
        ("P1,S1,S2,S3,3~P2,S1,S4,2~P3,S4,S5,2", "P1=S1,S2,S3 P2=S1,S4 P3=S4,S5"),
        ("S1,P1,5~S2,P1,5~S3,P2,5~S4,P2,5", TWO),
        ("P1,S1,2.5~P1,S2,2.5~P2,S3,5.5~P2,S4,2.5", TWO),
        ("sample,pool~S1,P1,redo~S2,P1~S3,P2~S4,P2", TWO),
        ("Pool,Sample,Include~P1,S1,yes~P1,S2,Y~P1,S9,no~P2,S3,yes~P2,S4,yes", TWO),
        ("Pool,Sample,Volume~P1,S1,5~P1,S2,5~P1,S3,0~P2,S3,5~P2,S4,5", TWO),
        ("Sample,Plate,Well~S1,1,A1~S2,1,A1~S3,2,A1~S4,2,A1", PLATES),
        ("Plate 1~pool,sample~A1,S1~A1,S2~~Plate 2~pool,sample~A1,S3~A1,S4", PLATES),
        ("plate,pool,S1,S2,S3,S4~1,A1,1,1,0,0~2,A1,0,0,1,1", PLATES),
        ("Rack,Position,Pool~R7,A1,P1~R7,A2,P1~R3,A1,P2", "P1=1:A1,1:A2 P2=2:A1"),
        ("Rack,Source,Rack,Destination~1,B1,1,A1~2,B1,1,A1~2,B2,1,A2", "A1=1:B1,2:B1 A2=2:B2"),
        ("pool,S1,S2,S3,S4,Volume~P1,1,1,0,0,1~P2,0,0,1,1,1", TWO),
        ("pool,S1,S2,S3,S4~P1,1,1,0,0~P2,0,0,1,1~~pool,Ct~P1,30.1~P2,0", TWO),
        (f"pool,sample~{PAIRS}~~pool,Ct~P1,31.2~P2,0", TWO),
        ("pool,sample~P1,S1~~P1,S2~P1,S3~P2,S4~P2,S5~P2,S6", "P1=S1,S2,S3 P2=S4,S5,S6"),
        (f"pool,sample~{PAIRS}~~P1,positive~P2,negative", TWO),
        (f"pool,sample~{PAIRS}~~Reagent,Lot~Buffer,L77", TWO),
        ("pool,S1,S2,S3,S4~P1,1,1,0,0~P2,0,0,1,1~~P1,positive~P2,negative", TWO),
        (f"pool,sample~{PAIRS}~~Operator,Kim~Date,2024-01-05", TWO),
        ("Pool,Sample~P1,S1~P1,S2~P1 Total,2~P2,S3~P2,S4~Grand Total,4", TWO),
        (
            "| Pool | Sample |~|---|---|~"
            + "~".join(f"|{p[:2]}|{p[3:]}|" for p in PAIRS.split("~")),
            TWO,
        ),
        ("Pool 1~Sample,Well~S1,A1~S2,A2~~Pool 2~Sample,Well~S3,A3", "Pool 1=S1,S2 Pool 2=S3"),
        (
            "Sample,Set 1,Set 2~S1,A,A~S2,A,B~S3,B,B",
            "Set 1 A=S1,S2 Set 2 A=S1 Set 2 B=S2,S3 Set 1 B=S3",
        ),
        ("Sample,Plate,Row,Column~S1,1,A,7~S2,1,A,7~S3,1,B,7~S4,1,B,7", "A7=S1,S2 B7=S3,S4"),
        ("Sample,P1,P2~S1,x~S2,x~S3,,x~S4,,x", TWO),
        ("Item,Tests,Ward~S1,P1;P3,ICU~S2,P1;P4,ICU~S3,P2;P3,ICU~S4,P2;P4,Day", ARRAY),
        ("Tube,Pools~S1,Pool 1 Pool 2~S2,Pool 1 Pool 3", "Pool 1=S1,S2 Pool 2=S1 Pool 3=S2"),
        ("Tube,Pools~S1,P1|P3~S2,P1|P4~S3,P2|P3~S4,P2|P4", ARRAY),
        (",Pool 3,Pool 4~R1,S1,S2~R2,S3", "R1=S1,S2 R2=S3 Pool 3=S1,S3 Pool 4=S2"),
        ("A1,A2,A3~S1,S3,S5~S2,S4", "A1=S1,S2 A2=S3,S4 A3=S5"),
        ("2 5~1 2 3~1 4 5", "1=1,2,3 2=1,4,5"),
        ("Pool 1,Pool 2,Notes~S1,S3,redo~S2", "Pool 1=S1,S2 Pool 2=S3"),
        (",1,2~A,S1;S2,S3;S4~B,S1;S3", "A1=S1,S2 A2=S3,S4 B1=S1,S3"),
    ],
)
def test_columns_are_judged_by_their_cells_and_headings(text, wanted):
    assert spelt(text) == wanted


BATCHES = "~1,P1,S1~1,P1,S2~1,P2,S3~1,P2,S4~2,P1,S5~2,P1,S6~2,P2,S7~2,P2,S8"
APART = "1:P1=S1,S2 1:P2=S3,S4 2:P1=S5,S6 2:P2=S7,S8"


@pytest.mark.parametrize(
    ("text", "message", "options", "wanted"),
    [
        ("Sample,Pool,Backup~" + CROSSED, "ignore_column=Backup", {"ignore_column": "Backup"}, TWO),
        (
            "Sample,Pool,Old pool~" + CROSSED,
            "'Old pool'.*`pool_column` once for each",
            {"pool_column": ["Pool", "old_pool"]},
            ARRAY,
        ),
        ("Sample,X,Y~" + CROSSED, "'X'.*'Y'", {"pool_column": ["X", "Y"]}, ARRAY),
        ("Sample,Row,Col~" + CROSSED, "'Row', 'Col'", {"pool_column": ["Row", "Col"]}, ARRAY),
        (
            "Sample name,Accession,Pool~Ann,S1,P1~Bob,S2,P1~Ann,S3,P2~Cy,S4,P2",
            "'Accession'.*'Ann'.*`item_column`",
            {"item_column": "Accession"},
            TWO,
        ),
        (
            "Pool,Sample,Tube~P1,1,S1~P1,2,S2~P2,1,S3~P2,2,S4",
            "starts from 1 in every pool.*`item_column`",
            {"item_column": "Tube"},
            TWO,
        ),
        (
            "S1,BC01,P1~S2,BC02,P1~S3,BC03,P2~S4,BC04,P2",
            r"column 2 \('BC01'.*`ignore_column`",
            {"ignore_column": "2"},
            TWO,
        ),
        ("Batch,Pool,Sample" + BATCHES, "plate_column=Batch", {"plate_column": "Batch"}, APART),
        ("Charge,Pool,Sample" + BATCHES, "plate_column=Charge", {"plate_column": "Charge"}, APART),
        (
            "Tube,Row,Col,Ward~S1,P1,P3,ICU~S2,P1,P4,ICU~S3,P2,P3,ICU~S4,P2,P4,Day",
            "'Ward'.*`ignore_column`",
            {"ignore_column": "Ward"},
            ARRAY,
        ),
        ("Sample,Pool,Comment~" + CROSSED, "'Comment'", {"pool_column": ["2", "3"]}, ARRAY),
        (
            "Site,Pool,Sample~N,P1,S1~N,P1,S2~N,P2,S3~N,P2,S4~W,P1,S5~W,P1,S6",
            "plate_column=Site",
            {"plate_column": "Site"},
            "1:P1=S1,S2 1:P2=S3,S4 2:P1=S5,S6",
        ),
        (
            "Sample,Axis,Pool~S1,row,1~S1,col,1~S2,row,1~S2,col,2",
            "line 3.*plate_column=Axis",
            {"plate_column": "Axis"},
            "1:1=S1,S2 2:1=S1 2:2=S2",
        ),
        (
            "Rack,Position,Pool~R1,A1,P1~R1,A2,P2~R2,A1,P1",
            "one pool, set pool_column=Pool",
            {"pool_column": "Pool"},
            "P1=1:A1,2:A1 P2=1:A2",
        ),
        (
            "Pool,Sample,Status~P1,S1,ok~P1,S2,Rejected~P2,S3~P2,S4",
            "line 3, column 3 says 'Rejected'.*ignore_column=Status",
            {"ignore_column": "Status"},
            TWO,
        ),
        (
            "pool,sample,,pool,sample~P1,S1,,P3,S5~P1,S2,,P3,S6~P2,S3~P2,S4",
            "side by side",
            {"pool_column": "1", "item_column": "2"},
            TWO,
        ),
    ],
)
def test_a_column_that_could_change_the_design_is_refused_until_settled(
    text, message, options, wanted
):
    with pytest.raises(InvalidInput, match=message) as refusal:
        read(text)
    assert refusal.value.code == "ambiguous_file"
    assert spelt(text, **options) == wanted


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Pool,Samples~P1,3~P2,3~P3,2", {}, "'Samples'.*seems to count"),
        (f"pool,sample~{PAIRS}~~sample,pool~S7,P3", {}, "line 7.*second design"),
        ("pool,S1,S2,S3~P1,1,1,0~P2,0,1,1~~pool,S4,S5,S6~P1,1,1,0", {}, "line 5.*second matrix"),
        (f"pool,sample~{PAIRS}~pool,sample~{PAIRS.replace('S', 'T')}", {}, "'P1' is in more than"),
        ("Plate,Source,Destination~1,B1,A1~2,B1,A1", {}, "head that column `Source plate`"),
        (f"pool,sample~{PAIRS}", {"pool_column": "Mix"}, "'Mix'. It has 'pool', 'sample'"),
        (f"pool,sample~{PAIRS}", {"pool_column": "pool", "rows": "items"}, "contradicts"),
        (f"pool,sample~{PAIRS}", {"pool_column": "1", "item_column": "pool"}, "one column twice"),
        ("pool,sample,at~P1,S1,A1~P1,S2,A2", {"well_column": "at"}, "one well to the pool 'P1'"),
        ('{"pools": [[0]]}', {"pool_column": "x"}, "`pool_column` is for tables"),
    ],
)
def test_a_file_with_no_sure_reading_is_refused_by_its_cell_or_heading(text, options, message):
    with pytest.raises(InvalidInput, match=message):
        read(text, **options)


def test_whatever_was_not_used_is_listed():
    rows = [["Monday"], ["Pool", "Sample", "Ward"], ["P1", "S1", "B"], ["P1", "S2", "C"], []]
    book = xlsx(["Old"], Old=[["x"]], Plan=[*rows, ["Signed", "Kim"]], Notes=[["Cold room"]])
    reading = design_file(book).reading
    assert sorted((part.kind, part.name) for part in reading.unused) == [
        ("block", "Monday"),
        ("block", "Signed"),
        ("column", "Ward"),
        ("sheet", "Notes"),
        ("sheet", "Old"),
    ]
    assert reading.headings == ["Pool", "Sample", "Ward"]
    assert reading.columns == {"pool": ["Pool"], "item": ["Sample"]}


def test_a_count_or_a_yes_and_no_that_was_not_used_is_questioned():
    assert (
        "for 'P1' is not the number in" in read("Pool,n,Samples~P1,3,S1;S2~P2,2,S3;S4").warnings[0]
    )
    assert "'Dabei'" in read("Pool,Sample,Dabei~P1,S1,ja~P1,S2,nein~P2,S3,ja").warnings[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Sample,Pool,Group~S1,A,1~S2,A,2~S3,B,1~S4,B,2", "'Group'.*cross the pools"),
        ("Pool,Farm,Sample~P1,N,7~P1,W,8~P2,N,8~P2,W,9", "'8' comes with several.*'Farm'"),
        ("Barcode,Sample,Pool~X1,S1,P1~X2,S2,P1", "named by column 'Barcode'.*'Sample'"),
        ("Pool,Sample~P1,M1~P1,M2~P2,M1~P2,M2", "the same samples"),
        ("Pool,Samples~P1,A-C~P2,D-F", "more than one sample.*'A-C'"),
        ("Pool,Samples~P1,S1;S2~P2,S3;S4~P3,P1;P2", "both a pool and a sample.*'P1'"),
        ("Pool,Samples~P1,1;2;3~P2,45294", "check them: '45294'"),
        ("pool,S1,S2,S3~P1,1,1,0~P2,0,1,1~Infected,0,1,0", "check them: 'Infected'"),
        ("W1,W2,W4~S7,S4,S1~S2,S8,S5", "first line.*'W1'"),
    ],
)
def test_a_reading_that_is_unlikely_to_be_meant_is_questioned(text, warning):
    assert re.search(warning, " ".join(read(text).warnings))


def test_the_pools_wells_are_kept_when_asked_for_and_results_find_them():
    text = "Sample,Pool,Pool plate,Pool well~S1,P1,2,C5~S2,P1,2,C5~S3,P2,1,C5~S4,P3,1,A1"
    assert "well_column=Pool well" in read(text).warnings[0]
    design = read(text, well_column="Pool well").design
    assert design.pool_labels == ("1:A1", "1:C5", "2:C5")[::-1]
    assert lay_out(3, design.pool_labels, None, "rows").n_plates == 2
    results = "plate,well,Ct\n1,A1,21\n1,A2,22\n1,C5,23\n2,C5,24"
    assert outcomes(results, design) == [24, 23, 21]
