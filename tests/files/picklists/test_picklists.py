import json
import re

import pytest

from app.engine.design import Design
from app.engine.families import generate
from app.engine.recipe import Recipe
from app.errors import InvalidInput
from app.files.cells.wells import Layout, PlateSize, Spot, parse_well
from app.files.picklists import PlateMap, TransferOptions, lay_out_around, write_transfers
from app.limits import Limits
from tests.files.kit import LABELLED, chain, design_file, membership, outcomes
from tests.files.test_writers import HOSTILE, picklist, table_of

POOLS_OF_32 = Design.from_pools([range(first, first + 32) for first in range(0, 384, 32)])
ROWS_AND_COLUMNS = generate(Recipe(family="array", n_items=96, rows=8, columns=12))


def test_robot_files_hold_no_labels():
    plain = Design.from_pools(HOSTILE.pools())
    for format in ("opentrons", "echo", "tecan"):
        assert picklist(HOSTILE, format=format) == picklist(plain, format=format)


def test_each_robot_gets_its_own_units_and_well_numbers():
    design = Design.from_pools([[0]] * 13 + [[97]])  # item 97: plate 2, A2; pool 13: B2
    last = {
        format: picklist(design, format=format, volume=2.5).content.decode().splitlines()[-3:]
        for format in ("csv", "echo", "opentrons", "tecan")
    }
    labware = "corning_96_wellplate_360ul_flat"
    assert last["csv"][-1] == "97,2,A2,13,1,B2,2.5"
    assert last["echo"][-1] == "Samples2,A2,Pools1,B2,2500"
    assert last["opentrons"][-1] == f"{labware},2,A2,1,{labware},3,B2,2.5"
    assert last["tecan"] == ["A;Samples2;;;9;;2.5;;;;", "D;Pools1;;;10;;2.5;;;;", "W;"]
    on_384 = picklist(design, format="tecan", plate=384).content.decode().splitlines()[-3:-1]
    assert on_384 == ["A;Samples1;;;21;;5;;;;", "D;Pools1;;;209;;5;;;;"]  # E2 and A14


@pytest.mark.parametrize("layout", [{}, {"plate": 384}, {"well_order": "columns"}])
def test_results_by_the_picklists_wells_reach_their_pools(layout):
    design = chain(400)
    pools = json.loads(picklist(design, format="json", **layout).content)["pools"]
    lines = [f"{p['plate']},{p['well']},{10 + p['pool'] / 8}\n" for p in reversed(pools)]
    found = outcomes("plate,well,ct\n" + "".join(lines), design, **layout)
    assert found == [10 + pool / 8 for pool in range(400)]


def test_the_plain_picklist_has_every_pair_and_loads_as_the_design():
    assert membership(design_file(picklist(LABELLED).content).design) == membership(LABELLED)


def test_labels_that_are_wells_keep_their_wells():
    assert table_of(picklist(Design.from_labels({"x": ["I1", "I2"]})))[1][2] == "A1"
    design = Design.from_labels({"H12": ["C3", "B07"], "A1": ["C3"]})
    assert [(row[2], row[5]) for row in table_of(picklist(design))[1:]] == [
        ("C3", "H12"),
        ("C3", "A1"),
        ("B7", "H12"),
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "echo", "volume": 0.011}, "2.5 nL"),
        ({"format": "opentrons"}, "3 loads of an Opentrons deck"),
        ({"format": "tecan", "pool_labware": "x"}, "opentrons only"),
    ],
)
def test_a_picklist_that_the_robot_cannot_run_is_refused(options, message):
    with pytest.raises(InvalidInput, match=message):
        picklist(chain(500), **options)


def test_opentrons_loads_make_each_transfer_once_within_the_deck():
    design, made = chain(500), []
    for load in (1, 2, 3):
        download = picklist(design, format="opentrons", load=load)
        first, last, first_pool, _ = map(int, re.findall(r"\d+", download.suffix))
        for _, slot, well, _, _, pool_slot, pool_well, _ in table_of(download)[1:]:
            assert int(slot) < int(pool_slot) <= 10
            pool_plate = first_pool + int(pool_slot) - (last - first + 2)
            made.append((first + int(slot) - 1, well, pool_plate, pool_well))
    wanted = [(int(r[1]), r[2], int(r[4]), r[5]) for r in table_of(picklist(design))[1:]]
    assert sorted(made) == sorted(wanted)


@pytest.mark.parametrize(
    ("options", "words", "fits"),
    [
        ({"format": "opentrons", "plate": 384}, "32 × 5 = 160 µL.* holds 112 µL", 3.5),
        ({"format": "opentrons", "volume": 12}, "384 µL.* holds 360 µL", 11),
        (
            {"format": "opentrons", "volume": 70, "pool_labware": "nest_96_wellplate_2ml_deep"},
            "2240 µL.* holds 2000 µL",
            62,
        ),
        (
            {"format": "opentrons", "volume": 500, "pool_labware": "our_own_tubes"},
            "a sample must supply 1 × 500",
            360,
        ),
        ({"format": "echo", "volume": 20, "source_plate_type": "384LDV_AQ_B2"}, "holds 14 µL", 11),
        ({"format": "echo", "droplet": 25, "pool_capacity": 10}, "holds 10 µL", 0.3),
        ({"format": "tecan", "pool_capacity": 100}, "holds 100 µL", 3.1),
    ],
)
def test_what_the_labware_cannot_hold_is_refused_with_a_volume_that_fits(options, words, fits):
    with pytest.raises(InvalidInput, match=f"{words}.*volume={fits} fits"):
        picklist(POOLS_OF_32, **options)
    assert picklist(POOLS_OF_32, **options | {"volume": fits}).content


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"format": "opentrons", "plate": 384, "source_labware": "nest_96_wellplate_2ml_deep"},
            "has no well A13",
        ),
        ({"format": "echo", "source_plate": 96, "source_plate_type": "384PP_AQ_BP"}, "384 wells"),
        ({"format": "echo", "droplet": 25, "volume": 0.51}, "25 nL droplets.* fits is volume=0.5"),
        ({"droplet": 25}, "echo only"),
    ],
)
def test_labware_and_options_that_do_not_go_together_are_refused(options, message):
    with pytest.raises(InvalidInput, match=message):
        picklist(POOLS_OF_32, **options)


