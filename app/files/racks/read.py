"""The tubes of a scanner's file, checked: every one was read, and is there once."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from app.errors import quote
from app.files.cells.labels import is_rounded, restore, rounded_barcode
from app.files.cells.problems import counted, invalid, listing
from app.files.cells.saved import first_rounded, unwrapped
from app.files.racks.grids import locate_grid
from app.files.racks.lists import locate_list
from app.files.racks.options import RackOptions
from app.files.racks.plain import locate_plain
from app.files.racks.scans import Scan, Scans, is_gap, is_no_read
from app.files.tables.source import Candidate, Reading, choose_sheet, open_source
from app.files.tables.table import Table, used_columns
from app.findings import Finding, check, messages, note
from app.limits import Limits


class RackFile(NamedTuple):
    tubes: dict[str, str]  # position to barcode: `A1`, and `2:A1` in the second rack
    places: dict[str, str]  # where the file has each position, for messages
    racks: list[str]  # each rack's own name, blank if the file gives none
    reading: Reading
    findings: list[Finding]
    listed: list[str | None] | None  # in place of `tubes`, if there are no positions. None is a gap
    priors: dict[str, float]  # by barcode

    @property
    def warnings(self) -> list[str]:
        return messages(self.findings)


def read_rack(data: bytes, limits: Limits, options: RackOptions | None = None) -> RackFile:
    options = options or RackOptions()
    source = open_source(data, options, limits)
    tables = () if source.format == "json" else source.tables(options, limits)
    found = choose_sheet(tables, partial(_locate, options=options), "rack")
    if found is None:
        is_spaced = any(table.delimiter == "space" for table in tables)
        raise invalid(
            "the file holds no rack: expected lines with a position such as A1 and a barcode, a "
            "grid with row letters and column numbers, or one column of barcodes. For a wider "
            "list with no positions, name its barcodes with `item_column`",
            *(("delimiter", ["tab"]) if is_spaced else ("item_column", _column_names(tables))),
        )
    table, candidate = found
    scans, unused, risk_heading, doubts = candidate.read()
    racks = {rack: n for n, rack in enumerate(dict.fromkeys(scan.rack for scan in scans), 1)}
    seen = _by_position(scans, racks)
    unread = _unread(seen, options)
    tubes = _tubes({at: scan for at, scan in seen.items() if not is_no_read(scan.cell)})
    limits.check("max_items", len(tubes), "tubes")
    doubts = [*doubts, *_doubts(list(tubes.values()))]
    findings = [*unread, *(check("odd_barcodes", doubt) for doubt in doubts)]
    if len(racks) > 1:
        order = f"The racks were numbered from 1 in the file's order: {listing(racks)}."
        findings.append(note("racks_numbered", order))
    risks = {barcode: seen[at] for at, barcode in tubes.items() if seen[at].risk}
    priors = dict(_priors(risks, risk_heading, is_workbook=table.sheet is not None))
    is_list = scans[0].well is None
    where = "a list with no positions" if is_list else counted(len(racks), "rack")
    reading = Reading(**source.reading(table, f"{counted(len(tubes), 'tube')} in {where}", unused))
    if is_list:
        return RackFile({}, {}, list(racks), reading, findings, list(map(tubes.get, seen)), priors)
    places = {at: seen[at].place for at in tubes}
    return RackFile(tubes, places, list(racks), reading, findings, None, priors)


def _column_names(tables: Sequence[Table]) -> list[str]:
    """Numbers if the first row may be a tube's, since naming its cell would make it a heading."""
    rows = tables[0].rows[:20] if tables else []
    if not rows:
        return []
    if any(re.search(r"\d", cell) for cell in rows[0].cells):
        return [str(column + 1) for column in used_columns(rows)]
    return list(rows[0].filled)


def _locate(table: Table, options: RackOptions) -> Candidate[Scans] | None:
    named = (options.item_column, options.well_column, options.plate_column, options.priors_column)
    grid = None if any(named) else locate_grid(table)
    return grid or locate_plain(table, options) or locate_list(table, options)


