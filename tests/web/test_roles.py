"""Outside a run, too, the page offers only what the key may do."""

from playwright.sync_api import expect

from tests import day
from tests.web.visitor import SIX

KEYS = {role: f"a-key-for-the-{role}-0123456789" for role in ("admin", "operator", "reader")}
FORMS = {
    "plan": "Find a design",
    "array": "Lay it out",
    "design": "Read the design",
    "new-protocol": "Save the protocol",
    "simulate": "Run the sweep",
}


def test_a_reader_makes_nothing_and_only_an_admin_deletes(visit, start_server):
    named = ",".join(f"{role}:{role}:{KEYS[role]}" for role in ("operator", "reader"))
    server = start_server(QGT_API_KEYS=KEYS["admin"], QGT_NAMED_KEYS=named)
    protocol = day.store_protocol(server.client)
    design = day.ok(server.client.post("/v1/designs", json=SIX), 201)["id"]
    for role, key in KEYS.items():
        user = visit(server, f"/#/protocol/{protocol}")
        user.field("API key").fill(key)
        user.button("Use key").click()
        expect(user.page.locator("body")).to_have_attribute("data-role", role)
        expect(user.button("Overview of its runs")).to_be_visible()
        expect(user.button("Delete the protocol")).to_be_visible(visible=role == "admin")
        expect(user.button("Copy and change")).to_be_visible(visible=role != "reader")

    for view, verb in FORMS.items():
        user.page.goto(f"/#/{view}")
        expect(user.text("needs an operator’s key")).to_be_visible()
        expect(user.button(verb)).to_be_hidden()
    user.page.goto(f"/#/decode/{design}")
    user.decode(1, 1, 0, 0)
    expect(user.answer).to_contain_text("Positive: S1")
    expect(user.link("Keep these settings in a protocol")).to_be_hidden()
