"""What a scanner reports of one position, and the words in which it does so."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from app.files.cells.headings import key
from app.files.cells.wells import PlateSize, Well, parse_well
from app.files.tables.source import Candidate as Candidate  # it was released here
from app.files.tables.table import Row, is_spreadsheet_error
from app.files.tables.unused import Unused

# The headings of Ziath, FluidX, Micronic, VisionMate and LVL scanners, and of people.
_HEADINGS = {
    "well": r"(tube|rack|location)?(well|pos|position|location|cell|coordinate)(id|name)?",
    "row": r"(tube|rack|location)?row",
    "column": r"(tube|rack|location)?col(umn)?",
    "rack": r"(rack|plate|box|container|carrier|tray)(id|barcode|code|name|no|number)?",
    "tube": r"((tube|vial|2d)?(bar)?code|(tube|vial)(id)?)\d?",
    "sample": r"(sample|specimen)(id|name|barcode)?|id",
    "status": r"(tube|scan|read|decode)?(status|state)",
}
# VisionMate calls a tube a TrakMate.
_GAP = re.compile(
    r"no(tube|vial|sample|trakmate)(found|present|detected)?|empty(well|position|slot)?|leer|vide"
    r"|vacant|unoccupied|(tube)?(absent|notpresent)"
)
_NO_READ = re.compile(
    r"(no|not|un|bad|mis)(read|scan|(bar|de)?code|tra)\w*|(decode|read|scan)?(err|fail)\w*"
    r"|unknown|invalid|missing|timeout|nr|na|nan|none|null"
)
_RACK_TITLE = re.compile(
    r"(?i)(?:rack|plate|box)(?:[ _]?(?:base name|identifier|id|barcode|code|name|no\.?|number))?"
    r"(?:\s*[:=\t]\s*|\s+(?=\S*\d))(\S.*)"
)


class Scan(NamedTuple):
    rack: str  # as the file names it; blank if it does not
    well: Well | None  # None in a plain list
    cell: str
    place: str
    risk: str = ""


class Scans(NamedTuple):
    scans: list[Scan]
    unused: list[Unused]
    risk_heading: str = ""
    doubts: Sequence[str] = ()


def roles_in(header: Row) -> dict[str, list[int]]:
    roles: dict[str, list[int]] = {}
    for column, cell in enumerate(header.cells[:100]):
        for role, pattern in _HEADINGS.items():
            if re.fullmatch(pattern, key(cell)):
                roles.setdefault(role, []).append(column)
    return roles


def is_gap(cell: str) -> bool:
    return not cell.strip("-") or _GAP.fullmatch(key(cell)) is not None


def is_no_read(cell: str) -> bool:
    """Some scanners write a row of zeros or of question marks."""
    plain = key(cell)
    worded = _NO_READ.fullmatch(plain) is not None and not re.search(r"\d{4}", plain)
    return not is_gap(cell) and (worded or not plain.strip("0") or is_spreadsheet_error(cell))


def position(cell: str) -> Well | None:
    well = parse_well(cell)
    return well if well and PlateSize.WELLS_384.holds(well) else None


def rack_titled(row: Row) -> str | None:
    """The rack that a line such as `Rack Base Name: SA0012` begins."""
    match = _RACK_TITLE.fullmatch("\t".join(row.filled)) if len(row.filled) <= 4 else None
    return match[1] if match else None
