from playwright.sync_api import expect

from tests.engine import labs
from tests.web.visitor import MARKUP

_, LAB = labs.lab(0, {"one_copy_ct": 35, "pool_offset": 1.5, "single_sigma": 0.8})


def test_a_fit_leads_to_a_plan_with_its_assay(visit, server, tmp_path):
    visitor, paths = visit(server, "/#/fit"), labs.write_files(LAB, tmp_path)
    for label, path in zip(("Standards", "Pairs", "Past positives"), paths.values(), strict=True):
        visitor.field(label).and_(visitor.page.locator("input")).set_input_files(path)
        expect(visitor.button(f"Remove the {label.lower()}")).to_be_visible()
    visitor.button("Fit the assay").click()
    fit = server.client.post("/v1/assays/fit", json=LAB).json()
    expect(visitor.headline).to_contain_text(f"Pools of up to {fit['largest_pool']} ")
    assert [row[0] for row in visitor.cells("Agreement with single tests")] == ["5", "10", "20"]
    assert b"it is not a validation" in visitor.download("Report to print")

    visitor.link("Plan with this assay").click()
    expect(visitor.page.get_by_label("Ct of one copy")).to_have_value(
        str(fit["assay"]["one_copy_ct"])
    )
    # The plan itself is the planner's to test, and takes long.
    visitor.expect_refusal("ERR_FAILED")
    visitor.page.route("**/v1/plans", lambda route: route.abort())
    with visitor.page.expect_request("**/v1/plans") as sent:
        visitor.page.locator("form button.primary").filter(visible=True).click()
    asked = sent.value.post_data_json["assay"]
    assert {"cutoff": None} | asked == fit["assay"]


def test_a_file_with_two_targets_offers_them_and_a_new_file_clears_the_answer(visit, server):
    visitor = visit(server, "/#/fit")
    visitor.expect_refusal(422)
    rows = [f"{name},{10**n},{39 - 3.3 * n:.1f}" for name in ("N1", MARKUP) for n in (2, 3, 4)]
    visitor.give_file("Standards", "\n".join(["Target,Copies,Ct", *rows]))
    expect(visitor.button("Remove the standards")).to_be_visible()
    visitor.button("Fit the assay").click()
    visitor.button(f"Target: {MARKUP}").click()
    expect(visitor.headline).to_have_text("The detection limit is not measured yet")
    expect(visitor.answer).to_contain_text("Run 20 wells")
    visitor.give_file("Past positives", "Ct\n24\nlate\n")
    expect(visitor.answer).to_be_hidden()
    visitor.button("Fit the assay").click()
    visitor.expect_error("Past positives", "'late' is not a Ct")
