"""A plate's names in the form that an instrument's software imports."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from app.files.cells.labels import protect
from app.files.cells.wells import PlateSize, Well
from app.files.tables.spreadsheet import CSV, TEXT, Cell, Download, write_csv

SetupFormat = Literal["csv", "cfx", "quantstudio", "lightcycler480"]

_QUANTSTUDIO = [
    *("Well", "Well Position", "Sample Name", "Biogroup Name", "Biogroup Color", "Target Name"),
    *("Task", "Reporter", "Quencher", "Quantity", "Comments"),
]


class NamedWell(NamedTuple):
    plate: int
    well: Well
    name: str
    blank_for: Sequence[str] = ()  # the targets of which it is a negative control


def write_setup(
    format: SetupFormat, wells: list[NamedWell], size: PlateSize, dyes: Mapping[str, str | None]
) -> Download:
    """`dyes` has every target. Only `csv` can hold more than one plate."""
    rows: list[list[Cell]]
    if format == "csv":
        rows = [[str(each.well), each.name, each.plate] for each in wells]
        return Download(write_csv([["Well", "Sample Name", "Plate"], *rows]), CSV, ".csv")
    if format == "cfx":
        # It has room for one target in a well.
        target = next(iter(dyes)) if len(dyes) == 1 else ""
        rows = [[str(each.well)[0], each.well.column + 1, target, each.name] for each in wells]
        headings = ["Row", "Column", "*Target Name", "*Sample Name"]
        return Download(write_csv([headings, *rows]), CSV, "-cfx.csv")
    if format == "quantstudio":
        lines = ["[Sample Setup]", *map("\t".join, _quantstudio(wells, size, dyes))]
    else:
        lines = ['"General:Pos"\t"General:Sample Name"']
        lines += [f"{each.well}\t{_text(each.name, ' ')}" for each in wells]
    return Download("".join(f"{line}\r\n" for line in lines).encode(), TEXT, f"-{format}.txt")


def _quantstudio(
    wells: list[NamedWell], size: PlateSize, dyes: Mapping[str, str | None]
) -> Iterator[list[str]]:
    yield _QUANTSTUDIO
    for _, well, name, blank_for in wells:
        who = [str(well.row * size.columns + well.column + 1), str(well), _text(name), "", ""]
        for target, dye in dyes.items():
            task = "NTC" if target in blank_for else "UNKNOWN"
            yield [*who, _text(target), task, _text(dye or ""), "", "", ""]


def _text(label: str, quoted_for: str = "") -> str:
    text = protect(label)
    is_plain = not any(mark in text for mark in f'",;\t\r\n{quoted_for}')
    return text if is_plain else '"' + text.replace('"', '""') + '"'
