from datetime import date, timedelta

from playwright.sync_api import expect

from tests import day
from tests.web.visitor import MARKUP, rows_of

RISEN = [f"S{number}" for number in range(0, 16, 2)]
PHONE = {"width": 360, "height": 740}


def test_a_risen_positivity_is_charted_and_leads_to_a_new_plan(visit, server, client):
    rules = {"name": f"Watched {MARKUP}", "rounds": 3}
    run, failed = (day.start_run(client, **rules) for _ in range(2))
    run = day.ok(day.post(client, run, day.outcomes(run, FluA=RISEN)))
    day.work(client, run, FluA=RISEN)
    read = day.outcomes(failed)
    read["FluA"]["NEG"] = 30.0
    day.ok(day.post(client, failed, read))
    summary = day.ok(client.get("/v1/summary", params={"protocol": run["protocol"]}))

    user = visit(server, f"/#/protocol/{run['protocol']}", viewport=PHONE)
    user.button("Overview of its runs").click()
    expect(user.field("Samples and tests")).to_contain_text("Runs2Invalid runs1Samples32")
    expect(user.field("Positivity")).to_contain_text("FluA50% (8 of 16; 28% to 72%)")
    for title in ("Samples", "Tests per sample", "Invalid runs", "FluA", "RSV", "Ct of Mix 3"):
        expect(user.page.get_by_role("img", name=f"{title}, over time")).to_be_visible()
    expect(user.text(f"Check: {summary['findings'][0]['message']}")).to_be_visible()
    user.unfold("All the figures")
    assert user.page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

    user.field("Week").check()
    expect(user.table("All the figures")).to_be_hidden()
    user.unfold("All the figures")
    expect(user.table("All the figures")).to_contain_text("Week from")
    user.page.reload()
    expect(user.field("Week")).to_be_checked()
    weeks = rows_of(user.download("Download CSV"))
    assert {date.fromisoformat(week["start"]).weekday() for week in weeks} == {0}
    assert sum(int(week["FluA positives"]) for week in weeks) == 8

    user.link("Open the new plan").first.click()
    expect(user.field("Three")).to_be_checked()
    # The plan itself is the planner's to test, and takes long.
    user.expect_refusal("ERR_FAILED")
    user.page.route("**/v1/plans", lambda route: route.abort())
    with user.page.expect_request("**/v1/plans") as sent:
        user.button("Find a design").click()
    offered = summary["findings"][0]["plan"] | {"clearing": "probability"}
    assert {name: sent.value.post_data_json[name] for name in offered} == offered


def test_dates_with_no_runs_or_the_wrong_way_round_say_so(visit, server):
    later = date.today() + timedelta(3)
    user = visit(server, "/#/overview")
    user.field("From").fill(str(later))
    expect(user.text("No runs in these dates")).to_be_visible()
    user.field("To").fill(str(later - timedelta(1)))
    user.expect_error("To", "before the first")
