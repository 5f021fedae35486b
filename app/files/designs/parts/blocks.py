"""Which lines of a sheet are the design, and which are titles, remarks or another table."""

import re
from collections import defaultdict
from dataclasses import replace

from app.errors import quote
from app.files.cells.headings import is_heading, key, side_named, side_numbered
from app.files.cells.labels import shape
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.designs.marks import is_binary
from app.files.designs.members.forms import Form, form, is_filler
from app.files.designs.options import DesignOptions
from app.files.designs.parts.columns import DesignColumn, columns_of
from app.files.designs.parts.roles import is_plural, role_of
from app.files.designs.parts.sheet import Sheet
from app.files.tables.table import Row, Table, is_spreadsheet_error, trimmed
from app.files.tables.unused import unused_block

_COMMENT = re.compile(r"(?:[#%]+|//)(?: +|(?=[^\W\d])|$)")
# A ruled line, or the types that R prints below a tibble's headings.
_RULE = re.compile(r"[-=+:|_ ]*[-=]{3}[-=+:|_ ]*|(?:<(?:chr|int|dbl|fct|lgl)>)+")
_TOTAL = re.compile(r"(?i)(?:.{1,60} )?(?:sub)?totals?:?|sum|summe|gesamt")
_DIGIT = re.compile(r"\d")
_MOST_BLOCKS = 50


def without_comments(table: Table) -> tuple[Table, list[Row]]:
    """The table less its ruled lines and comments, and those comments.

    NumPy writes a header as a comment, and that one stays.
    """
    rows = [
        row
        for row in table.rows
        if row.cells[-1][-1] not in "-=+:|>" or not _RULE.fullmatch("".join(row.cells)[:200])
    ]
    marked = {row.number for row in rows if _is_comment(row, table)}
    body = [row for row in rows if row.number not in marked]
    # Most lines cannot be comments: those are labels such as `#A1`.
    wide = sum(len(row.cells) > 1 for row in rows if row.number in marked)
    if not body or 2 * wide > len(rows) + (8 if len(body) > 1 else 0):
        return replace(table, rows=rows or table.rows), []
    comments = [row for row in rows if row.number in marked]
    if above := [row for row in comments if row.number < body[0].number]:
        cells = [_COMMENT.sub("", above[-1].cells[0], 1), *above[-1].cells[1:]]
        top = Row(above[-1].number, trimmed(cells[not cells[0] :]))
        if _heads(top, body[0], table):
            body.insert(0, top)
            comments.remove(above[-1])
    return replace(table, rows=body), comments


def _is_comment(row: Row, table: Table) -> bool:
    first = row.cells[0]
    if first[:1] not in ("#", "%", "/") or not _COMMENT.match(first) or is_spreadsheet_error(first):
        return False
    # In a CSV, `#` heads the lines' numbers and `# samples` a count.
    is_word = len(row.cells) > 1 and table.delimiter != "space"
    return not (is_word and (first == "#" or role_of(first).kind == "count"))


def _heads(top: Row, below: Row, table: Table) -> bool:
    if len(top.cells) < 2 or any(map(is_heading, below.cells[:20])):
        return False
    if sum(map(is_heading, top.cells[:20])) > 1:
        return len(top.cells) <= len(below.cells)
    is_series = all(map(_DIGIT.search, top.cells[1:]))
    if len(top.cells) != len(below.cells) or (table.delimiter == "space" and not is_series):
        return False
    return is_binary(below) or not any(map(_DIGIT.search, top.cells))


def read_sheet(table: Table, header: Row | None, start: int, options: DesignOptions) -> Sheet:
    """The design's rows, from the one of index `start`."""
    rows = table.rows[start:]
    above = [row for row in table.rows[:start] if row is not header]
    titles = _titles(rows)
    title = next((row.filled[0] for row in above[-1:] if len(row.filled) == 1), "")
    kept: list[Row] = []
    blocks: list[list[Row]] = []
    sections: dict[int, str] = {}
    section, is_foreign, seen = title, False, _Seen()
    for before, row in zip([header, *rows], rows, strict=False):
        is_apart = before is not None and row.number > before.number + 1
        if header and row.cells == header.cells:
            is_foreign = False
            section = section if before and before.number in titles else f"line {row.number}"
        elif row.number in titles or _is_total(row):
            section = row.filled[0] if row.number in titles else section
            blocks.append([row])
        elif is_foreign:
            blocks[-1].append(row)
        elif _is_other_header(table, row, seen, is_apart=is_apart):
            is_foreign = True
            blocks.append([row])
        elif is_apart and seen.is_unlike(row):
            blocks.append([row])
        elif blocks and blocks[-1][-1] is before and (seen.is_unlike(row) or seen.is_odd(row)):
            blocks[-1].append(row)
        else:
            seen.add(row)
            kept.append(row)
            sections[row.number] = section or "the first block"
    if not kept:
        raise invalid("the file has headings, but no rows below them")
    sheet = Sheet(table, header and _with_corner(header, kept), kept, options, _sections(sections))
    for block in [above, *blocks[:_MOST_BLOCKS], [row for b in blocks[_MOST_BLOCKS:] for row in b]]:
        sheet.unused += unused_block(table, block)
    if sum(len(row.filled) > 1 and form(row.filled[0]) != "word" for row in above) > 1:
        blocks.insert(0, above)
    if lines := [", ".join(block[0].filled[:4]) for block in blocks]:
        sheet.warnings.append(
            f"These lines were left out as titles, totals or other tables: {listing(lines)}."
        )
    return sheet


