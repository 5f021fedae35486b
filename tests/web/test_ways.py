"""The ways between screens: what is entered on one is neither lost nor misplaced on another."""

import re

import pytest
from playwright.sync_api import expect

from tests import day
from tests.processes import finish
from tests.web.visitor import SIX, rows_of

PLAN = {
    "name": "Clinic ways",
    "n_items": 12,
    "prevalence": 0.1,
    "assay": {"kind": "ct", "cutoff": 37},
    "rounds": 2,
    "max_pool_size": 4,
    "by_hand": True,
    "confirm_positives": True,
    "min_sensitivity": 0.8,
}
OTHER = {"pools": {"Q1": ["A", "B"], "Q2": ["B", "C"], "Q3": ["A", "C"], "Q4": ["D"]}}


@pytest.fixture(scope="module")
def plan(client):
    """With the choice that the tests take, which is not the one that the planner recommends."""
    done = finish(client, client.post("/v1/plans", json=PLAN), 300)
    result = done["result"]
    others = [each for each in result["alternatives"] if each["scheme"] != result["scheme"]]
    choice = next(each for each in others if each["scheme"] != "individual")
    assert choice["confidence"] != 0.99
    return done | {"choice": choice}


@pytest.fixture
def at_choice(visit, server, plan):
    user = visit(server, f"/#/plan/{plan['id']}")
    user.field(plan["choice"]["scheme"].title()).get_by_role("button").click()
    return user


def stored(client, design):
    return client.post("/v1/designs", json=design).raise_for_status().json()["id"]


def saved_protocol(user, client):
    user.button("Save the protocol").click()
    expect(user.page).to_have_url(re.compile(r"#/start/\w+"))
    return client.get(f"/v1/protocols/{user.page.url.split('/')[-1]}").json()


def confidence_in_view(user, share):
    expect(user.text(f"Confidence: {100 * share:g}%")).to_be_visible()


def test_a_plan_and_its_volume_reach_a_protocol_by_way_of_the_sheet(at_choice, plan, client):
    user, choice = at_choice, plan["choice"]
    user.field("Each transfer (µL)").fill("20")
    expect(user.page.locator(".notice.caution:visible")).to_have_count(0)
    user.button("Pooling sheet").click()
    expect(user.field("Sheet")).to_contain_text("At 20 µL a transfer")
    user.page.reload()
    user.button("Back").click()
    user.page.reload()
    expect(user.field(choice["scheme"].title()).get_by_role("button", pressed=True)).to_be_visible()
    expect(user.stale).to_be_hidden()
    user.button("Make a protocol").click()
    user.page.reload()
    protocol = saved_protocol(user, client)
    target = protocol["targets"]["Target"]
    assert (protocol["name"], protocol["design_id"]) == (PLAN["name"], choice["design_id"])
    assert (protocol["confidence"], protocol["confirm_positives"]) == (choice["confidence"], True)
    assert (target["assay"]["cutoff"], target["prevalence"]) == (37, 0.1)
    assert protocol["layout"]["volume"] == 20


def test_a_plans_settings_are_in_view_and_in_force_only_for_its_design(at_choice, plan, client):
    user, other = at_choice, stored(client, OTHER)
    user.button("Decode its results").click()
    confidence_in_view(user, plan["choice"]["confidence"])
    user.page.reload()
    expect(user.field("Ct cut-off")).to_have_value("37")
    expect(user.text("are those of the plan")).to_be_visible()

    user.field("Design").select_option(other)
    confidence_in_view(user, 0.99)
    expect(user.link("the plan")).to_be_hidden()
    user.decode(30, 30, 0, 0)
    expect(user.text("Pasted text · confidence 99%")).to_be_visible()
    expect(user.field("How this was read")).to_contain_text("estimated")

    user.page.go_back()
    confidence_in_view(user, plan["choice"]["confidence"])
    user.field("Ct cut-off").fill("35")
    expect(user.text("its figures may not hold")).to_be_visible()