def test_an_echos_source_plate_type_is_written_and_sets_the_wells():
    rows = table_of(picklist(POOLS_OF_32, format="echo", source_plate_type="384PP_AQ_BP"))
    assert rows[0][-1] == "Source Plate Type"
    assert rows[-1] == ["Samples1", "P24", "Pools1", "A12", "500", "384PP_AQ_BP"]


def test_a_source_well_keeps_its_dead_volume():
    design, echo = Design.from_pools([[0], [0, 1]]), {"source_plate_type": "384PP_AQ_BP"}
    picklist(design, format="echo", volume=25, **echo)
    with pytest.raises(InvalidInput, match=r"dead volume of 15 = 67 µL.*65 µL: volume=25 fits"):
        picklist(design, format="echo", volume=26, **echo)
    picklist(design, format="echo", volume=26, dead_volume=12, **echo)
    table = table_of(picklist(design, format="volumes", **echo))
    assert [row[-1] for row in table] == ["must_hold_ul", "16", "15.5", "0.5", "1"]
    assert json.loads(picklist(design, format="json", **echo).content)["dead_volume"] == 15


def test_the_user_is_told_what_each_pool_holds_and_each_sample_supplies():
    design = Design.from_pools([[0, 1, 2], [0], []], 4)
    found = PlateMap.model_validate_json(picklist(design, format="json", volume=0.1).content)
    assert found.item_volumes == [0.2, 0.1, 0.1, 0]
    assert found.pool_volumes == [0.3, 0.1, 0]
    rows = table_of(picklist(design, format="volumes", volume=0.1))
    assert rows[1] == ["sample", "0", "1", "A1", "2", "0.2"]
    assert rows[5] == ["pool", "0", "1", "A1", "3", "0.3"]


def test_tubes_stay_where_they_are_and_pools_go_around_reserved_wells():
    design = Design.from_labels({"P1": ["b", "a"], "P2": ["a"]})
    tubes = Layout(PlateSize(96), [Spot(2, parse_well("C7")), Spot(1, parse_well("A3"))])
    pools = lay_out_around(2, {parse_well("A2")}, PlateSize(96), "rows")

    def rows(**options):
        chosen = TransferOptions(**options)
        return table_of(write_transfers(design, tubes, pools, "rows", chosen, Limits()))[1:]

    assert [row[:6] for row in rows()] == [
        ["a", "1", "A3", "P1", "1", "A1"],
        ["a", "1", "A3", "P2", "1", "A3"],
        ["b", "2", "C7", "P1", "1", "A1"],
    ]
    assert [row[1:3] for row in rows(format="opentrons")] == [["1", "A3"], ["1", "A3"], ["2", "C7"]]
    assert lay_out_around(96, {parse_well("A1")}, PlateSize(96), "rows").spots[-1] == (2, (0, 1))


def wells_under_the_tips(span, tips, pitch):
    first, last = parse_well(span.split(":")[0]), parse_well(span.split(":")[-1])
    reach = pitch * (tips - 1)
    assert (last.row - first.row, last.column - first.column) in ((reach, 0), (0, reach))
    down, along = pitch * (last.row > first.row), pitch * (last.column > first.column)
    return [(first.row + down * tip, first.column + along * tip) for tip in range(tips)]


@pytest.mark.parametrize("plate", [96, 384])
@pytest.mark.parametrize("design", [ROWS_AND_COLUMNS, POOLS_OF_32, chain(200)])
def test_multichannel_moves_make_every_transfer_once(design, plate):
    made, pitch = [], 1 if plate == 96 else 2
    moves = table_of(picklist(design, format="multichannel", plate=plate))[1:]
    for rack, sources, pool_plate, targets, tips, _ in moves:
        lines = (wells_under_the_tips(span, int(tips), pitch) for span in (sources, targets))
        made += [(rack, a, pool_plate, b) for a, b in zip(*lines, strict=True)]
    single = table_of(picklist(design, plate=plate))[1:]
    assert sorted(made) == sorted((r[1], parse_well(r[2]), r[4], parse_well(r[5])) for r in single)


def test_arrays_and_dorfmans_pools_take_whole_rows_and_columns_at_a_time():
    moves = table_of(picklist(ROWS_AND_COLUMNS, format="multichannel"))[1:]
    assert len(moves) == 8 + 12
    assert moves[0] == ["1", "A1:A12", "1", "A1:A12", "12", "5"]
    assert moves[-1] == ["1", "A12:H12", "1", "B1:B8", "8", "5"]
    dorfman = generate(Recipe(family="dorfman", n_items=96, pool_size=8))
    moves = table_of(picklist(dorfman, format="multichannel"))[1:]
    assert [move[1:4:2] for move in moves] == [[f"{r}1:{r}12", "A1:A12"] for r in "ABCDEFGH"]
