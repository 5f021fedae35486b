import io
import random

import openpyxl
import pytest
from pydantic import ValidationError

from app.lab.rules import Rules
from tests.bodies import refusal
from tests.day import (
    CT,
    QPCR,
    TWO_PLATES,
    called,
    export,
    has_no_calls,
    ok,
    outcomes,
    post,
    rack,
    start_run,
)

BARE = {"targets": {"N1": CT}, "internal_control": None, "controls": []}


def send(client, run, text, route="results", **query):
    return client.post(f"/v1/runs/{run['id']}/{route}", content=text, params=query)


def wide(read, heading="pool"):
    names = next(iter(read.values()))
    lines = [[heading, *read], *([n, *(by.get(n, 0) for by in read.values())] for n in names)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def by_well(run, read):
    wells = {control["name"]: control["well"] for control in run["controls"]}
    return wide(
        {t: {wells.get(n, n): ct for n, ct in by.items()} for t, by in read.items()}, "well"
    )


def workbook(text):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        book.active.append(line.split(","))
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    ("key", "write"),
    [
        ("name", export),
        ("pool", export),
        ("name", lambda run, read: workbook(export(run, read))),
        (
            "name",
            lambda run, read: export(run, read).replace("FluA", "Flu A").replace("NEG", "NTC"),
        ),
        ("name", lambda run, read: export(run, read).replace("-P", "_P").lower()),
        ("name", lambda run, read: export(run, read).replace("Mix 3", "")),
        ("name", lambda run, read: wide(read)),
        ("well", by_well),
    ],
    ids=[
        "names",
        "labels",
        "xlsx",
        "other spellings",
        "mangled names",
        "unnamed control",
        "wide",
        "wells",
    ],
)
def test_an_export_gives_the_calls_that_typing_it_would(client, key, write):
    run, twin = (start_run(client, rack(gaps=[3])) for _ in "12")
    day = {"FluA": ["S0"], "inhibited": ["S10"]}
    read = ok(send(client, run, write(run, outcomes(run, key=key, **day))))
    typed = ok(post(client, twin, outcomes(twin, **day)))
    assert read["samples"] == typed["samples"]
    assert read["status"] == "awaiting_retests"
    assert [control["status"] for control in read["controls"]] == ["passed", "passed"]


def test_another_runs_export_is_refused_unless_the_runs_shared_the_plate(client):
    run, other = start_run(client), start_run(client)
    theirs = export(other, outcomes(other, key="name", FluA=["S5"]))
    for query in ({}, {"match": "well"}, {"others": "ignore"}):
        assert other["code"] in refusal(send(client, run, theirs, **query), 422, "wrong_run")
    refusal(send(client, run, theirs.lower().replace("-p", "_p"), match="well"), 422, "wrong_run")
    assert ok(client.get(f"/v1/runs/{run['id']}")) == run
    ours, moved = outcomes(run, key="name"), outcomes(other, key="name", FluA=["S5"])
    shared = wide({target: by | moved[target] for target, by in ours.items()})
    assert "others=ignore" in refusal(send(client, run, shared), 422)
    assert called(ok(send(client, run, shared, others="ignore")), "FluA", "positive") == []


def test_wells_that_disagree_with_their_names_are_warned_of_and_never_another_runs(client):
    run, other = start_run(client), start_run(client)
    text = export(run, outcomes(run, key="name"))
    swapped = text.replace("\nA1,", "\nX,").replace("\nA2,", "\nA1,").replace("\nX,", "\nA2,")
    assert "by name: 'P1', 'P2'." in ok(send(client, run, swapped))["warnings"][0]
    assert ok(send(client, run, swapped, match="name"))["warnings"] == []
    assert (
        "their names point to other tests"
        in ok(send(client, run, swapped, match="well"))["warnings"][0]
    )
    theirs = export(other, outcomes(other, key="name")).splitlines(keepends=True)
    shared = text.replace("\nA", "\nC") + "".join(t for t in theirs if other["code"] in t)
    assert "no result for any" in refusal(
        send(client, run, shared, match="well", others="ignore"), 422
    )


