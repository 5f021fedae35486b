"""RDML is a zip of XML, so it is bounded as a workbook is."""

import io
import zipfile

import pytest

from app.errors import InvalidInput, TooLarge
from app.files.results.options import ResultsOptions
from app.files.results.read import read_results
from app.limits import Limits
from tests.files.kit import CT, SIX, chain
from tests.files.results.plates import CLEAN, read, without


def rdml(extra=lambda pool: "", prolog="", tail=""):
    reactions = "".join(
        f'<react id="{pool}"><sample id="P{pool}"/><data><tar id="N1"/><cq>{ct or -1.0}</cq>'
        f"{extra(pool)}<adp><cyc>1</cyc><fluor>20.5</fluor></adp></data></react>"
        for pool, ct in enumerate(CLEAN, 1)
    )
    return (
        f'<?xml version="1.0"?>{prolog}<rdml xmlns="http://www.rdml.org" version="1.2">'
        '<sample id="Tube 7"><type>ntc</type></sample><experiment id="E"><run id="R">'
        f"<pcrFormat><rows>8</rows><columns>12</columns></pcrFormat>{reactions}{tail}"
        "</run></experiment></rdml>"
    )


def zipped(text, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        archive.writestr("rdml_data.xml", text)
    return out.getvalue()


@pytest.mark.parametrize("pack", [zipped, str], ids=["zip", "xml"])
def test_reactions_are_wells_with_their_exclusions_and_controls(pack):
    control = '<react id="13"><sample id="Tube 7"/><data><tar id="N1"/><cq>31</cq></data></react>'
    text = rdml(lambda pool: "<excl>bubble</excl>" * (pool == 4), tail=control)
    reading = read(pack(text)).reading
    assert (reading.layout, reading.outcomes) == ("rdml", without(4))
    assert "B1 Tube 7" in reading.failed_controls[0]


def test_a_reaction_with_no_cq_is_a_negative_only_if_the_user_says_so():
    data = zipped(rdml().replace("<cq>-1.0</cq>", ""))
    assert read(data, chain(6)).reading.outcomes == without(1, 3, 4, 6)
    assert read(data, chain(6), blank="negative").reading.outcomes == CLEAN


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            zipped(rdml(lambda _: "<note>&a;</note>", '<!DOCTYPE rdml [<!ENTITY a "text">]>')),
            "has a DOCTYPE",
        ),
        (zipped(rdml(lambda _: "<note>&a;</note>")), "undefined entity"),
        (zipped(rdml(tail="<a>" * 100)), "nested too deeply"),
        (zipped(rdml(tail=f'<a b="{"c" * 2**21}"/>')), "overlong tag"),
        (zipped(rdml()[:-30]), "not valid XML"),
        (zipped(rdml())[:-30], "RDML file is cut short"),
        (zipped(rdml(), zipfile.ZIP_BZIP2), "other than deflate"),
    ],
    ids=range(7),
)
def test_a_faulty_file_is_refused_as_rdml(data, message):
    with pytest.raises(InvalidInput, match=message):
        read(data)


@pytest.mark.parametrize("limit", ["max_workbook_bytes", "max_file_cells"])
def test_it_has_a_workbooks_limits(limit):
    data = zipped(rdml(tail="<a/>" * 20_000))
    assert read(data).reading.outcomes == CLEAN
    with pytest.raises(TooLarge, match="RDML"):
        read_results(data, SIX, CT, ResultsOptions(), Limits(**{limit: 10_000}))
