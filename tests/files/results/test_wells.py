"""Results that go by well: grids, plates and the instruments' exports."""

import pytest

from app.errors import InvalidInput
from app.files.cells.wells import Spot, Well
from app.files.results.pools.matching import match
from app.files.results.pools.posted import ExpectedTest, Matching, PostedWell
from tests.files.kit import LABELLED, chain, outcomes, results_file, xlsx

VALUES = [10 + pool / 10 for pool in range(96)]
ROWS = [[letter, *VALUES[12 * row : 12 * row + 12]] for row, letter in enumerate("ABCDEFGH")]
RULER = ["", *range(1, 13)]


def text_of(rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "data",
    [
        text_of([RULER, *ROWS]),
        text_of([["Plate 1"], ["Ct", *RULER[1:]], *ROWS[::-1]], ";").replace(".", ","),
        text_of([RULER, *ROWS], " "),
        text_of(ROWS, "\t"),
        text_of(row[1:] for row in ROWS),
        xlsx(Plate=[[], *([None, *row] for row in [RULER, *ROWS])]),
    ],
    ids=range(6),
)
def test_a_grid_is_read_in_the_picklists_order(data):
    assert outcomes(data, chain(96)) == VALUES
    assert outcomes(data, chain(9), well_order="columns") == [*VALUES[::12], VALUES[1]]


def test_a_blank_in_a_grid_is_missing_and_wells_beyond_the_design_are_listed():
    found = results_file(",1,2,3,4\nA,20,,22,\nB,,,,30", chain(3))
    assert found.reading.outcomes == [20, None, 22]
    assert [row.well for row in found.reading.ignored] == ["B4"]
    assert "(A2)" in found.warnings[0]


def test_several_grids_are_targets_or_plates():
    zeros = [[row[0], *[0] * 12] for row in ROWS]
    targets = text_of([["N1"], RULER, *ROWS, ["RP"], RULER, *zeros])
    assert outcomes(targets, chain(96), target="N1") == VALUES
    plates = targets.replace("N1", "Plate 2").replace("RP", "Plate 1")
    assert outcomes(plates, chain(100)) == [0] * 96 + VALUES[:4]


def test_spellings_of_a_well_are_one_well():
    text = "well,ct\nb1 ,22\nA01,20\na2,21"
    for header in ("well", "pool"):
        assert outcomes(text.replace("well", header), chain(3, ["A1", "A02", "B1"])) == [20, 21, 22]


def test_a_well_may_be_split_into_row_and_column():
    assert outcomes("Row,Column,Ct\nA,2,21\nA,1,20", chain(2)) == [20, 21]


def test_a13_is_refused_on_a_96_well_plate_and_found_on_384():
    text = "well,ct\n" + "".join(f"A{column},{column + 10}\n" for column in range(1, 14))
    for design in (chain(13), chain(2, ["A1", "A2"])):
        with pytest.raises(InvalidInput, match=r"line 14.*'A13' on a 96-well.*plate=384"):
            outcomes(text, design)
    assert outcomes(text, chain(13), plate=384) == list(range(11, 24))


def test_pools_on_several_plates_need_a_plate_column():
    wells = [f"{row[0]}{column}" for row in ROWS for column in range(1, 13)]
    text = "plate,well,ct\n" + "".join(f"Pools{p},{w},{p}0\n" for p in (2, 1) for w in wells)
    assert outcomes(text, chain(98)) == [10] * 96 + [20] * 2
    with pytest.raises(InvalidInput, match="2 plates"):
        outcomes(text.replace("plate", "tray"), chain(98))


def test_a_follow_up_pool_has_several_names_and_a_barcode_has_one():
    tests = [
        ExpectedTest("K7Q2-R2-1", ("K7Q2-R2-1", "K7Q2_R2_1")),
        ExpectedTest("K7Q2-R2-2", ("K7Q2-R2-2",), Spot(1, Well(0, 1))),
        ExpectedTest("7", ("7",), Spot(1, Well(0, 2)), exact=True),
    ]
    wells = [PostedWell(name) for name in ("k7q2_r2_1", "A2", "7", "A3", "P7")]
    matched = match(wells, tests, Matching(mixed=True))
    assert matched.wells == [[well] for well in wells[:3]]
    assert matched.others == wells[3:]


def test_names_outrank_wells_and_are_never_dropped_silently():
    text = "well,sample,ct\nA1,P3,23\nA2,P1,21\nA3,P2,22"
    assert outcomes(text) == [21, 22, 23]
    assert outcomes(text, match="well") == [23, 21, 22]
    strangers = text.replace("P", "Q")
    with pytest.raises(InvalidInput, match="match=well"):
        outcomes(strangers, LABELLED)
    assert "match=well" in results_file(strangers, chain(3)).warnings[0]