def with_noise(read):
    noise = random.Random(0)
    return read | {"IC": {name: round(noise.gauss(28, 0.3), 3) for name in read["IC"]}}


def test_another_runs_file_is_known_by_its_cts_however_it_is_saved(client):
    first, second = start_run(client), start_run(client)
    read = with_noise(outcomes(first))
    assert ok(send(client, first, export(first, read)))["warnings"] == []
    assert first["id"] in ok(send(client, second, workbook(wide(read))))["warnings"][0]


def test_one_plates_file_does_not_pass_for_the_next_plates_too(client):
    run = start_run(client, rack(100), **TWO_PLATES)
    for noisy, status in ((dict, "complete"), (with_noise, "invalid")):
        text = by_well(run, noisy(outcomes(run, plate=1, key="well")))
        ok(send(client, run, text, plate_number=1))
        run = ok(send(client, run, text, plate_number=2))
        assert (run["status"], "for different pools" in run["warnings"][0]) == (status, True)
    run = ok(send(client, run, by_well(run, outcomes(run, plate=2, key="well")), plate_number=2))
    assert (run["status"], run["warnings"]) == ("complete", [])
    assert run["history"][-1]["upload"]["parameters"] == {"plate_number": 2}


@pytest.mark.parametrize("name", ["", "FR20931"])
def test_an_empty_well_or_a_sample_is_no_negative_control(client, name):
    run = start_run(client)
    run = ok(send(client, run, export(run, outcomes(run)).replace(",NEG,", f",{name},")))
    assert (run["status"], run["controls"][0]["status"]) == ("invalid", "missing")


def test_a_file_that_another_run_was_sent_gets_a_warning(client):
    first, second = start_run(client), start_run(client)
    text = export(first, outcomes(first))
    assert (
        ok(send(client, first, text))["warnings"] == ok(send(client, first, text))["warnings"] == []
    )
    assert first["id"] in ok(send(client, second, text))["warnings"][0]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text.replace("RSV", "hMPV"), "the target 'RSV' is missing"),
        (lambda text: text.replace(",IC,", ",Other,"), "the target 'IC' is missing"),
        (lambda text: text.replace("P2,RSV,Undetermined", "P2,RSV,2o.5"), "'2o.5'"),
        (lambda text: text + "A1,P1,RSV,30\n", "appears twice"),
        (lambda text: text.replace(",P", ",Tube "), "is not a pool of this run"),
        (lambda text: "", "empty"),
    ],
)
def test_a_bad_export_is_refused_by_name_and_changes_nothing(client, spoil, words):
    run = start_run(client)
    assert words in refusal(send(client, run, spoil(export(run, outcomes(run)))), 422)
    assert ok(client.get(f"/v1/runs/{run['id']}")) == run


def without(text, word):
    return "".join(line for line in text.splitlines(keepends=True) if word not in line)


def test_a_file_without_its_controls_cannot_lean_on_an_earlier_ones(client):
    run = start_run(client)
    text = export(run, outcomes(run))
    ok(send(client, run, text))
    assert (
        ok(send(client, run, without(without(without(text, "NEG"), "Mix"), "P1,")))["status"]
        == "invalid"
    )


def test_an_unnamed_well_among_named_ones_is_no_negative(client):
    run = start_run(client)
    run = ok(send(client, run, export(run, outcomes(run)).replace(",P7,", ",,")))
    assert (run["status"], has_no_calls(run)) == ("awaiting_results", True)
    assert "'P7'" in run["warnings"][0]


def test_a_silent_export_gives_no_calls_and_controls_count_though_undeclared(client):
    run = start_run(client, **BARE)
    silent = export(run, outcomes(run))
    assert "Nothing amplified" in ok(send(client, run, silent))["warnings"][0]
    assert ok(send(client, run, silent + "H1,Positive control,N1,25\n"))["status"] == "complete"
    again = ok(send(client, run, without(silent, "P1,")))
    assert (again["status"], "Nothing amplified" in again["warnings"][-1]) == ("complete", True)
    assert ok(send(client, run, silent + "H1,NTC,N1,33\n"))["status"] == "invalid"
    read = outcomes(run | {"internal_control": "IC"}, inhibited=["S5"])
    assert called(ok(send(client, run, export(run, read))), "N1", "not tested") == ["S5"]


