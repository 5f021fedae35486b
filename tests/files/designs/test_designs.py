import json

import pytest

from app.errors import InvalidInput, TooLarge
from app.limits import Limits
from tests.files.kit import LABELLED, POOLS, design_file, membership, ods, xls, xlsx

MATRIX = "pool,S1,S2,S3,S4,S5\nP1,1,1,1,0,0\nP2,1,0,0,1,0\nP3,0,1,0,1,1\n"
PAIRS = "".join(f"{pool},{item}\n" for pool, items in POOLS.items() for item in items)
NUMBERED = {"1": ["1", "2", "3"], "2": ["1", "4"], "3": ["2", "4", "5"]}
ALIST = "5 3\n2 3\n2 2 1 2 1\n3 2 3\n1 2\n1 3\n1 0\n2 3\n3 0\n1 2 3\n1 4 0\n2 4 5\n"

FORMS = {
    "matrix": MATRIX,
    "blank corner": MATRIX.removeprefix("pool"),
    "no corner, as R writes": MATRIX.removeprefix("pool,"),
    "spaces": MATRIX.replace(",", "  "),
    "titles": "Plan for Monday, lab 3\nVersion,1\n\n" + MATRIX,
    "crosses": ",S1,S2,S3,S4,S5\nP1,x,X,x,,\nP2,x,,,x\nP3,,x,,x,x",
    "booleans": MATRIX.replace(",1", ",TRUE").replace(",0", ",false"),
    "empty rows and columns": "\n\n"
    + "".join(f",,{r.replace(',', ',,')},\n\n" for r in MATRIX.split()),
    "labels last": "".join(
        ",".join([*r.split(",")[1:], r.split(",")[0]]) + "\n" for r in MATRIX.split()
    ),
    "items as rows": "x,P1,P2,P3\nS1,1,1,0\nS2,1,0,1\nS3,1,0,0\nS4,0,1,1\nS5,0,0,1",
    "pairs": "Pool ID, Sample name\n" + PAIRS,
    "pairs with no header": PAIRS,
    "pairs under other words": "Gruppe,Probe\n" + PAIRS,
    "pairs with more columns": "plate,pool,sample,volume\n"
    + "".join(f"1,{p},1\n" for p in PAIRS.split()),
    "pairs, item first": "sample\tpool\n"
    + "".join(f"{p[3:]}\t{p[:2]}\n" for p in PAIRS.split()[::-1]),
    "melted matrix": "pool,sample,member\n"
    + "".join(f"{p},{s},{int(s in POOLS[p])}\n" for p in POOLS for s in LABELLED.items),
    "members in cells": "P1,S1,S2,S3\nP2,S1,S4\nP3,S2,S4,S5",
    "members under one heading": "pool,members\nP1,S1,S2,S3\nP2,S1,S4\nP3,S2,S4,S5",
    "members in one cell": 'pool,samples\nP1,"S1, S2, S3"\nP2,"S1, S4"\nP3,"S2,S4,S5"',
    "members by semicolons": "P1,S1;S2;S3\nP2,S1;S4\nP3,S2;S4;S5",
    "members by spaces": "pool,samples\nP1,S1 S2 S3\nP2,S1 S4\nP3,S2 S4 S5",
    "members after a colon": "P1: S1, S2, S3\nP2: S1, S4\nP3: S2, S4, S5",
    "members first": "samples,pool\nS1;S2;S3,P1\nS1;S4,P2\nS2;S4;S5,P3",
    "pools of each item": "Sample,Pool 1,Pool 2\nS1,P1,P2\nS2,P1,P3\nS3,P1\nS4,P2,P3\nS5,P3",
    "exponents": MATRIX.replace(",1", ",1E+00").replace(",0", ",0.000000000000000000e+00"),
    "full-width digits": MATRIX.replace(",1", ",１"),
    "labels last, with a blank corner": "S1,S2,S3,S4,S5,\n1,1,1,0,0,P1\n1,0,0,1,0,P2\n0,1,0,1,1,P3",
    "members padded with NA": "P1,S1,S2,S3\nP2,S1,S4,NA\nP3,S2,S4,S5",
    "members above totals": "pool,samples\nP1,S1;S2;S3\nP2,S1;S4\nP3,S2;S4;S5\nTotal,8",
    "json in a code fence": f"```json\n{json.dumps({'pools': POOLS})}\n```\n",
    "pandas' index first": ",pool,S1,S2,S3,S4,S5\n0,P1,1,1,1,0,0\n1,P2,1,0,0,1,0\n2,P3,0,1,0,1,1",
    "members below a preamble": "Test,Flu\nOperator,Kim\n\nP1,S1,S2,S3\nP2,S1,S4\nP3,S2,S4,S5",
    "json": json.dumps({"pools": POOLS}),
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_design(text):
    assert design_file(text).design.id == LABELLED.id


@pytest.mark.parametrize(
    "text",
    [
        "1,1,1,0,0\n1,0,0,1,0\n0,1,0,1,1",
        "1 1 0\n1 0 1\n1 0 0\n0 1 1\n0 0 1",
        "11100\n10010\n01011",
        ",1,2,3,4,5\n1,1,1,1,0,0\n2,1,0,0,1,0\n3,0,1,0,1,1",
        "1,1,1,1,0,0\n2,1,0,0,1,0\n3,0,1,0,1,1",
        "1,2,3,4,5\n1,1,1,0,0\n1,0,0,1,0\n0,1,0,1,1",
        "1 2 3\n1 4\n2 4 5",
        "[[1,1,1,0,0],[1,0,0,1,0],[0,1,0,1,1]]",
        ALIST,
        "# a comment\n" + ALIST.replace(" 0", "").replace("\n", "\r\n"),
    ],
)
def test_files_with_no_labels_count_from_one_and_the_longer_side_is_the_items(text):
    assert membership(design_file(text).design) == NUMBERED


def test_columns_of_members_under_pool_headings():
    design = design_file("Pool A,Pool B\nAnn,Bob\nBob,Cy\nDi").design
    assert membership(design) == {"Pool A": ["Ann", "Bob", "Di"], "Pool B": ["Bob", "Cy"]}


def test_headings_outrank_the_longer_side_and_a_parameter_outranks_them():
    text = "pool,a,b\nx1,1,0\nx2,0,1\nx3,1,1"
    found = design_file(text)
    assert (found.design.n_pools, found.reading.rows) == (3, "pools")
    assert "by the headings" in found.reading.description
    assert "rows=items" in found.warnings[0]
    assert design_file(text, rows="items").design.pool_labels == ("a", "b")


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_workbook_is_read_from_the_sheet_that_holds_the_design(save):
    rows = [[int(c) if c.isdigit() else c for c in line.split(",")] for line in MATRIX.split()]
    notes = [["Operator", "Kim"], ["Room", "B"]]
    found = design_file(save(Notes=notes, Plan=rows, Results=[["pool", "Ct"], ["P1", 30.5]]))
    assert found.design.id == LABELLED.id
    assert (found.reading.sheet, found.reading.format) == ("Plan", save.__name__)


def test_two_sheets_with_designs_need_a_choice_unless_one_is_hidden():
    old, new = [["pool", "sample"], ["A", "x"]], [["pool", "sample"], ["B", "y"]]
    with pytest.raises(InvalidInput, match=r"'Old', 'New'.*`sheet`"):
        design_file(xlsx(Old=old, New=new))
    assert design_file(xlsx(Old=old, New=new), sheet="new").design.items == ("y",)
    assert design_file(xlsx(["Old"], Old=old, New=new)).design.items == ("y",)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_labels_stay_as_typed(encoding, end):
    text = "pool;sample|1;007|1;7|1;1E5|2;Muñoz|2;Doe, J|2;NA|".replace("|", end)
    assert design_file(text.encode(encoding)).design.items == (
        "007",
        "7",
        "1E5",
        "Muñoz",
        "Doe, J",
        "NA",
    )


def test_another_code_page_is_asked_for_and_then_read():
    data = "pool,sample\n1,Иванов\n1,Петров\n".encode("cp1251")
    with pytest.raises(InvalidInput, match=r"line 2.*encoding="):
        design_file(data)
    assert design_file(data, encoding="cp1251").design.items == ("Иванов", "Петров")


def test_spellings_of_one_label_are_merged_and_near_misses_are_named():
    found = design_file("pool,sample\n1,Zoë Lee\n1,s2\n2,Zoe\u0308\xa0Lee\n2,S2")
    assert membership(found.design) == {"1": ["Zoë Lee", "s2"], "2": ["Zoë Lee", "S2"]}
    assert "'s2', 'S2'" in found.warnings[0]
    assert design_file("S1,1,2.0\nS2,2,3.0\nS3,1,3.0").design.pool_labels == ("1", "2", "3")


def test_a_name_with_a_space_is_one_member():
    found = design_file("pool,samples\nP1,Ann Lee\nP2,Bob Ray\nChecked by Kim")
    assert found.design.items == ("Ann Lee", "Bob Ray")
    assert "other tables: 'Checked by Kim'" in found.warnings[0]


def test_totals_and_notes_are_no_part_of_a_matrix():
    found = design_file("pool,S1,S2,S3,Total,Who\nP1,1,0,0,1,Kim\nP2,0,1,1,2,Al\nTotal,1,1,1,3")
    assert membership(found.design) == {"P1": ["S1"], "P2": ["S2", "S3"]}
    assert "'Total', 'Who', 'Total'" in found.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("pool,sample\n", "no rows"),
        (MATRIX.replace("P2,1", "P2,2"), "line 3, column 2 is '2'"),
        (MATRIX.replace("P1,1", "P1,2"), "line 2, column 2 is '2'"),
        ("1,1,2,0,0\n1,0,0,1,0\n0,1,0,1,1", "line 1, column 3 is '2'"),
        ("2,1,1,0,0\n1,0,0,1,0\n0,1,0,1,1\n0,1,0,1,1", "line 1, column 1 is '2'"),
        (MATRIX[:-3], "line 4, column 6 is blank"),
        (MATRIX.replace("S2", "S1"), "'S1' appears twice: line 1, column 2 and line 1, column 3"),
        (MATRIX.replace("P3", "P1"), "'P1' appears twice: line 2"),
        (MATRIX.replace("S3", ""), "line 1, column 4 has no label"),
        ("P1,S1,S2\nP2,S2,S3\nP1,S3,S4", "'P1' appears twice"),
        ("pool,samples\nP1,S1;S2\nP2,S2;S3\nP1,S3;S4", "'P1' appears twice"),
        ("pool,sample\n" + PAIRS + "P1,S2", "line 10: 'S2' is listed twice"),
        ("pool,sample\nP1,S1\n,S2\nP1,S3", "line 3"),
        ('pool,sample\nP1,"S1\nP2,S2\n', "line 2 opens a quote"),
        ("1,0,1\n0,1,1\n1,1,0", "rows=pools or rows=items"),
        ("1,2,3\n4,5,6\n7,8,9", "layout=members.*layout=unnamed"),
        ("pool,ct\nP1,31.2\nP2,0", "no design"),
        (ALIST.replace("2 4 5", "2 3 5"), "line 12: pool 3's samples disagree"),
        (ALIST + "1 2\n", "line 13"),
        ('{"pools": {"P1": ["a"], "P1": ["b"]}}', "'P1' appears twice"),
        ('{"pools": [[0, 1]], "colour": 1}', "colour"),
        ('{"pools": [[0,\n 1]', "line 2"),
        ('// a note\n{"pools": {"P1": ["a", "b"],\n"P2": ["b", "c"]}}', "line 1 is not valid JSON"),
        ("NaN,1,1,0,0\n1,0,0,1,0\n0,1,0,1,1", "line 1, column 1 is 'NaN'"),
        ("P1,S1,#REF!\nP2,S2,S3", "line 1 holds the spreadsheet error"),
        ("pool,sample\n1,罢黑槽堤".encode("gbk"), "encoding="),
        ("PK\x03\x04 and no more", "cannot be read"),
    ],
)
def test_a_faulty_design_is_refused_by_name_or_line(text, message):
    with pytest.raises(InvalidInput, match=message):
        design_file(text)


def test_an_alist_cut_anywhere_is_refused():
    for length in range(3, len(ALIST) - 1):
        with pytest.raises(InvalidInput, match=r"alist.*line \d"):
            design_file(ALIST[:length])


@pytest.mark.parametrize(
    ("text", "limits", "setting"),
    [
        ("999999999 5\n3 6\n3 3 3", {}, "QGT_MAX_ITEMS"),
        ('{"pools": [[0]], "n_items": 999999999}', {}, "QGT_MAX_ITEMS"),
        (
            '{"generate": {"n_items": 99999999, "pools_per_item": 3, "pool_size": 6}}',
            {},
            "MAX_ITEMS",
        ),
        (MATRIX, {"max_file_cells": 20}, "QGT_MAX_FILE_CELLS"),
        (MATRIX, {"max_pool_size": 2}, "QGT_MAX_POOL_SIZE"),
    ],
)
def test_limits_apply_to_files(text, limits, setting):
    with pytest.raises(TooLarge, match=setting):
        design_file(text, Limits(**limits))
