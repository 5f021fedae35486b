"""A lab's day in the page, from the protocol to finding a sample again."""

import re
import uuid

import pytest
from playwright.sync_api import expect

from tests import day
from tests.web.visitor import CLEAN, MARKUP, rows_of

PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True}


def run_of(user, client):
    expect(user.page).to_have_url(re.compile(r"#/run/\w+$"))
    return client.get(f"/v1/runs/{user.page.url.split('/')[-1]}").json()


def fits(user):
    return user.page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]


@pytest.fixture
def open_run(visit, server):
    def start(run, **options):
        user = visit(server, f"/#/run/{run['id']}", **options)
        expect(user.answer.first).to_be_visible()
        return user

    return start


def test_one_press_gives_a_simulated_day_that_fits_a_phone(visit, server):
    user = visit(server, **PHONE)
    assert fits(user)
    user.button("Try a simulated day").click()
    expect(user.banner("FluA")).to_contain_text("more likely positive: SIM1016, SIM1068")
    expect(user.field("Round 2")).to_contain_text(re.compile(r"\d pools"))
    expect(user.banner("FluB")).to_have_class(CLEAN)
    expect(user.banner("RSV")).to_contain_text("Retests needed")
    expect(user.text("This day is simulated")).to_be_visible()
    last_call = user.table("Samples").locator("td").last.bounding_box()
    assert last_call["x"] + last_call["width"] <= PHONE["viewport"]["width"]
    assert fits(user)

    user.button("Simulate round 2").dblclick()
    expect(user.banner("FluA")).to_contain_text("Positive: SIM1016, SIM1068")
    assert run_of(user, server.client)["round"] == 3
    user.button("Simulate round 3").click()
    expect(user.banner("RSV")).to_contain_text("Positive: SIM1037, SIM1077")
    assert run_of(user, server.client)["status"] == "complete"
    assert user.cells("Positivity")[0][0].split() == [
        "FluA",
        "2",
        "91",
        "2.2%",
        "0.59%",
        "to",
        "7.5%",
    ]
    user.link("SIM1077").click()
    expect(user.table("Its tests")).to_contain_text(re.compile(r"-R2-\d.*SIM1077.*positive, Ct"))
    last_reading = user.table("Its tests").locator("td").last.bounding_box()
    assert last_reading["x"] + last_reading["width"] <= PHONE["viewport"]["width"]
    assert fits(user)


def test_a_day_goes_from_a_new_protocol_to_a_report_and_is_found_again(visit, server):
    user, barcode = visit(server, "/#/array"), f"{MARKUP}/{uuid.uuid4()}"
    user.expect_refusal(422)
    user.field("Number of samples").fill("24")
    user.field("Rows").fill("2")
    user.button("Lay it out").click()
    user.button("Make a protocol").click()
    user.field("Name of the protocol").fill(MARKUP)
    user.button("Add a target").click()
    for number, name in enumerate(("FluA", "RSV")):
        user.field("Name").nth(number).fill(name)
        user.field("Prevalence (%)").nth(number).fill("2")
        user.field("Assay").nth(number).select_option("ct")
        user.field("Ct cut-off").nth(number).fill(("38", "-1")[number])
    user.field("Internal control").fill("IC")
    user.button("Add a control").click()
    user.button("Add a control").click()
    user.field("Retest every positive").check()
    user.button("Save the protocol").click()
    expect(user.field("Ct cut-off").last).to_have_accessible_description(re.compile("than 0"))
    user.field("Ct cut-off").last.fill("38")
    user.button("Save the protocol").click()

    tubes = day.rack(24, gaps=[2]) | {"A2": barcode}
    scan = "Position,Barcode\n" + "".join(f"{at},{tube}\n" for at, tube in tubes.items())
    user.field("Operator").fill("Ada")
    user.give_file("Rack file", scan + "A3,S0\n")
    user.button("Start the run").click()
    user.expect_error("Rack file", "'S0'")
    user.give_file("Rack file", scan, name="rack.csv")
    user.button("Start the run").click()
    run = run_of(user, server.client)
    expect(user.headline).to_have_text("23 samples in 14 pools")
    assert "A3" not in {row["source_well"] for row in rows_of(user.download("Download picklist"))}
    assert f"{run['code']}-P1".encode() in user.download("Instrument set-up")
    user.button("Pooling sheet").click()
    assert [line[:2] for line in user.cells("Transfers")[1:3]] == [[barcode, "A2"], ["S3", "A4"]]
    expect(user.field("Sheet")).to_contain_text("NEG in H11")
    user.button("Back").click()

    user.give_file("Export of round 1", day.export(run, day.outcomes(run, FluA=[barcode])))
    expect(user.banner("FluA")).to_contain_text(f"more likely positive: {barcode}")
    expect(user.page.get_by_role("button", name="H12, control POS")).to_be_visible()
    user.field(f"FluA of {barcode}").fill("24,1")
    user.field(f"IC of {barcode}").fill("28")
    user.button("Save the retests").click()
    expect(user.banner("FluA")).to_contain_text(f"Positive: {barcode}")
    expect(user.banner("RSV").get_by_role("heading")).to_contain_text("0 positive")
    report = rows_of(user.download("Report as CSV"))
    positives = [(row["sample"], row["target"]) for row in report if row["call"] == "positive"]
    assert positives == [(barcode, "FluA")]
    history = run_of(user, server.client)["history"]
    assert [entry["operator"] for entry in history] == ["Ada"] * 3
    assert history[0]["upload"]["filename"] == "rack.csv"

    user.link("Runs").click()
    expect(user.text("rack.csv")).to_be_hidden()
    user.field("Find a sample").fill(barcode.upper())
    user.field("Find a sample").press("Enter")
    user.link(barcode).click()
    expect(user.banner("FluA").get_by_role("heading")).to_have_text("Positive")
    readings = [row[4] for row in user.cells("Its tests")]
    assert readings == ["positive, Ct 27.5", "positive, Ct 27.5", "positive, Ct 24.1"]
    assert user.page.url.endswith("/A2")
    expect(user.page.locator("main img")).to_have_count(0)

    user.button("Withdraw the retest").click()
    user.field("Reason").fill("The wrong tube")
    user.button("Withdraw").click()
    expect(user.banner("FluA").get_by_role("heading")).to_have_text("Retest")


