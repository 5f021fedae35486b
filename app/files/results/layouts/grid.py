"""Results in grids shaped like the plate. Each grid, or each line of its rows, is one column."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

from app.files.cells.headings import CT_WORDS, key, words
from app.files.cells.problems import invalid
from app.files.cells.wells import PlateSize
from app.files.results.headed.blocks import WIDEST
from app.files.results.headed.tabular import read_tables, rows_outside
from app.files.results.instruments import CFX, GRID
from app.files.results.layouts.recast import Recast, recast
from app.files.results.records import OtherRows, ReadContext, Results
from app.files.results.wording.flags import is_alarm
from app.files.results.wording.names import is_plate_title
from app.files.results.wording.values import number_in
from app.files.tables.source import Candidate
from app.files.tables.table import Row, Table, trimmed

_KEYS = ["Well", "Plate", "Target"]
_TITLE_ROWS = 50
_MOST_ABREAST = 24


def locate_grid(table: Table, ctx: ReadContext) -> Candidate[Results] | None:
    starts = _rulers(table.rows, ctx)
    return Candidate(3, partial(_read, table, starts, ctx)) if starts else None


def locate_abreast(table: Table, ctx: ReadContext) -> Candidate[Results] | None:
    """Grids side by side are read as if each stood below the last."""
    edges = next(filter(None, map(_edges, pairwise(table.rows[:_TITLE_ROWS]))), None)
    if edges is None:
        return None
    first = table.rows[0].number
    height = table.rows[-1].number - first + 2  # with an empty line between two grids
    rows = [
        Row(pane * height + row.number - first, cells)
        for pane, (start, stop) in enumerate(pairwise([0, *edges, None]))
        for row in table.rows
        if (cells := trimmed(row.cells[start:stop]))
    ]

    def origin(row: int, column: int | None) -> str:
        pane, line = divmod(row, height)
        return table.place(first + line, None if column is None else [0, *edges][pane] + column)

    return locate_grid(Recast(rows, table.sheet, origin=origin), ctx)


def _edges(rows: tuple[Row, Row]) -> list[int]:
    """Where the row letter stands again, each time before a column 1."""
    ruler, below = rows
    letters = [at for at, cell in enumerate(below.cells[:WIDEST]) if cell == _letter(below) != ""]
    edges = [at for at in letters if ruler.cells[at + 1 : at + 3] == ["1", "2"]]
    return edges[1:_MOST_ABREAST]


def grids_as_table(table: Table, ctx: ReadContext) -> Recast | None:
    """For grids that hold no results, such as a map of the plate."""
    starts = _rulers(table.rows, ctx)
    return _Grids(table, starts, ctx).as_table() if starts else None


def _rulers(rows: list[Row], ctx: ReadContext) -> list[int]:
    starts = [index for index in range(len(rows) - 1) if _is_ruler(rows[index], rows[index + 1])]
    widest = max((len(_ruler(rows[start])) for start in starts), default=0)
    ctx.limits.check("max_pools", len(rows) * widest, "wells in the file")
    return starts


def _letter(row: Row) -> str:
    first = row.filled[0].upper()
    return first if len(first) == 1 and "A" <= first <= "Z" else ""


def _ruler(row: Row) -> dict[int, int]:
    """The plate column above each table column, if the row counts them."""
    cells = [(column, cell) for column, cell in enumerate(row.cells[:60]) if cell]
    numbers = {c: int(n) for c, cell in cells if (n := number_in(cell)) and n.is_integer()}
    counts = list(numbers.values())
    if len(counts) < 2 or len(cells) - len(counts) > 2 or not 0 < min(counts) <= max(counts) <= 48:
        return {}
    return (
        numbers
        if sorted(counts) == list(range(min(counts), max(counts) + 1))
        and (counts in (sorted(counts), sorted(counts, reverse=True)))
        else {}
    )


def _is_ruler(row: Row, below: Row) -> bool:
    return bool(_letter(below)) and not _letter(row) and bool(_ruler(row))


def _read(table: Table, starts: list[int], ctx: ReadContext) -> Results:
    grids = _Grids(table, starts, ctx)
    wells = grids.as_table()
    results = read_tables(wells, wells.rows, wells.rows[0], ctx, CFX if grids.is_cfx else GRID)
    results.holds_ct |= grids.names_ct and len(grids.layers) == 1
    results.plate, results.columns, results.titled = grids.plate, {}, True
    if len(grids.layers) == 1:
        results.heading = None
    results.unused = [part.model_copy(update={"kind": "block"}) for part in results.unused]
    results.other_rows = rows_outside(table, grids.read) + [OtherRows(table, grids.margins)] * bool(
        grids.margins
    )
    return results


@dataclass
class _Grids:
    """Several grids are several plates, if their titles number them, or else layers of one."""

    table: Table
    starts: list[int]
    ctx: ReadContext
    layers: dict[str, int] = field(default_factory=dict)  # each heading's place among them
    # For each well, plate and target: the row and column of its cell in each layer.
    cells: dict[tuple[str, str, str], dict[int, tuple[Row, int]]] = field(default_factory=dict)
    read: set[int] = field(default_factory=set)
    margins: list[Row] = field(default_factory=list)
    plate: PlateSize | None = None
    names_ct: bool = False
    _titles: Counter[tuple[str, str]] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        rows = self.table.rows
        for count, (start, stop) in enumerate(
            zip(self.starts, [*self.starts[1:], None], strict=True)
        ):
            body = rows[start + 1 : stop]
            if stop is not None and self._is_title(body[-1]):
                body.pop()
            above = rows[start - 1] if start and self._is_title(rows[start - 1]) else None
            self._add(rows[start], above, body, count)

    @property
    def is_cfx(self) -> bool:
        """Bio-Rad's plate view gives each plate row several lines: Content, Sample, Cq."""
        return "Content" in self.layers and not CT_WORDS.isdisjoint(map(key, self.layers))

    def as_table(self) -> Recast:
        self.ctx.limits.check("max_file_cells", len(self.cells) * len(self.layers), "cells")
        lines, origins = [[*_KEYS, *self.layers]], [dict[int, tuple[Row, int]]()]
        if len(self.layers) == 1 and not self.ctx.expected.targets:
            lines[0][-1] = "Result"  # a lone grid's title may say anything
        content = self.layers["Content"] if self.is_cfx else None
        for spot, found in self.cells.items():
            texts = {layer: row.cell(column) for layer, (row, column) in found.items()}
            if content is None or texts.get(content):
                lines.append([*spot, *(texts.get(at, "") for at in range(len(self.layers)))])
                origins.append(found)
        for found in self.cells.values():
            origins[0] = found | origins[0]

        def origin(line: int, column: int | None) -> str:
            found = origins[line]
            row, at = found.get((column or 0) - len(_KEYS)) or next(iter(found.values()))
            return self.table.place(row.number, at if line and column is not None else None)

        return recast(lines, origin, self.table.sheet)

    def _is_title(self, row: Row) -> bool:
        cells = row.filled
        return len(cells) == 1 and not _letter(row) and not self.ctx.terms.is_value(cells[0])

    def _add(self, ruler: Row, above: Row | None, body: list[Row], count: int) -> None:
        columns = _ruler(ruler)
        if body[0].cells.index(body[0].filled[0]) in columns:  # no cell above the row letters
            columns = {column + 1: number for column, number in columns.items()}
        if max(columns.values()) == PlateSize.WELLS_384.columns:
            self.plate = PlateSize.WELLS_384
        titles = [cell for cell in ruler.filled if number_in(cell) is None]
        titles += above.filled if above else []
        self.names_ct |= any(CT_WORDS.intersection(words(title)) for title in titles)
        plate = next(filter(is_plate_title, titles), "")
        title = next((title for title in reversed(titles) if title != plate), "")
        self.read.update([ruler.number, *([above.number] if above and (plate or count) else [])])
        self._titles[plate, title] += 1
        if (turn := self._titles[plate, title]) > 1 or not title:
            title = f"{title or 'grid'} {turn}"
        lines = list(self._lines(ruler, body, columns))
        captions = dict.fromkeys(caption for _, caption, _ in lines)
        is_view = len(captions) > 1 and not CT_WORDS.isdisjoint(map(key, captions))
        several = len(self.starts) > 1 and not (plate and title == "grid 1")
        for letter, caption, row in lines:
            heading = title
            if len(captions) > 1 or not caption.startswith("line "):
                heading = f"{title} {caption}" if several and not is_view else caption
            layer = self.layers.setdefault(heading, len(self.layers))
            if layer >= WIDEST - len(_KEYS):
                raise invalid(f"the file has over {layer} grids, or lines to a row of a grid")
            target = title if is_view and several else ""
            for column, number in columns.items():
                found = self.cells.setdefault((f"{letter}{number}", plate, target), {})
                found[layer] = row, column

    def _lines(
        self, ruler: Row, body: list[Row], columns: dict[int, int]
    ) -> Iterator[tuple[str, str, Row]]:
        """Each line's row of the plate, and its caption or else its place within that row."""
        first, last = min(columns), max(columns)
        end = max(row.number for row in body if _letter(row))
        letter, top, previous = "", 0, 0
        seen: Counter[tuple[str, str]] = Counter()
        for row in body:
            inside = [cell for cell in row.cells[first : last + 1] if cell]
            if _letter(row) and row.cells.index(row.filled[0]) < first:
                top = top if _letter(row) == letter else row.number
                letter = _letter(row)
            elif not inside or (row.number > end and row.number > previous + 1):
                continue
            elif len(row.filled) == 1 and len(inside[0].split()) > 3 and not is_alarm(inside[0]):
                continue  # a note
            beyond = row.cell(last + 1)
            if beyond and self.ctx.terms.is_value(beyond) and not ruler.cell(last + 1):
                place = self.table.place(row.number)
                raise invalid(f"{place} has more values than the grid has columns")
            if margin := trimmed(row.cells[last + 1 :]):
                self.margins.append(Row(row.number, margin))
            captions = [cell for cell in row.cells[:first] if cell and cell.upper() != letter]
            caption = " ".join(captions) or f"line {row.number - top + 1}"
            seen[letter, caption] += 1
            previous = row.number
            self.read.add(row.number)
            turn = seen[letter, caption]
            yield letter, caption if turn == 1 else f"{caption} ({turn})", row
