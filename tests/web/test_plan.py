from playwright.sync_api import expect

from tests.processes import finish
from tests.web.visitor import CLEAN, MARKUP, rows_of


def ask_for_a_plan(user, prevalence, pool_size, wrong="10"):
    user.field("Prevalence (%)").fill(prevalence)
    user.field("Samples per pool").fill(pool_size)
    user.field("Pools per sample").fill("2")
    user.field("Plates with a wrong call (%)").fill(wrong)
    user.button("Find a design").click()


def finished_plan(user, server, press):
    """Presses the button, and waits for the plan that it asks for."""
    with user.page.expect_response(lambda sent: sent.request.method == "POST") as posted:
        user.button(press).click()
    return finish(server.client, posted.value.headers["location"])


def test_pasted_labels_become_a_design_a_picklist_and_a_sheet(visit, server):
    user = visit(server, "/#/plan")
    labels = [MARKUP, "007", *(f"T{number}" for number in range(22))]
    user.field("Pasted labels").check()
    user.field("Sample labels").fill("\n".join([*labels, "007"]))
    ask_for_a_plan(user, "2", "8")
    user.expect_error("Sample labels", "Line 25: “007” is already on line 2")
    user.field("Sample labels").fill("\n".join(labels))
    user.button("Find a design").click()
    expect(user.headline).to_contain_text("pools for 24 samples")

    result = server.client.get(f"/v1/plans/{user.page.url.split('/')[-1]}").json()["result"]
    saved = round(24 - result["n_pools"] - result["expected_retests"])
    expect(user.answer).to_contain_text(f"{saved} fewer than individual testing")
    expect(user.field("Tests needed")).to_contain_text(f"stages{result['dorfman_tests']:g}")
    export = server.client.get(f"/v1/designs/{result['design_id']}/export")
    assert user.download("Design as CSV") == export.content

    user.page.reload()
    expect(user.field("Sample labels")).to_have_value("\n".join(labels))
    user.field("Filled").select_option("By columns")
    user.field("Each transfer (µL)").fill("2,5")
    transfers = [
        row for row in rows_of(user.download("Download picklist")) if row["sample"] == "007"
    ]
    assert {(row["source_well"], row["volume_ul"]) for row in transfers} == {("B1", "2.5")}

    user.field("Prevalence (%)").fill("3")
    expect(user.stale).to_be_visible()
    expect(user.button("Download picklist")).to_be_disabled()
    user.field("Prevalence (%)").fill("2")
    user.button("Pooling sheet").click()
    user.page.emulate_media(media="print")
    lines = user.cells("Transfers")
    assert [line[0] for line in lines] == labels
    assert lines[1][1] == "B1"
    assert set(lines[1][2].split("\n")) == {f"{t['pool_well']} pool {t['pool']}" for t in transfers}
    expect(user.button("Print")).to_be_hidden()


def test_a_plan_that_finds_no_design_says_so_and_offers_none(visit, server):
    user = visit(server, "/#/plan")
    user.expect_refusal(422)
    user.field("Number of samples").fill("8")
    user.field("Plates with a wrong call (%)").fill("0.000001")
    user.button("Find a design").click()
    user.expect_error("Plates with a wrong call (%)", "too small to confirm")

    ask_for_a_plan(user, "45", "2")
    expect(user.headline).to_have_text("Test each sample on its own")
    expect(user.answer).not_to_have_class(CLEAN)

    user.field("Assay").select_option("binary")
    user.field("One").check()
    user.field("Sensitivity (%)").fill("70")
    user.button("Find a design").click()
    expect(user.headline).to_have_text("No design meets these limits")
    expect(user.answer).not_to_have_class(CLEAN)
    expect(user.button("Download picklist")).to_be_hidden()


def test_a_plan_in_one_round_that_dorfman_beats_leads_to_two(visit, server):
    user = visit(server, "/#/plan")
    user.field("Number of samples").fill("8")
    ask_for_a_plan(user, "20", "4", wrong="1")
    expect(user.button("Plan in two rounds")).to_be_visible()
    finished_plan(user, server, "Plan in two rounds")
    expect(user.field("Side by side")).to_be_visible()
    expect(user.field("Two, with retests")).to_be_checked()