def test_the_protocols_reading_applies_and_an_upload_may_override_it(client):
    run = start_run(client, **BARE, reading={"negative": ["nix"]})
    text = wide({"Ct": outcomes(run, N1=["S5"])["N1"]}).replace(",0.0", ",nix")
    assert called(ok(send(client, run, text)), "N1", "positive") == ["S5"]
    other = text.replace("nix", "nada")
    assert "'nada'" in refusal(send(client, run, other), 422)
    assert ok(send(client, run, other, negative="nada"))["status"] == "complete"
    refusal(
        post(client, run, outcomes(run), params={"blank": "negative"}), 422, "option_not_applicable"
    )


def test_plates_come_in_several_files_or_in_one_and_each_needs_its_controls(client):
    run = start_run(client, rack(100), **TWO_PLATES)
    first, second = (export(run, outcomes(run, plate=n, key="name", FluA=["S97"])) for n in (1, 2))
    assert ok(send(client, run, first))["status"] == "awaiting_results"
    wells = by_well(run, outcomes(run, plate=2, key="well", FluA=["S97"]))
    assert "plate_number" in refusal(send(client, run, wells), 422)
    assert called(ok(send(client, run, wells, plate_number=2)), "FluA", "positive") == ["S97"]
    both = first + second.split("\n", 2)[2]
    assert called(ok(send(client, run, both)), "FluA", "positive") == ["S97"]
    assert (
        ok(send(client, run, first + without(second.split("\n", 2)[2], "NEG")))["status"]
        == "invalid"
    )


def test_a_file_of_retests_goes_by_barcode_and_needs_its_internal_control(client):
    run = start_run(client)
    ok(post(client, run, outcomes(run, inhibited=["S5"])))
    assert "'IC' is missing" in refusal(send(client, run, "sample,FluA\nS5,25\n", "retests"), 422)
    shared = "sample,FluA,IC\nS5,25,28\nX77,0,28\n"
    assert "'X77'" in refusal(send(client, run, shared, "retests"), 422)
    run = ok(send(client, run, shared, "retests", others="ignore"))
    assert (called(run, "FluA", "positive"), called(run, "RSV", "not tested")) == (["S5"], ["S5"])
    run = ok(send(client, run, "sample,FluA,RSV,IC\nS5,,Undetermined,29\n", "retests"))
    assert (run["status"], called(run, "FluA", "positive")) == ("complete", ["S5"])


@pytest.mark.parametrize("below", ["\nControls\nControl,Ct\nNTC,30.2\n", "H1,NTC,,30.2\n"])
def test_a_contaminated_control_counts_where_it_stands_apart(client, below):
    run = start_run(client)
    run = ok(send(client, run, export(run, outcomes(run)) + below))
    assert (run["status"], "contaminated" in run["warnings"][0]) == ("invalid", True)


def test_a_binary_protocol_reads_the_call_and_not_a_count_beside_it(client):
    run = start_run(client, **BARE | {"targets": {"N1": {"assay": {"kind": "binary"}}}})
    cells = ["2,Negative", "900,Positive"]
    lines = [f"{pool['pool']},{cells['S5' in pool['samples']]}\n" for pool in run["pools"]]
    run = ok(send(client, run, "Pool,Positives,Result\n" + "".join(lines)))
    assert called(run, "N1", "positive") == ["S5"]


def test_a_target_that_was_not_read_is_named(client):
    run = start_run(client)
    text = "Sample,Target,Ct\nS5,FulA,25\nS5,RSV,Undetermined\nS5,IC,28\n"
    assert "not read: 'FulA'." in ok(send(client, run, text, "retests"))["warnings"][0]


def test_a_file_of_retests_that_names_no_target_must_be_told_its_own(client):
    run = start_run(client, internal_control=None, confirm_positives=True)
    ok(post(client, run, outcomes(run, RSV=["S5"])))
    text = "sample,Ct\nS5,25\n"
    assert "`target`" in refusal(send(client, run, text, "retests"), 422)
    run = ok(send(client, run, text, "retests", target="RSV"))
    assert (called(run, "RSV", "positive"), called(run, "FluA", "positive")) == (["S5"], [])


