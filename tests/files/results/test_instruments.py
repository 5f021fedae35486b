"""The habits of instruments, in other forms than the files in `cases` have them."""

import io
import zipfile
from pathlib import Path

import pytest

from app.engine.assays import BinaryAssay
from app.errors import InvalidInput
from tests.day import called, ok, outcomes, start_run
from tests.files.kit import xlsx
from tests.files.results.plates import CLEAN, read, without

CASES = Path(__file__).parent / "cases"


def table(heading, row):
    return "\n".join([heading, *(row(pool, ct) for pool, ct in enumerate(CLEAN, 1))])


def sheet(cts, *more):
    return [["Pool", "Ct", "Status"], *([f"P{p}", ct] for p, ct in enumerate(cts, 1)), *more]


def edited(case, *changes):
    out = io.BytesIO()
    with zipfile.ZipFile(CASES / case / "results.rdml") as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for before, after in changes:
                text = text.replace(before, after)
            new.writestr(name, text)
    return out.getvalue()


def test_any_workbook_may_have_a_sheet_for_each_target():
    book = xlsx(
        RSV=sheet([0] * 6, ["NTC", 0, "Omitted"]),
        FluA=sheet(CLEAN, ["NTC", 30.2]),
        IC=sheet([25, 25, 0, 25, 25, 25]),
    )
    reading = read(book, target="FluA").reading
    assert reading.outcomes == without(3)
    assert "contaminated" in reading.failed_controls[0]
    assert "'IC' may hold an internal control" in read(book, sheet="FluA").warnings[0]


def test_mics_excluded_is_a_negative_only_where_there_is_no_cq():
    text = table("Well,Sample Name,Cq,Efficiency,R²,Result", "{0},P{0},{1},,,Excluded".format)
    text = text.replace(",0,", ",,").replace(f"{CLEAN[4]},,,Excluded", f"{CLEAN[4]}")
    assert read(text).reading.outcomes == without(2)


@pytest.mark.parametrize("nan", ["n. def.", "NeuN", "Non Numérique", "NaN (geen getal)", "非数字"])
def test_nan_in_any_language_is_negative_only_from_a_cfx(nan):
    text = table("Well,Fluor,Content,Sample,Cq", lambda p, ct: f"A{p},FAM,Unkn,P{p},{ct or nan}")
    assert read(text).reading.outcomes == CLEAN
    assert read(table("Pool,Ct", lambda p, ct: f"P{p},{ct or nan}")).reading.outcomes[0] is None


@pytest.mark.parametrize("own", ["Threshold Cycle", "Crossing Point", "Quantification cycle (Cq)"])
def test_a_mean_never_stands_for_the_wells_own_ct(own):
    text = table(f"Pool,Ct Mean,{own}", lambda p, ct: f"P{p},{ct and ct + 4},{ct}")
    assert read(text).reading.outcomes == CLEAN
    with pytest.raises(InvalidInput, match="Zyklus"):
        read(text.replace(own, "Zyklus"))


@pytest.mark.parametrize("name", ["CNEG", "C-neg", "NegC", "K_neg", "cneg2"])
def test_short_names_of_a_negative_control(name):
    assert read(table("Pool,Ct", "P{},{}".format) + f"\n{name},25.1").contaminated


def test_a_control_in_wells_of_its_own_is_every_assays():
    def rows(pool, ct):
        wells = [("A", "FluA", ct), ("A", "IC", 25), ("B", "RNaseP", 24 * (pool != 3))]
        wells += [("C", "RSV", 0), ("C", "IC-RSV", 0)]
        return "\n".join(f"{row}{pool},P{pool},{target},{value}" for row, target, value in wells)

    reading = read(table("Well,Sample,Target,Ct", rows), target="FluA").reading
    assert (reading.outcomes, reading.internal_controls) == (without(3), ["IC", "RNaseP"])