def test_an_upload_says_how_it_was_read_and_can_be_read_the_other_way(visit, server):
    user = visit(server, "/#/design")
    user.give_file("Design file", "1,1,0,0\n0,1,1,0\n0,0,1,1\n")
    expect(user.headline).to_have_text("4 samples in 3 pools")
    expect(user.answer).to_contain_text("one row per pool")
    assert user.cells("Pools and their samples")[1] == ["2", "2, 3"]

    user.unfold("Reading options")
    user.field("Each row is").select_option("A sample")
    expect(user.stale).to_be_visible()
    user.button("Read again").click()
    expect(user.headline).to_have_text("3 samples in 4 pools")


def test_labels_stay_text_and_the_layout_follows_a_design_into_decode(visit, server):
    user = visit(server, "/#/design")
    pairs = [(MARKUP, MARKUP), (MARKUP, "__proto__"), ("P2", "__proto__"), ("P2", MARKUP)]
    content = "".join(f"{pool},{sample}\n" for pool, sample in [("pool", "sample"), *pairs])
    user.give_file("Design file", content, name=f"{MARKUP}.csv")
    expect(user.page.get_by_role("heading", name=MARKUP)).to_be_visible()
    user.field("Filled").select_option("By columns")
    user.button("Decode its results").click()
    user.field("Type").check()
    user.field(f"A1, pool {MARKUP}").fill("1")
    user.field("B1, pool P2").fill("1")
    user.button("Decode").click()
    user.field("Retest result of __proto__").fill("0")
    user.button("Decode again").click()
    expect(user.answer).to_contain_text(f"Positive: {MARKUP}")
    user.table("Samples").get_by_role("button", name=MARKUP).click()
    expect(user.table("Its pools")).to_contain_text(MARKUP)
    expect(user.page.locator("main img")).to_have_count(0)


def test_an_array_is_pooled_by_multichannel_and_its_volumes_are_checked(visit, server):
    user = visit(server, "/#/array")
    user.expect_refusal(422)
    user.field("Number of samples").fill("101")
    user.button("Lay it out").click()
    assert user.cells("Pools and their samples")[0] == ["P1", "1, 13, 25, 37, 49, 61, 73, 85"]
    expect(user.field("Make the pools")).to_contain_text("up to 60 µL, and a sample must supply")
    user.field("Picklist for").select_option("Opentrons")
    user.field("Each transfer (µL)").fill("40")
    expect(user.field("Make the pools")).to_contain_text("up to 480 µL")
    user.button("Download picklist").click()
    user.expect_error("Each transfer (µL)", "30 fits")

    user.field("Picklist for").select_option("Echo")
    user.field("Each transfer (µL)").fill("")
    user.field("Source plate type").fill("384PP_AQ_BP")
    user.field("Droplet").select_option("25")
    assert b"384PP_AQ_BP" in user.download("Download picklist")

    user.button("Pooling sheet").click()
    user.field("One line for each").select_option("Multichannel move, 12 tips")
    moves = user.cells("Moves")
    assert moves[0] == ["1", "plate 1, A1 to A12", "A1 to A12", "12"]
    assert sum(int(move[3]) for move in moves) == 2 * 101


def test_a_noisy_assay_is_planned_in_two_rounds_and_any_scheme_becomes_a_protocol(visit, server):
    user = visit(server, "/#/plan")
    user.field("Assay").select_option("binary")
    expect(user.field("Two, with retests")).to_be_checked()
    user.field("Number of samples").fill("24")
    user.field("Prevalence (%)").fill("10")
    user.field("Samples per pool").fill("4")
    user.field("Only arrays and Dorfman’s pools").check()
    user.field("Name of the plan").fill("Clinic")
    result = finished_plan(user, server, "Find a design")["result"]
    expect(user.headline).to_contain_text("tests for 24 samples")
    dorfman = next(each for each in result["alternatives"] if each["scheme"] == "dorfman")
    panel = user.field("Dorfman")
    expect(panel).to_contain_text(f"{round(dorfman['expected_tests'], 1):g} tests")
    expect(panel).to_contain_text(f"Sensitivity{dorfman['sensitivity']:.1%}")

    panel.get_by_role("button").click()
    user.button("Make a protocol").click()
    user.button("Save the protocol").click()
    expect(user.field("Protocol")).to_contain_text("Clinic")
    protocol = server.client.get(f"/v1/protocols/{user.field('Protocol').input_value()}").json()
    assert protocol["design_id"] == dorfman["design_id"]
    assert protocol["confidence"] == dorfman["confidence"]
    assert protocol["targets"]["Target"]["assay"]["kind"] == "binary"
    assert protocol["targets"]["Target"]["prevalence"] == 0.1
