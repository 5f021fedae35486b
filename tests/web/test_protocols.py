"""A plan for a range of tubes, and all that a protocol's form can say."""

import re

from playwright.sync_api import expect

from tests.processes import finish
from tests.web.test_ways import saved_protocol
from tests.web.visitor import SIX


def test_a_range_in_three_rounds_becomes_a_protocol_and_a_copy_of_it(visit, server, client):
    user = visit(server, "/#/plan")
    user.field("A range").check()
    expect(user.field("Two, with retests")).to_be_checked()
    user.field("Fewest tubes").fill("41")
    user.field("Most tubes").fill("40")
    user.field("Prevalence (%)").fill("12")
    user.field("Least sensitivity (%)").fill("80")
    user.field("Samples per pool").fill("4")
    user.field("Pools per sample").fill("1")
    user.field("Only arrays and Dorfman’s pools").check()
    user.field("One").check()
    user.button("Find a design").click()
    user.expect_error("Fewest tubes", "more than the most")
    user.field("Fewest tubes").fill("39")
    user.button("Find a design").click()
    expect(user.page.get_by_role("alert")).to_contain_text("two rounds or more")
    user.field("Three").check()
    user.button("Find a design").click()
    expect(user.page).to_have_url(re.compile(r"#/plan/\w+"))
    plan = finish(client, f"/v1/plans/{user.page.url.split('/')[-1]}")
    asked, result = plan["request"], plan["result"]
    assert (asked["min_items"], asked["n_items"], asked["rounds"]) == (39, 40, 3)
    assert (asked["confirm_positives"], asked["clearing"]) == (True, "negative_test")

    def figure(number):
        return f"{round(number, 1):g}"

    assert [(row[0], row[2]) for row in user.cells("By the number of tubes")] == [
        (str(size["n_items"]), figure(size["expected_tests"])) for size in result["sizes"]
    ]
    rounds = sorted([result, *result["other_rounds"]], key=lambda each: each["rounds"])
    assert [(row[0], row[1].split()[0]) for row in user.cells("One round fewer or more")] == [
        (str(each["rounds"]), figure(each["expected_tests"])) for each in rounds
    ]
    plain = figure(result["without_checks"]["expected_tests"])
    expect(user.field("What the checks cost")).to_contain_text(f"in place of {plain}")
    expect(user.field("Three stages by hand")).to_contain_text("For comparison only")
    expect(user.field("Three stages by hand").get_by_role("button")).to_have_count(0)
    user.page.reload()
    expect(user.field("Fewest tubes")).to_have_value("39")
    expect(user.stale).to_be_hidden()

    user.button("Make a protocol").click()
    expect(user.text(f"{plain} with neither")).to_be_visible()
    first = saved_protocol(user, client)
    assert (first["sizing"], first["plan"]["id"]) == (result["sizing"], plan["id"])
    assert (first["rounds"], first["clearing"]) == (result["rounds"], "negative_test")

    user.link("See it").click()
    user.button("Copy and change").click()
    expect(user.text("own tubes, up to 40")).to_be_visible()
    user.field("Name of the protocol").fill("A copy")
    copy = saved_protocol(user, client)
    assert (copy["sizing"], copy["plan"]) == (first["sizing"], first["plan"])

    # A plan would fill in its own prevalence, and each size would keep its own confidence.
    user.page.goto(f"/#/new-protocol?copy={first['id']}")
    expect(user.field("Prevalence (%)")).to_have_value("12")
    user.field("Prevalence (%)").fill("")
    user.field("Confidence (%)").fill("99.75")
    changed = saved_protocol(user, client)
    assert changed["targets"]["Target"]["prevalence"] is None
    assert {rung["confidence"] for rung in changed["sizing"]["ladder"]} == {0.9975}


def test_every_rule_is_saved_shown_and_copied(visit, server, client):
    design = client.post("/v1/designs", json=SIX).raise_for_status().json()
    user = visit(server, f"/#/new-protocol?design={design['id']}")
    user.expect_refusal(422)
    expect(user.field("Design")).to_have_value(design["id"])
    user.field("Name").fill("N1")
    user.field("Dye").fill("FAM")
    user.button("Add a target").click()
    user.field("Name").last.fill("N2")
    user.button("Add an analyte").click()
    user.field("Name").last.fill("Virus")
    user.field("Its targets").fill("N1; N3")
    user.field("Positive if").select_option("all")
    user.field("Internal control").fill("IC")
    user.field("Its dye").fill("VIC")
    user.button("Add a control").click()
    user.field("Must be").select_option("positive")
    user.field("Earliest Ct").fill("20")
    user.field("Four").check()
    user.field("Results are released").select_option("manual")
    user.unfold("How exports and racks are read")
    user.unfold("Reading options")
    user.field("A rack’s no-read is").select_option("empty")
    user.button("Save the protocol").click()
    expect(user.page.get_by_role("alert")).to_contain_text("'N3'")
    user.field("Its targets").fill("N1; N2")
    saved = saved_protocol(user, client)
    assert [target.get("dye") for target in saved["targets"].values()] == ["FAM", None]
    assert saved["analytes"] == {"Virus": {"targets": ["N1", "N2"], "positive_if": "all"}}
    assert (saved["internal_control"]["dye"], saved["controls"][0]["min_ct"]) == ("VIC", 20)
    assert (saved["rounds"], saved["release"]) == (4, "manual")
    assert (saved["confirm_positives"], saved["clearing"]) == (True, "negative_test")
    assert saved["reading"]["no_read"] == "empty"

    user.link("See it").click()
    for words in ("Dye: FAM", "N1 and N2 are all", "Ct of 20 or later", "4 rounds", "A reviewer"):
        expect(user.field("Its rules")).to_contain_text(words)
    user.button("Copy and change").click()
    expect(user.field("Earliest Ct")).to_have_value("20")
    assert saved_protocol(user, client)["id"] == saved["id"]