def _by_position(scans: list[Scan], racks: dict[str, int]) -> dict[str, Scan]:
    seen: dict[str, Scan] = {}
    for number, scan in enumerate(scans, 1):
        at = f"{racks[scan.rack]}:{scan.well}".removeprefix("1:") if scan.well else f"no. {number}"
        if seen.setdefault(at, scan) is not scan:
            raise invalid(
                f"position {at} appears twice: {seen[at].place} and {scan.place}. If these are "
                "two racks, name their column with `plate_column`"
            )
    return seen


def _unread(seen: dict[str, Scan], options: RackOptions) -> list[Finding]:
    if not (unread := [at for at, scan in seen.items() if is_no_read(scan.cell)]):
        return []
    if options.no_read != "empty":
        first = seen[unread[0]]
        raise invalid(
            f"{first.place} is {quote(first.cell)}: the scanner read no barcode at "
            f"{listing(unread)}. Scan again or type it in. If no tube is there, write NO TUBE, or "
            "set no_read=empty for a scanner that writes this for every empty position",
            "no_read",
            ["empty"],
        )
    message = (
        f"The scanner read no barcode at {', '.join(unread)}, so these positions were taken as "
        "empty. Check that no tube stands there: it would not be tested."
    )
    return [check("no_read_taken_as_empty", message)]


def _tubes(seen: dict[str, Scan]) -> dict[str, str]:
    position_of: dict[str, str] = {}
    rounded = first_rounded([scan.cell for scan in seen.values()])
    for at, scan in seen.items():
        if is_rounded(scan.cell) or scan.cell == rounded:
            raise rounded_barcode(f"{scan.place} (position {at})", scan.cell)
        if not is_gap(scan.cell):
            barcode = _barcode(scan.cell)
            earlier = position_of.setdefault(barcode, at)
            if earlier != at:
                raise invalid(
                    f"the barcode {quote(barcode)} appears twice: at {earlier} "
                    f"({seen[earlier].place}) and at {at} ({scan.place})"
                )
    if not position_of:
        raise invalid("every position of the rack is empty")
    return {at: barcode for barcode, at in position_of.items()}


def _barcode(cell: str) -> str:
    """pandas adds `.0` to the numbers of a column that has a gap."""
    return cell[:-2] if re.fullmatch(r"\d{5,}\.0", cell) else restore(unwrapped(cell))


def _priors(scans: dict[str, Scan], heading: str, is_workbook: bool) -> Iterator[tuple[str, float]]:
    in_percent = re.search(r"(?i)%|per ?cent", heading) is not None
    for barcode, scan in scans.items():
        text, number = scan.risk.removesuffix("%"), 0.0
        with suppress(ValueError):
            number = float(text.replace(",", "."))
        risk = number / 100 if in_percent or text != scan.risk else number
        # A workbook holds a cell that shows 30% as 0.3.
        if not 0 < risk < 1 or (in_percent and is_workbook and text == scan.risk and number < 1):
            raise invalid(
                f"the risk of {quote(barcode)} ({scan.place}) is {quote(scan.risk)}: write a "
                "probability above 0 and below 1, such as 0.3, or a percentage with its sign, such "
                "as 30%. Leave it blank for the usual risk"
                + (", and take the % out of the heading" if in_percent else "")
            )
        yield barcode, risk


def _doubts(barcodes: list[str]) -> list[str]:
    for what, pattern in (("no digit", r"^\D*$"), ("a space", " ")):
        odd = [barcode for barcode in barcodes if re.search(pattern, barcode)]
        if 0 < 2 * len(odd) < len(barcodes):
            return [
                f"These barcodes have {what}, unlike the others, and were taken for tubes: "
                f"{listing(odd)}."
            ]
    if all(map(str.isdigit, barcodes)):
        length, count = Counter(map(len, barcodes)).most_common(1)[0]
        short = [barcode for barcode in barcodes if len(barcode) < length]
        if short and length >= 6 and 2 * count > len(barcodes):
            return [f"These barcodes are short, as if leading zeros were lost: {listing(short)}."]
    return []