def test_a_draft_protocol_outlasts_its_own_links(at_choice, plan, client):
    user = at_choice
    user.button("Make a protocol").click()
    user.field("Name").fill("FluA")
    user.button("Add a control").click()
    user.field("Internal control").fill("IC")
    user.field("Its latest Ct").fill("3x")
    expect(user.text("are those of the plan")).to_be_visible()
    user.link("See it").click()
    user.button("Make a protocol").click()
    user.page.reload()
    expect(user.field("Its latest Ct")).to_have_value("3x")
    user.field("Its latest Ct").fill("35")
    user.expect_refusal(422)
    user.button("Add a control").click()
    user.field("Well").last.fill("H11")
    user.button("Save the protocol").click()
    expect(user.field("Well").last).to_have_accessible_description(re.compile("appears twice"))
    user.page.get_by_role("button", name="Remove").last.click()

    user.link("Plan").click()
    user.link("An array").click()
    user.button("Lay it out").click()
    user.button("Make a protocol").click()
    protocol = saved_protocol(user, client)
    assert (protocol["n_items"], protocol["confidence"]) == (96, 0.99)
    assert protocol["targets"]["FluA"]["assay"]["cutoff"] == 37
    assert protocol["internal_control"] == {"target": "IC", "max_ct": 35}
    assert [control["name"] for control in protocol["controls"]] == ["NEG"]


def test_another_source_replaces_what_was_entered_only_when_allowed(visit, server, plan):
    user = visit(server, "/#/new-protocol")
    user.field("Name of the protocol").fill("Mine")
    user.page.goto(f"/#/new-protocol?plan={plan['id']}")
    user.button("Keep mine").click()
    expect(user.field("Ct cut-off")).to_have_value("37")
    expect(user.field("Name of the protocol")).to_have_value("Mine")
    user.page.goto(f"/#/new-protocol?plan={plan['id']}&scheme=individual")
    user.button("Use the link’s settings").click()
    expect(user.field("Name of the protocol")).to_have_value(PLAN["name"])

    user.expect_refusal(404)
    user.page.goto(f"/#/new-protocol?plan={'0' * 32}")
    expect(user.page.get_by_role("alert")).to_contain_text("plan")
    user.button("Save the protocol").click()
    user.expect_error("Design", "Choose a design")


def test_an_assay_opens_the_plan_and_its_own_cts_stay_out_of_the_address(visit, server):
    user = visit(server, "/#/plan")
    user.field("Number of samples").fill("48")
    assay = {"kind": "qpcr", "one_copy_ct": 36.5, "loads": {"cts": [21.37] * 30}}
    user.page.evaluate(
        """async (assay) => {
          const { addressWithAssay } = await import("./static/state/sources.js");
          location.hash = addressWithAssay("plan", assay);
        }""",
        assay,
    )
    expect(user.text("Ct of one copy: 36.5")).to_be_visible()
    user.page.reload()
    expect(user.text("the lab’s own 30 Cts")).to_be_visible()
    expect(user.field("Two, with retests")).to_be_checked()
    expect(user.field("Number of samples")).to_have_value("48")
    assert "21.37" not in user.page.url


def test_a_grid_and_its_retests_last_as_long_as_the_tab_and_no_longer(open_design, client):
    other, user = stored(client, OTHER), open_design(SIX)
    user.field("Type").check()
    for pool in "1234":
        user.field(f"A{pool}, pool P{pool}").fill("1")
    user.button("Decode").click()
    user.field("Retest result of S2").fill("1")
    user.page.reload()
    expect(user.answer).to_contain_text("Positive: S2, S5")
    user.field("Design").select_option(other)
    expect(user.field("A1, pool Q1")).to_have_value("")
    expect(user.answer).to_be_hidden()
    user.page.go_back()
    expect(user.field("A4, pool P4")).to_have_value("1")
    expect(user.field("Retest result of S2")).to_have_value("1")

    assert user.page.url.endswith(f"#/decode/{user.design['id']}")
    assert user.page.evaluate("localStorage.length") == 0
    tab = user.page.context.new_page()
    tab.goto(user.page.url)
    tab.get_by_label("Type", exact=True).check()
    expect(tab.get_by_label("A1, pool P1")).to_have_value("")


