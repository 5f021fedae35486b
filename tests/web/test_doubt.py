"""Nothing doubtful may look clean."""

import numpy as np
from playwright.sync_api import expect

from tests.web.visitor import CLEAN, SIX


def test_an_inconsistent_plate_calls_no_sample(open_design):
    user = open_design(SIX)
    user.decode(1, 0, 0, 0)
    expect(user.answer).to_contain_text("Inconsistent: do not report this plate")
    expect(user.headline).to_contain_text("No sample can be called; check pool")
    expect(user.table("Sample plate 1").get_by_role("button", name="No call")).to_have_count(6)
    expect(user.answer).not_to_have_class(CLEAN)


def test_an_unresolved_plate_calls_only_what_is_proved(open_design, client):
    user = open_design({"generate": {"n_items": 600, "pools_per_item": 3, "pool_size": 15}})
    defective = np.random.default_rng(0).random(600) < 0.3
    counts = [int(defective[pool].sum()) for pool in user.design["pools"]]
    user.decode(*counts)
    body = {"design": {"id": user.design["id"]}, "outcomes": counts}
    answer = client.post("/v1/decode", json=body).json()
    assert answer["status"] == "unresolved"
    expect(user.answer).to_contain_text("Unresolved: do not report this plate")
    expect(user.headline).to_contain_text(f"{answer['certain'].count(False)} without a call")
    expect(user.answer).not_to_have_class(CLEAN)


def test_a_sample_with_no_result_is_never_negative_however_rare_positives_are(open_design):
    user = open_design(SIX)
    user.unfold("Prevalence and confidence")
    user.field("Prevalence (%)").fill("0,1")
    user.decode("NA", "NA", 0, 0)
    expect(user.headline).to_have_text(
        "0 positive, 5 negative, 1 not tested; 2 pools with no result"
    )
    expect(user.page.get_by_role("button", name="sample S1: Not tested")).to_have_text("×")
    expect(user.page.get_by_role("button", name="pool P2: no result")).to_have_text("×")

    user.decode("NA", 0, 0, 0)
    expect(user.headline).to_have_text(
        "0 positive, 6 negative, none to retest; 1 pool with no result"
    )
    expect(user.answer).not_to_have_class(CLEAN)
    expect(user.answer.get_by_role("listitem")).to_contain_text(["Check: No result"])
    expect(user.answer.get_by_role("listitem")).to_have_count(1)


def test_a_negative_can_be_made_to_need_a_negative_test(open_design):
    user = open_design({"pools": {"P1": ["a", "b"], "P2": ["a"], "P3": ["a"], "P4": ["c"]}})
    user.field("Assay").select_option("binary")
    user.unfold("Prevalence and confidence")
    user.field("Prevalence (%)").fill("1")
    user.field("Confidence (%)").fill("90")
    user.decode(1, 1, 1, 0)
    expect(user.headline).to_have_text("1 positive, 2 negative, none to retest")
    user.field("A negative call needs").select_option("negative_test")
    user.button("Decode again").click()
    expect(user.headline).to_have_text("1 positive, 1 negative, 1 to retest")


def test_an_answer_is_out_of_date_for_as_long_as_the_inputs_differ(open_design):
    user = open_design(SIX)
    user.decode(0, 0, 0, 0)
    expect(user.answer).to_have_class(CLEAN)
    user.paste(1, 1, 0, 0)
    expect(user.stale).to_be_visible()
    expect(user.headline).to_have_css("text-decoration-line", "line-through")
    expect(user.button("Report as Excel")).to_be_disabled()
    user.paste(0, 0, 0, 0)
    expect(user.stale).to_be_hidden()
    user.field("Assay").select_option("binary")
    user.page.emulate_media(media="print")
    expect(user.stale).to_be_visible()


def test_an_answer_that_arrives_after_an_edit_is_out_of_date(open_design):
    user = open_design(SIX)
    held = []
    user.page.route("**/decode", lambda route: held.append(route))
    with user.page.expect_request("**/decode"):
        user.decode(0, 0, 0, 0)
    user.paste(1, 1, 0, 0)
    held[0].continue_()
    expect(user.headline).to_contain_text("0 positive")
    expect(user.stale).to_be_visible()


def test_a_refused_file_leaves_the_last_answer_out_of_date(open_design):
    user = open_design(SIX)
    user.expect_refusal(422)
    user.give_file("Results file", "0\n0\n0\n0\n")
    expect(user.answer).to_have_class(CLEAN)
    user.give_file("Results file", "0\n1\n")
    user.expect_error("Results file", "4 pools")
    expect(user.stale).to_be_visible()