def test_a_name_and_a_well_that_disagree_are_refused():
    with pytest.raises(InvalidInput, match=r"line 2.*match=name or match=well"):
        outcomes("well,sample,ct\nA1,A2,20\nA2,A1,0", chain(2, ["A1", "A2"]))


QUANTSTUDIO = """* Block Type = 96-Well Block (0.2mL)
* Experiment Name = Run 1, simulated

[Sample Setup]
Well\tWell Position\tSample Name\tTarget Name\tTask
1\tA1\tP1\tN1\tUNKNOWN
[Results]
Well\tWell Position\tOmit\tSample Name\tTarget Name\tTask\tReporter\tCT\tCt Mean\tAmp Status
1\tA1\tfalse\tP1\tN1\tUNKNOWN\tFAM\t29.5\t30\tAmp
1\tA1\tfalse\tP1\tRP\tUNKNOWN\tVIC\t22\t22\tAmp
2\tA2\tfalse\tP2\tN1\tUNKNOWN\tFAM\tUndetermined\t\tNo Amp
3\tA3\tfalse\tP3\tN1\tUNKNOWN\tFAM\t36\t36\tNo Amp
4\tA4\ttrue\tP3\tN1\tUNKNOWN\tFAM\t12\t12\tAmp
5\tA5\tfalse\t\tN1\tNTC\tFAM\t35\t35\tAmp
6\tA6

Analysis Type\tSingleplex
[Melt Curve Raw Data]
Well\tWell Position\tReading
1\tA1\t5
"""
CFX = """,Well,Fluor,Target,Content,Sample,Cq,Cq Mean
,A01,FAM,,Unkn-1,P1,29.5,29.5
,A02,FAM,,Unkn-2,P2,{},0
,A03,FAM,,Unkn-3,P3,31.25,31.25
"""
CFX_PLATE_VIEW = ",,1,2,3,4\nA,Content,Unkn,Unkn,Unkn,\n,Sample,P3,P2,P1,\n,Cq,31.25,N/A,29.5,\n"
LIGHTCYCLER_480 = """Experiment: Run 1  Selected Filter: FAM (465-510)
Include\tColor\tPos\tName\tCp\tConcentration\tStandard\tStatus
True\t255\tA1\tSample 1\t29,5\t\t0\t
True\t65280\tA2\tSample 2\t\t\t0\t
True\t255\tA3\tSample 3\t 31,25\t\t0\t
"""
LIGHTCYCLER_96 = """Color\tPosition\tSample Name\tGene Name\tCq\tCall\tExcluded\tCq Mean\tDye
\tA1\tP1\tN1\t29.5\tPositive\tUnchecked\t29.5\tFAM
\tA2\tP2\tN1\t-\tNegative\tUnchecked\t-\tFAM
\tA3\tP3\tN1\t31.25\tPositive\tUnchecked\t31.25\tFAM
"""


def test_a_quantstudio_export_with_its_flags():
    found = results_file(QUANTSTUDIO, target="fam")
    assert (found.reading.layout, found.reading.target) == ("quantstudio", "N1")
    assert found.reading.outcomes == [29.5, 0, [36, None]]
    assert found.reading.wells == [["A1"], ["A2"], ["A3", "A4"]]
    omitted, doubted, control = found.warnings
    assert ("A4" in omitted, "A3" in doubted, "A5 NTC" in control) == (True, True, True)


def test_numbered_wells_run_along_the_rows():
    text = "Well,Task,Ct\n13,Unknown,21\n2,Unknown,20"
    assert outcomes(text, chain(2, ["A2", "B1"])) == [20, 21]


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        *((CFX.format(cell), "cfx") for cell in ["NaN", "N/A", ""]),
        (CFX_PLATE_VIEW, "cfx"),
        (LIGHTCYCLER_480, "lightcycler"),
        (LIGHTCYCLER_96, "lightcycler"),
    ],
    ids=range(6),
)
def test_an_exports_own_word_for_no_amplification_is_a_negative(text, layout):
    reading = results_file(text).reading
    assert (reading.outcomes, reading.layout) == ([29.5, 0, 31.25], layout)


@pytest.mark.parametrize("cell", ["#N/A", "=G2"])
def test_an_error_in_an_export_is_still_no_result(cell):
    rows = [line.split(",") for line in CFX.format(cell).splitlines()]
    assert outcomes(xlsx(Data=rows)) == [29.5, None, 31.25]


def test_a_blank_is_no_result_in_a_table_that_only_resembles_an_export():
    assert outcomes("Pos,Name,Cp\nA1,P1,20\nA2,P2,\nA3,P3,0") == [20, None, 0]
    assert outcomes(LIGHTCYCLER_96.replace("\t-\t", "\t\t"))[1] is None


def test_a_blank_in_a_quantstudio_export_is_no_result():
    assert outcomes(QUANTSTUDIO.replace("Undetermined", ""), target="N1")[1] is None
