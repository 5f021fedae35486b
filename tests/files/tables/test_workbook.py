import io
import zipfile

import openpyxl
import pytest

from app.errors import InvalidInput, TooLarge
from app.limits import Limits
from tests.files.kit import design_file, ods, saved, xlsx
from tests.files.tables.kit import sheets_that_share_a_part

ROWS = [["pool", "sample"], ["P1", "S1"], ["P1", 7]]


def with_part(data, name, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w", 8) as new:
        for entry in old.namelist():
            new.writestr(entry, change(old.read(entry)) if entry == name else old.read(entry))
    return out.getvalue()


@pytest.mark.parametrize(
    ("far", "limit"), [("XFD1048576", "CELLS"), ("CV900000", "MEMORY"), ("CV60000", "CELLS")]
)
def test_one_far_cell_is_refused_and_this_process_lives(far, limit):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[far] = 1
    with pytest.raises(TooLarge, match=limit):
        design_file(saved(book))


def test_repeated_rows_in_an_ods_are_refused():
    def repeat(xml):
        xml = xml.replace(
            b"<table:table-row>", b'<table:table-row table:number-rows-repeated="300000">'
        )
        return xml.replace(
            b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="8000" '
        )

    with pytest.raises(InvalidInput, match="too large"):
        design_file(with_part(ods(A=ROWS), "content.xml", repeat))


def test_the_unzipped_size_is_checked_before_unzipping():
    data = with_part(xlsx(A=ROWS), "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * 10**6)
    assert design_file(data).design.items == ("S1", "7")
    with pytest.raises(TooLarge, match="QGT_MAX_WORKBOOK_BYTES"):
        design_file(data, Limits(max_workbook_bytes=10**6))


def test_a_damaged_workbook_and_an_unknown_sheet_are_named():
    with pytest.raises(InvalidInput, match="cannot be read"):
        design_file(with_part(xlsx(A=ROWS), "xl/workbook.xml", lambda xml: xml[:200]))
    with pytest.raises(InvalidInput, match="'B' is not one of 'A'"):
        design_file(xlsx(A=ROWS), sheet="B")


def test_a_workbook_has_only_so_much_time():
    with pytest.raises(TooLarge, match="QGT_MAX_WORKBOOK_SECONDS"):
        design_file(sheets_that_share_a_part(), Limits(max_workbook_seconds=1))