def _with_corner(header: Row, rows: list[Row]) -> Row:
    """R numbers the rows, and writes no heading above those numbers."""
    if any(len(row.cells) != len(header.cells) + 1 for row in rows) or len(header.cells) < 2:
        return header
    if len(columns := columns_of(None, rows)) < 3:
        return header
    index, *_, before, last = columns
    is_run_on = is_plural(header.cells[-1]) or (last.is_like(before) and not last.clashes(before))
    return (
        Row(header.number, ["", *header.cells]) if index.counts_rows and not is_run_on else header
    )


class _Seen:
    """The forms of the cells in each column so far."""

    def __init__(self) -> None:
        self.forms: dict[int, set[Form]] = defaultdict(set)
        self.labels: set[str] = set()
        self.rows = 0
        self.narrowest = 100
        self.has_digits = True  # in every row

    def add(self, row: Row) -> None:
        self.rows += 1
        self.labels.add(row.cells[0])
        self.narrowest = min(self.narrowest, len(row.cells))
        if self.rows <= 200:
            self.has_digits &= any(map(_DIGIT.search, row.cells))
            for column, cell in enumerate(row.cells[:20]):
                if cell and not is_filler(cell):
                    self.forms[column].add(form(cell))

    def is_unlike(self, row: Row) -> bool:
        """`Operator,Kim` below `P1,S1` has nothing in common with it."""
        if self.rows < 2:
            return False
        if _DIGIT.search(row.filled[0]):
            return self._is_result(row)
        if len(row.cells) == 2 and self.narrowest > 3 and " " in row.cells[0]:
            return self.has_digits
        cells = enumerate(row.cells[:20])
        return not any(form(cell) in self.forms[column] for column, cell in cells if cell)

    def is_odd(self, row: Row) -> bool:
        """Whether its label is a word, where all the others are numbered."""
        is_word = len(row.cells) > 1 and row.cells[0] and form(row.cells[0]) == "word"
        return bool(is_word and self.rows > 1 and self.forms[0] and "word" not in self.forms[0])

    def _is_result(self, row: Row) -> bool:
        """As `P1,positive` or `P1,31.2` is, once P1 has had its members."""
        if len(row.cells) != 2 or row.cells[0] not in self.labels or is_filler(row.cells[1]):
            return False
        return form(row.cells[1]) in {"word", "quantity"} - self.forms[1]


def _titles(rows: list[Row]) -> set[int]:
    """The numbers of the lines that hold one phrase, where labels are codes of another shape."""
    lone = [row for row in rows if len(row.filled) == 1]
    if not lone:
        return set()
    shapes: dict[int, set[str]] = defaultdict(set)
    for row in [row for row in rows if len(row.filled) > 1][:1000]:
        for column, cell in enumerate(row.cells[:20]):
            if cell and not is_heading(cell):
                shapes[column].add(shape(cell))
    first = min(shapes, default=0)
    labels = shapes[first]
    return {
        row.number
        for row in lone
        if len(row.cells) <= first + 1
        and shape(cell := row.filled[0]) not in labels
        and (
            role_of(cell).kind == "plate"
            or ((" " in cell or cell[-1] == ":") and all("#" in each for each in labels))
        )
    }


def _is_total(row: Row) -> bool:
    cells = row.filled
    is_summed = all(re.fullmatch(r"[\d.,]+", cell) for cell in cells[1:])
    return is_summed and _TOTAL.fullmatch(cells[0]) is not None


def _is_other_header(table: Table, row: Row, seen: _Seen, *, is_apart: bool) -> bool:
    cells = row.filled[:20]
    if not seen.rows or len(cells) < 2 or _DIGIT.search(cells[0]):
        return False
    known = sum(map(is_heading, cells))
    is_wordy = seen.has_digits and not any(map(_DIGIT.search, cells))
    starts_table = is_apart and (side_named(cells[0]) or (is_wordy and known))
    if not (starts_table or (known > 1 and (is_wordy or known == len(cells)))):
        return False
    if {"pools", "items"} <= {side_named(cell) for cell in cells if key(cell) != "test"}:
        raise ambiguous(
            f"{table.place(row.number)}: {quote(', '.join(cells))} starts a second design, under "
            "other headings. Give both the same headings, or give each a file or a `sheet`"
        )
    return True


def _sections(cells: dict[int, str]) -> DesignColumn | None:
    titles = set(cells.values())
    if len(titles) < 2:
        return None
    if all(side_numbered(title) == "pools" for title in titles):
        return DesignColumn(-1, "pool", cells)
    return DesignColumn(
        -1, "plate" if all(role_of(t).kind == "plate" for t in titles) else "", cells
    )