def test_a_retest_is_filed_only_under_the_target_that_is_shown(open_design):
    user = open_design(SIX)
    user.expect_refusal(422)
    rows = "".join(f"P{n},{target},1\n" for target in ("FluA", "FluB") for n in "1234")
    user.give_file("Results file", f"Pool,Target,Count\n{rows}")
    user.button("Target: FluA").click()
    expect(user.field("Retest result of S2")).to_be_editable()
    user.field("Target").select_option("FluB")
    expect(user.field("Retest result of S2")).to_be_disabled()
    user.button("Decode again").click()

    user.field("Retest result of S1").fill("NA")
    user.field("Retest result of S2").fill("soon")
    user.page.reload()
    user.expect_error("Retest result of S2", "'soon'")
    expect(user.button("Report as CSV")).to_be_disabled()
    user.field("Retest result of S2").fill("1")
    user.button("Decode again").click()
    expect(user.banner("FluB")).to_contain_text("Positive: S2, S5")
    expect(user.answer).to_contain_text("1 retest result")


def test_reading_options_go_with_their_file_and_hold_for_the_grid(open_design):
    user = open_design(SIX)
    user.expect_refusal(422)
    header = "Well,Pool,Count\n"
    user.unfold("Reading options")
    user.field("Match pools by").select_option("Well")
    user.unfold("Reading options")
    expect(user.text("Match pools by: Well")).to_be_visible()
    user.give_file("Results file", header + "A1,w,1\nA2,x,1\nA3,y,0\nA4,z,0\n")
    expect(user.answer).to_contain_text("Positive: S1")
    user.give_file("Results file", header + "A1,P4,1\nA2,P3,1\nA3,P2,0\nA4,P1,0\n")
    expect(user.answer).to_contain_text("Positive: S6")

    user.field("Type").check()
    for pool, text in enumerate(["1", "zilch", "zilch", "zilch"], 1):
        user.field(f"A{pool}, pool P{pool}").fill(text)
    user.button("Decode").click()
    expect(user.page.get_by_role("alert")).to_contain_text("“Means negative”")
    user.field("Means negative").fill("zilch")
    user.button("Decode").click()
    expect(user.answer).to_contain_text("Inconsistent")
    expect(user.field("A1, pool P1")).to_have_attribute("title", re.compile("Suspect"))


def test_a_runs_volume_and_unsaved_retests_outlast_its_sheet(visit, server, client):
    run = day.start_run(client, confirm_positives=True)
    day.ok(day.post(client, run, day.outcomes(run, FluA=["S5"])))
    user = visit(server, f"/#/run/{run['id']}")
    user.expect_refusal(422)
    user.field("FluA of S5").fill("soon")
    user.field("IC of S5").fill("28")
    user.unfold("pools")
    user.field("Each transfer (µL)").fill("20")
    assert {row["volume_ul"] for row in rows_of(user.download("Download picklist"))} == {"20"}
    user.button("Pooling sheet").click()
    expect(user.field("Sheet")).to_contain_text("At 20 µL a transfer")
    user.page.go_back()
    user.page.reload()
    user.button("Save the retests").click()
    user.expect_error("FluA of S5", "'soon'")
    user.field("FluA of S5").fill("24")
    user.button("Save the retests").click()
    expect(user.banner("FluA")).to_contain_text("Positive: S5")
    user.page.reload()
    user.unfold("Enter a further retest")
    expect(user.field("FluA of S5")).to_be_hidden()


def test_the_choice_that_settles_a_rack_is_offered_and_a_protocol_keeps_it(visit, server, client):
    user = visit(server, f"/#/start/{day.store_protocol(client)}")
    user.expect_refusal(422, 404)  # the protocol's design was never stored on its own
    user.give_file("Rack file", "Position,Barcode\nA1,W1\nA2,NOREAD\nA3,W3\n")
    expect(user.link("See it")).to_be_visible()
    user.button("Start the run").click()
    user.button("A rack’s no-read is: An empty position").click()
    expect(user.headline).to_contain_text("2 samples")
    user.link("Keep them in a protocol").click()
    assert saved_protocol(user, client)["reading"]["no_read"] == "empty"


def test_a_decodes_settings_become_a_protocol(open_design, client):
    user = open_design(SIX)
    user.field("Assay").select_option("binary")
    user.unfold("Reading options")
    user.field("Means negative").fill("zilch")
    user.decode("P1,1", "P2,1", "P3,zilch", "P4,zilch")
    user.link("Keep these settings in a protocol").click()
    protocol = saved_protocol(user, client)
    assert protocol["reading"]["negative"] == ["zilch"]
    assert protocol["targets"]["Target"]["assay"]["kind"] == "binary"