def test_a_lightcyclers_call_outranks_its_cq_unless_it_was_edited():
    def row(pool, ct):
        call, edit = "Positive" if pool == 2 else "Negative", "Positive" * (pool == 5)
        return f"A{pool},P{pool},N1,{ct or 33.1},{call},{edit}"

    found = read(table("Position,Sample Name,Gene Name,Cq,Call,Edited Call", row))
    assert found.reading.outcomes == CLEAN
    assert "33.1 was not used" in found.warnings[0]


@pytest.mark.parametrize("target", [None, "FluA", "FAM", "FAM@FluA"])
def test_a_lightcycler_96s_target_and_unused_wells(target):
    data = edited("rdml-lc96-negative-call-with-cq", ("31.46", "100"))
    reading = read(data, target=target).reading
    assert (reading.outcomes, reading.ignored) == ([0, 26.84, 0, 0, 27.53, 0], [])


def test_a_cfxs_dyes_are_one_run_so_its_internal_control_counts():
    data = edited("rdml-cfx-no-cq-is-negative", ("RSV", "IC"))
    for run in (None, "Amp Step 3"):
        reading = read(data, target="FluA", run=run).reading
        assert reading.internal_controls == ["IC"]
        assert None in reading.outcomes


def test_a_cfxs_reaction_with_no_curve_has_no_result():
    data = edited("rdml-cfx-no-cq-is-negative", ("adp>", "other>"))
    assert read(data, target="FluA").reading.outcomes == [None, 26.84, None, None, 27.53, None]


@pytest.mark.parametrize("has_cq", [False, True])
def test_a_presence_absence_workbook_is_read_from_its_results(has_cq):
    headings = ["Well", "Well Position", "Sample", "Target", "Call", "Cq"][: 5 + has_cq]
    rows = [
        [p, f"A{p}", f"P{p}", "N1", "Presence" if ct else "Absence", ct or "Undetermined"]
        for p, ct in enumerate(CLEAN, 1)
    ]
    calls = [["Block Type", "96-Well 0.2-mL Block"], [], headings]
    calls += [row[: len(headings)] for row in rows]
    book = xlsx(**{"Target Call": calls, "Results": calls, "Well Call": calls})
    reading = (read(book) if has_cq else read(book, assay=BinaryAssay())).reading
    assert reading.sheet == "Results"
    assert reading.outcomes == (CLEAN if has_cq else [0, 1, 0, 0, 1, 0])


def test_a_rotors_numbered_tubes_are_replicates():
    def rows(pool, ct):
        note = "" if ct else "NEG (NTC)"
        first = f"{2 * pool - 1},P{pool},Unknown,{ct or ''},{note},{ct or ''}"
        return f"{first}\n{2 * pool},P{pool},Unknown,{ct or ''},{note},"

    found = read(table("No.,Name,Type,Ct,Ct Comment,Rep. Ct", rows))
    assert (found.reading.outcomes, found.warnings) == ([[ct, ct] for ct in CLEAN], [])


def mic(**targets):
    headings = ["Well", "Sample Name", "Cq", "Efficiency", "Efficiency R²", "Result"]
    return xlsx(
        **{
            f"Cycling {target} Result": [headings]
            + [
                [p, f"P{p}", ct or "", "", "", "" if ct else "Excluded"]
                for p, ct in enumerate(cts, 1)
            ]
            for target, cts in targets.items()
        }
    )


def test_a_control_that_is_blank_throughout_has_failed_where_a_blank_is_a_negative():
    assert read(mic(FluA=CLEAN, IC=[0] * 6), target="FluA").reading.outcomes == without(1, 3, 4, 6)


def test_a_run_takes_every_target_from_a_mics_sheets(client):
    run = start_run(client, controls=[])
    cts = outcomes(run, inhibited=["S0"], FluA=["S6"])
    book = mic(**{target: list(by_pool.values()) for target, by_pool in cts.items()})
    run = ok(client.post(f"/v1/runs/{run['id']}/results", content=book))
    assert called(run, "FluA", "positive") == ["S6"]
    assert "S0" not in called(run, "RSV", "negative")
    assert "S6" in called(run, "RSV", "negative")