def numbered(run, start, **day):
    cts = outcomes(run, **day)["N1"].values()
    return "pool,Ct\n" + "".join(f"{number},{ct}\n" for number, ct in enumerate(cts, start))


@pytest.mark.parametrize("start", [0, 1])
def test_pools_may_be_numbered_from_zero_or_from_one(client, start):
    run = start_run(client, **BARE)
    run = ok(send(client, run, numbered(run, start, N1=["S0"])))
    assert (run["status"], called(run, "N1", "positive")) == ("complete", ["S0"])
    assert ["counts from 0" in warning for warning in run["warnings"]] == [True] * (start == 0)


def test_numbers_from_zero_are_refused_unless_they_are_one_for_each_pool(client):
    run = start_run(client, **BARE)
    text = numbered(run, 0, N1=["S0"])
    assert "none for 'P12'" in refusal(send(client, run, without(text, "11,")), 422)
    assert "a pool 0 and a pool 12" in refusal(send(client, run, text + "12,0\n"), 422)
    pools = {pool["pool"]: pool["samples"] for pool in run["pools"]}
    labelled = start_run(client, design={"pools": pools}, **BARE)
    assert "from 0" in refusal(send(client, labelled, without(text, "11,")), 422)


def test_a_standard_that_is_named_by_a_number_is_no_pool(client):
    run = start_run(client, **BARE)
    rows = (f"{pool},Unknown,{ct}\n" for pool, ct in outcomes(run, N1=["S5"])["N1"].items())
    run = ok(send(client, run, "Sample,Task,Ct\n" + "".join(rows) + "1,Standard,20\n"))
    assert (run["status"], called(run, "N1", "positive")) == ("complete", ["S5"])


@pytest.mark.parametrize(
    ("value", "declared", "code"),
    [
        (24, {"min_ct": 24, "max_ct": 26}, None),
        (23.9, {"min_ct": 24}, "positive_control_failed"),
        (39, {}, "positive_control_failed"),
        (39.5, None, "positive_control_failed"),
        (38.5, None, None),
        ("NA", {}, "control_missing"),
    ],
)
def test_a_positive_control_must_come_in_time_whether_or_not_declared(
    client, value, declared, code
):
    control = {"name": "PC", "well": "H12", "expect": "positive"}
    targets = {"N1": QPCR | {"assay": {"kind": "qpcr", "one_copy_ct": 39}}}
    controls = [] if declared is None else [control | declared]
    run = start_run(client, targets=targets, internal_control=None, controls=controls)
    run = ok(send(client, run, wide({"N1": outcomes(run, N1=["S5"])["N1"] | {"PC": value}})))
    (plate,) = run["history"][-1]["plates"]
    found = [(each["code"], each["level"], each["target"]) for each in plate["findings"]]
    assert found == ([(code, "stop", "N1")] if code else [])
    assert plate["faults"] == [each["message"] for each in plate["findings"]]
    assert (run["status"] == "invalid") == bool(code)


@pytest.mark.parametrize(
    ("control", "words"),
    [
        ({"expect": "negative", "min_ct": 20}, "has a min_ct"),
        ({"expect": "positive", "min_ct": 30, "max_ct": 30}, "below its max_ct"),
        ({"expect": "positive", "min_ct": 39}, "could never pass"),
    ],
)
def test_an_earliest_ct_must_leave_a_positive_control_room(control, words):
    with pytest.raises(ValidationError, match=words):
        Rules(targets={"N1": CT}, controls=[{"name": "C", "well": "H12", **control}])


def test_a_pool_keeps_its_name_beside_controls_that_go_by_well(client):
    run = start_run(client)
    wells = {control["name"]: control["well"] for control in run["controls"]} | {"P1": "P1"}
    read = {t: {wells[n]: by[n] for n in wells if n in by} for t, by in outcomes(run).items()}
    run = ok(post(client, run, read))
    assert [pool["pool"] for pool in run["pools"] if pool["readings"]] == ["P1"]
    assert [control["status"] for control in run["controls"]] == ["passed", "passed"]
