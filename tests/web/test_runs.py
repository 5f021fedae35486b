"""A run's rounds, changes and releases in the page, and two people at one run."""

import re
import uuid
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests import day
from tests.web.test_day import PHONE, fits, run_of
from tests.web.visitor import MARKUP, rows_of

THREE_ROUNDS = {"design": {"pools": [list(range(16)), list(range(16, 32))]}, "rounds": 3}


def change(user, button, verb, reason, **typed):
    user.button(button).click()
    dialog = user.page.get_by_role("dialog")
    for label, text in (typed | {"Reason": reason}).items():
        dialog.get_by_label(label, exact=True).fill(text)
    dialog.get_by_role("button", name=verb, exact=True).dblclick()
    expect(user.field("History")).to_contain_text(f"Reason: {reason}")
    expect(user.page.get_by_role("alert")).to_have_count(0)


def test_a_pasted_list_goes_through_three_rounds_and_is_found_again(visit, server, client):
    prefix = f"t{uuid.uuid4().hex[:8]}-"
    tubes, truth = [f"{prefix}{n}" for n in range(32)], {"FluA": [f"{prefix}3"]}
    user = visit(server, f"/#/start/{day.store_protocol(client, **THREE_ROUNDS)}")
    user.expect_refusal(422)
    user.field("Paste").check()
    user.field("Barcodes").fill("\n".join([f"{tubes[0]},3%", *(f"{t}," for t in tubes[1:])]))
    user.unfold("Tubes at higher risk")
    user.field("Column of risks").select_option("2")
    user.field("Risks are of").select_option("RSV")
    user.button("Start the run").dblclick()
    run = run_of(user, client)
    assert [tube["sample"] for tube in run["samples"]] == tubes
    assert [tube["priors"] for tube in run["samples"][:2]] == [{"RSV": 0.03}, {}]

    user.give_file("Export of round 1", day.export(run, day.outcomes(run, **truth)))
    expect(user.text("Results of round 2")).to_be_visible()
    second = run_of(user, client)
    first, *others = second["next_tests"]
    moves = {(name, test["well"]) for test in second["next_tests"] for name in test["samples"]}
    picklist = rows_of(user.download("Download picklist"))
    assert {(row["sample"], row["pool_well"]) for row in picklist} == moves
    user.field("Set-up for").select_option("quantstudio")
    sheet = user.download("Instrument set-up").decode()
    assert "[Sample Setup]" in sheet
    assert first["name"] in sheet

    # What is typed outlasts the sheet and a reload, but no other tab has it.
    read = day.follow_up(second, **truth)
    for target, results in read.items():
        user.field(f"{target} of {first['name']}").fill(str(results[first["name"]]))
    user.button("Pooling sheet").click()
    assert {(row[0], row[2].split()[0]) for row in user.cells("Transfers")} == moves
    user.page.go_back()
    user.page.reload()
    expect(user.field(f"IC of {first['name']}")).to_have_value("28.0")
    tab = user.page.context.new_page()
    tab.goto(user.page.url)
    expect(tab.get_by_label(f"IC of {first['name']}")).to_have_value("")
    tab.close()
    user.button("Save the retests").dblclick()
    expect(user.field(f"IC of {first['name']}")).to_be_hidden()
    expect(user.page.get_by_role("alert")).to_have_count(0)

    rest = day.export(run, day.follow_up(second | {"next_tests": others}, **truth))
    user.give_file("Export of round 2", rest)
    expect(user.text("Results of round 3")).to_be_visible()
    user.give_file("Export of round 3", rest)
    expect(user.button("Round: 2")).to_be_visible()
    user.give_file(
        "Export of round 3", day.export(run, day.follow_up(run_of(user, client), **truth))
    )
    expect(user.banner("FluA")).to_contain_text(f"Positive: {tubes[3]}")
    assert [entry["round"] for entry in run_of(user, client)["history"]] == [None, 1, 2, 2, 3]
    assert len(rows_of(user.download("CSV for a LIMS"))) == 2 * 32

    user.link("Runs").click()
    user.field("Find a sample").fill(tubes[3].upper())
    user.button("Find").click()
    expect(user.link(tubes[3])).to_be_visible()
    user.field("Started from").fill(f"{datetime.now(UTC) + timedelta(days=2):%Y-%m-%d}")
    expect(user.text("No run that passes these filters holds")).to_be_visible()
    user.field("Started from").fill("2020-01-01")
    user.link(tubes[3]).click()
    assert [row[1] for row in user.cells("Its tests")] == ["1", "2", "3"]


