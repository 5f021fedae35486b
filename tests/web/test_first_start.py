from playwright.sync_api import expect

from app.engine.warmup import GROUPS
from tests.gated_kernels import FirstStart


def test_the_page_shows_how_far_a_first_start_is_and_then_goes_on(visit, tmp_path):
    with FirstStart(tmp_path) as server:
        server.compile("trials")
        user = visit(server)
        user.expect_refusal(503)
        user.button("Try a simulated day").click()
        notice = user.page.locator("#starting")
        expect(notice).to_contain_text(f"1 of {len(GROUPS)} parts are ready")
        server.compile(*GROUPS)
        expect(user.button("Simulate round 2")).to_be_visible()
        expect(notice).to_be_hidden()
        user.page.goto("about:blank")
