"""Files whose reading the user has to settle, and the qpcr assay's own fields."""

import json
import re

from playwright.sync_api import expect

from app.web.tables import tables_module
from tests.web.visitor import CLEAN, SIX, rows_of


def test_a_refused_file_is_previewed_and_settled_from_its_own_headings(open_design):
    user = open_design(SIX)
    user.expect_refusal(422)
    rows = [f"P{n},{word},Ada" for n, word in enumerate(["ja", "ja", "zilch", "zilch"], 1)]
    user.field("Assay").select_option("binary")
    user.give_file("Results file", "\n".join(["Pool,Result,Operator", *rows]))
    expect(user.page.get_by_role("alert")).to_be_visible()
    assert user.cells("The file’s first rows")[2] == ["P3", "zilch", "Ada"]

    choices = user.field("Results column").locator("option")
    expect(choices).to_have_text(["Automatic", "Pool", "Result", "Operator"])
    user.field("Results column").select_option("Result")
    user.field("Means positive").fill("ja")
    user.field("Means negative").fill("nope; zilch")
    user.button("Decode").click()
    expect(user.banner("Result")).to_contain_text("S1")
    expect(user.field("What the file holds")).to_contain_text("Not usedColumn “Operator”")


def test_a_failed_plate_control_is_named_and_calls_nobody_negative(open_design):
    user = open_design(SIX)
    user.field("Assay").select_option("qpcr")
    pools = "".join(f"P{n},Undetermined\n" for n in "1234")
    user.give_file("Results file", f"Sample,Ct\n{pools}Positive control,Undetermined\n")
    expect(user.answer).to_contain_text("A control failed")
    expect(user.headline).to_have_text("6 without a call, 0 positive, 0 negative")
    expect(user.answer).not_to_have_class(CLEAN)


def test_a_ct_is_read_as_a_load_with_the_labs_own_records_and_a_retest_is_no_proof(open_design):
    user = open_design(SIX)
    user.expect_refusal(422)
    user.field("Assay").select_option("qpcr")
    user.unfold("Assay details")
    user.field("Stray signals (%)").fill("0")
    user.field("Our records").check()
    user.give_file("File of Cts", "Ct\n" + "\n".join(str(18 + n / 4) for n in range(40)))
    expect(user.text("40 Cts taken in")).to_be_visible()
    user.unfold("Prevalence and confidence")
    user.field("Prevalence (%)").fill("2")
    user.field("Retest every positive").check()
    user.decode(25.6, 25.6, 0, 0)
    expect(user.answer).to_contain_text("Retest, more likely positive: S1")
    expect(user.table("Samples")).to_contain_text(re.compile(r"Ct about 2[34]\.\d"))
    expect(user.field("How this was read")).to_contain_text("the lab’s own 40 Cts")

    user.field("Retest result of S1").fill("soon")
    user.button("Decode again").click()
    expect(user.page.get_by_role("alert")).to_contain_text("'S1'")
    user.field("Retest result of S1").fill("24,1")
    user.button("Decode again").click()
    expect(user.answer).to_contain_text("Positive: S1")
    assert user.cells("Samples")[0][2:4] == ["Positive", "By retest"]
    assert rows_of(user.download("Report as CSV"))[0]["call"] == "positive"
    expect(user.answer).to_contain_text("they are not proved")


def test_a_designs_columns_are_chosen_from_its_headings_several_at_once(visit, server):
    user = visit(server, "/#/design")
    user.expect_refusal(422)
    rows = ["Tube,First,Then,Shelf", "T1,Pa,Pb,top", "T2,Pa,Pc,top", "T3,Pb,Pc,low"]
    user.unfold("Reading options")
    user.give_file("Design file", "\n".join(rows))
    user.field("Sample columns").select_option("Tube")
    user.field("Pool columns").select_option("First")
    user.field("Pool columns 2").select_option("Then")
    user.field("Columns to ignore").select_option("Shelf")
    user.button("Read the design").click()
    expect(user.headline).to_have_text("3 samples in 3 pools")
    expect(user.field("What the file holds")).to_contain_text("Not usedColumn “Shelf”")


def test_a_first_tube_is_never_offered_as_a_heading(visit, server):
    user = visit(server)
    user.give_file("Rack file", "A1,FR001\nA2,FR002\n")
    user.unfold("Reading options")
    choices = user.field("Sample column").locator("option")
    expect(choices).to_have_text(["Automatic", "Column 1: A1", "Column 2: FR001"])
    assert choices.last.get_attribute("value") == "2"


def test_no_assay_is_described_in_the_engines_words():
    words = [
        text
        for assay in json.loads(tables_module().decode().split(" = ")[1].split(";\n")[0]).values()
        for text in (assay["title"], assay["advice"], *(each["hint"] for each in assay["fields"]))
    ]
    assert re.findall(r"\b(?:items?|defectives?|posteriors?|null|\w+_\w+)\b", " ".join(words)) == []