def test_every_change_is_made_with_a_reason_on_a_phone(visit, server, client):
    run = day.start_run(client, day.rack(gaps=[15]), confirm_positives=True)
    day.ok(day.post(client, run, day.outcomes(run, FluA=["S9"])))
    user = visit(server, f"/#/run/{run['id']}", **PHONE)
    user.expect_refusal(422)
    user.field("Operator").fill("Ada")
    change(user, "Withdraw entry 1", "Withdraw", MARKUP)
    expect(user.field("History").get_by_text("Withdrawn", exact=True)).to_be_visible()

    read = day.outcomes(run, FluA=["S5"])
    for results in read.values():
        del results["P1"]
    user.give_file("Export of round 1", day.export(run, read))
    change(user, "Mark them as lost", "Mark as lost", "Spilt")
    expect(user.page.get_by_role("button", name="pool P1: marked as lost")).to_be_visible()

    user.button("Wrong barcode").click()
    user.field("Barcode in the run").fill("S5")
    user.field("Right barcode").fill("S6")
    user.button("Correct it").click()
    user.expect_error("Reason", "Say why")
    user.field("Reason").fill("Mistyped")
    user.button("Correct it").click()
    user.expect_error("Right barcode", "'S6' is in use")
    assert fits(user)
    user.field("Right barcode").fill("S55")
    user.button("Correct it").click()
    expect(user.field("History")).to_contain_text("S5 is now S55")

    change(user, "Tube not pooled", "Mark as not pooled", "Empty", Barcodes="S14")
    change(user, "Late tube", "Add the tube", "Courier", Barcode="S99", Position="H1")
    expect(user.field("FluA of S99")).to_be_visible()
    change(user, "Tube used up", "Mark as used up", "None left", Barcodes="S55\nS99")
    expect(user.banner("FluA")).to_contain_text("Not tested: S14")
    assert fits(user)
    change(user, "Void the run", "Void it", "Wrong rack")
    expect(user.headline).to_have_text("This run counts for nothing")
    expect(user.button("Late tube")).to_be_hidden()
    changes = [entry for entry in run_of(user, client)["history"] if entry["change"]]
    assert [entry["change"] for entry in changes] == [
        {"withdraw": 1},
        {"lost_pools": ["P1"]},
        {"relabel": {"S5": "S55"}},
        {"not_pooled": ["S14"]},
        {"add": {"H1": "S99"}},
        {"used_up": ["S55", "S99"]},
        {"void": True},
    ]
    assert {entry["operator"] for entry in changes} == {"Ada"}
    expect(user.page.locator("main img")).to_have_count(0)


def test_a_page_that_is_out_of_date_saves_nothing_and_keeps_what_was_typed(visit, server, client):
    run = day.start_run(client, confirm_positives=True)
    day.ok(day.post(client, run, day.outcomes(run, FluA=["S5"])))
    user = visit(server, f"/#/run/{run['id']}")
    user.expect_refusal(412)
    user.field("FluA of S5").fill("24")
    # It contradicts the pools, so the run asks for S5 again. The typed Ct is not that new test.
    theirs = {"FluA": {"S5": 0}, "IC": {"S5": 28}}
    run = day.ok(day.post(client, run, theirs, "retests", params={"operator": "Grace"}))
    user.button("Save the retests").click()
    expect(user.text("Nothing was saved. The run has changed")).to_contain_text("Grace")
    assert run_of(user, client) == run

    user.button("Show the latest").click()
    expect(user.stale).to_be_hidden()
    expect(user.page.get_by_role("alert")).to_have_count(0)
    expect(user.field("FluA of S5").first).to_have_value("")
    expect(user.text("typed for round 2, and not saved")).to_be_visible()
    user.button("Save these results").click()
    expect(user.banner("FluA")).to_contain_text("Positive: S5")
    assert run_of(user, client)["samples"][5]["calls"]["FluA"]["retest"] == [24]


def test_each_key_is_offered_what_it_may_do_and_releases_are_shown(visit, start_server):
    keys = {role: f"{role}-key-0123456789" for role in ("reader", "operator", "reviewer")}
    named = ",".join(f"the-{role}:{role}:{key}" for role, key in keys.items())
    server = start_server(QGT_API_KEYS="admin-key-0123456789", QGT_NAMED_KEYS=named)
    client, analytes = server.client, {"Virus": {"targets": ["FluA", "RSV"], "positive_if": "all"}}
    run = day.start_run(client, release="manual", analytes=analytes)
    run = day.ok(day.post(client, run, day.outcomes(run, FluA=["S5"])))
    offers = {
        "reader": [],
        "operator": ["Save the retests", "Pool lost", "Withdraw entry 1"],
        "reviewer": ["Void the run", "Release every final call"],
        "admin": ["Delete the run"],
    }
    allowed = []
    for role, key in keys.items():
        user = visit(server, f"/#/run/{run['id']}")
        user.field("API key").fill(key)
        user.button("Use key").click()
        expect(user.page.get_by_role("banner")).to_contain_text(f"the-{role} ({role})")
        expect(user.banner("Virus")).to_contain_text("1 to retest")
        allowed += offers[role]
        assert [b for of in offers.values() for b in of if user.button(b).is_visible()] == allowed
        if role == "reader":
            user.link("Runs").click()
            expect(user.text("may not start or change")).to_be_visible()
            expect(user.button("Start the run")).to_be_hidden()

    user.button("Choose samples").click()
    user.field("Barcodes").fill("S0\nS1")
    user.button("Release").click()
    expect(user.field("Releases")).to_contain_text("6 calls released by the-reviewer")
    user.button("Release every final call").click()
    user.button("Release").click()
    expect(user.button("Choose samples")).to_be_hidden()
    for target, result in {"FluA": "24", "RSV": "0", "IC": "28"}.items():
        user.field(f"{target} of S5").fill(result)
    user.button("Save the retests").click()
    expect(user.banner("Virus")).to_contain_text("Inconclusive: S5")
    change(user, "Tube not pooled", "Mark as not pooled", "Empty", Barcodes="S0")
    expect(user.field("Releases")).to_contain_text("Amended: S0 for")
    expect(user.table("Samples")).to_contain_text("Provisional; amended (was negative)")
    user.link("S5").click()
    expect(user.banner("Virus")).to_contain_text(re.compile("Provisional.*Inconclusive"))
    user.button("Release its calls").click()
    user.button("Release").click()
    expect(user.banner("Virus")).to_contain_text("Released")