def test_a_failed_control_calls_nobody_until_the_plate_is_repeated(open_run, client):
    run, other = day.start_run(client), day.start_run(client)
    user = open_run(run)
    user.expect_refusal(422)
    user.give_file("Export of round 1", day.export(other, day.outcomes(other, key="name")))
    user.expect_error("Export of round 1", other["code"])
    expect(user.table("The file’s first rows")).to_contain_text(f"{other['code']}-P1")

    read = day.outcomes(run)
    read["RSV"]["NEG"] = 31.0
    user.give_file("Export of round 1", day.export(run, read))
    expect(user.headline).to_have_text("No sample can be called")
    expect(user.answer).to_contain_text("'NEG'")
    expect(user.page.get_by_role("button", name=re.compile("control NEG.*failed"))).to_be_visible()
    expect(user.table("Sample plate 1").get_by_role("button", name="No call")).to_have_count(16)

    user.give_file("Export of round 1", day.export(run, day.outcomes(run)))
    user.field("Note").fill("Repeated")
    user.button("Decode the export").click()
    expect(user.banner("RSV")).to_have_class(CLEAN)
    expect(user.field("History")).to_contain_text(re.compile("corrects entry 1.*Repeated"))


def test_what_is_typed_for_one_run_never_reaches_another(open_run, client):
    runs = [day.start_run(client, confirm_positives=True) for _ in range(2)]
    for run in runs:
        day.ok(day.post(client, run, day.outcomes(run, FluA=["S5"])))
    user = open_run(runs[0])
    user.field("FluA of S5").fill("22")
    user.page.goto(f"/#/run/{runs[1]['id']}")
    expect(user.page.get_by_role("heading", name=runs[1]["code"])).to_be_visible()
    expect(user.field("FluA of S5")).to_have_value("")


def test_a_run_outlives_its_protocol_and_is_deleted_only_when_confirmed(open_run, client):
    run = day.start_run(client, name=str(uuid.uuid4()))
    day.ok(day.post(client, run, day.outcomes(run, inhibited=["S5"])))
    client.delete(f"/v1/protocols/{run['protocol']}").raise_for_status()
    user = open_run(run)
    expect(user.banner("FluA")).to_contain_text("Not tested: S5")
    expect(user.text("(deleted)")).to_be_visible()
    expect(user.page.locator("a[href^='#/protocol/']:visible")).to_have_count(0)
    expect(user.table("Pool plate 1").get_by_role("button", name="failed")).to_have_count(3)

    user.button("Delete the run").click()
    user.button("Cancel").click()
    assert client.get(f"/v1/runs/{run['id']}").is_success
    user.button("Delete the run").click()
    user.button("Delete for good").click()
    expect(user.button("Start the run")).to_be_visible()
    user.expect_refusal(404)
    user.page.go_back()
    expect(user.text("This run was deleted on")).to_be_visible()


def test_retests_in_a_file_that_names_no_target_are_given_one_of_the_runs(open_run, client):
    run = day.start_run(client, confirm_positives=True, internal_control=None, controls=[])
    day.ok(day.post(client, run, day.outcomes(run, RSV=["S5"])))
    user = open_run(run)
    user.expect_refusal(422)
    user.give_file("Export of round 2", "Sample,Ct\nS5,24.2\n")
    expect(user.page.get_by_role("alert")).to_contain_text("names no target")
    user.field("Target").select_option("RSV")
    user.button("Read the export").click()
    expect(user.banner("RSV")).to_contain_text("Positive: S5")
    expect(user.banner("FluA")).not_to_contain_text("S5")


def test_a_protocol_that_is_copied_keeps_every_rule_and_its_own_design(visit, server, client):
    controls = [
        {"name": "POS", "well": "H12", "expect": "positive", "targets": ["RSV"], "max_ct": 30}
    ]
    reading = {"column": "Cq", "ignore_column": ["Tm", "Note"], "valid": ["ok"], "replicates": True}
    layout = {"volume": 2.5, "well_order": "columns"}
    first = day.store_protocol(client, controls=controls, reading=reading, layout=layout)
    user = visit(server, f"/#/protocol/{first}")
    user.expect_refusal(404)
    expect(user.field("Its rules")).to_contain_text("must be positive for RSV, by Ct 30.")
    user.button("Copy and change").click()
    user.button("Save the protocol").click()
    expect(user.field("Protocol")).to_have_value(re.compile(r"\w+"))
    original, copy = (
        client.get(f"/v1/protocols/{each}").json()
        for each in (first, user.field("Protocol").input_value())
    )
    for rule in (*day.PROTOCOL.keys() - {"design"}, "pools", "layout", "reading"):
        assert copy[rule] == original[rule]
