"""Lists with no known headings, told apart by how their labels look."""

from collections import Counter
from dataclasses import replace

from app.errors import quote
from app.files.cells.labels import numbers_in, shape
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.cells.saved import unwrapped
from app.files.designs.draft import DesignLayout, Draft, Entry
from app.files.designs.lists import read_lists
from app.files.designs.members.forms import form, is_filler
from app.files.designs.options import NO_OPTIONS, USUAL_LIMITS, DesignOptions
from app.files.designs.parts.blocks import read_sheet
from app.files.designs.parts.columns import DesignColumn
from app.files.designs.parts.non_members import only_members
from app.files.designs.parts.sheet import Sheet, Sides
from app.files.designs.parts.sides import choose_sides
from app.files.tables.table import Row, Table
from app.limits import Limits


def read_headless(
    table: Table,
    layout: DesignLayout | None,
    options: DesignOptions = NO_OPTIONS,
    limits: Limits = USUAL_LIMITS,
) -> Draft:
    start = _first_data_row(table.rows) or _states_size(table.rows)
    table = replace(table, rows=table.rows[:start] + _tails_aligned(table.rows[start:]))
    top = table.rows[start - 1] if start else None
    first = table.rows[start].cells
    width = len(first) - (first[0] == "1")  # R writes no heading above its rows' numbers
    is_header = top and len(top.filled) > 1 and len(top.cells) >= width
    sheet = read_sheet(table, top if is_header else None, start, options)
    if skipped := [", ".join(row.filled) for row in table.rows[:start] if len(row.filled) > 1]:
        sheet.warnings.append(
            f"These lines were skipped as titles or headings: {listing(skipped)}."
        )
    elif _stands_out(sheet.rows):
        sheet.warnings.append(
            f"The first line, {listing(first, 3)}, is unlike the others, and was read as a list. "
            "If it names a pool above each column, write those as `Pool 1`, `Pool 2`."
        )
    if options.columns:
        return read_lists(sheet, choose_sides(sheet), layout, limits)
    if not sheet.columns:
        raise invalid("ignore_column: every column of the file would be ignored")
    if layout != "unnamed":
        sides = _labelled(sheet)
        layout = layout or _layout(table, _entries(sheet, sides))
    if layout == "unnamed":
        numbers = {row.number: str(at) for at, row in enumerate(sheet.rows, 1)}
        sides = Sides(DesignColumn(-1, "", numbers), only_members(sheet, None, sheet.columns), None)
    return read_lists(sheet, sides, layout, limits)


def _tails_aligned(rows: list[Row]) -> list[Row]:
    """Where rows of different lengths all end in a count or the like, give it a column."""
    width = max(len(row.cells) for row in rows)
    ends = [row.cells[-2:] for row in rows[:200]]
    if min(len(row.filled) for row in rows) < 3 or not all(before for before, _ in ends):
        return rows
    forms = {(form(before), form(last)) for before, last in ends}
    is_compact = width * len(rows) < 4 * sum(len(row.cells) for row in rows)
    if len(forms) != 1 or len(set(forms.pop())) == 1 or not is_compact:
        return rows
    return [Row(n, [*cells[:-1], *[""] * (width - len(cells)), cells[-1]]) for n, cells in rows]


def _labelled(sheet: Sheet) -> Sides:
    """The first column labels the rows, unless it is a run's name on every one of them."""
    label, *members = sheet.columns
    if len(members) > 1 and label.is_constant and not label.is_like(members[0]):
        sheet.warnings.append(f"Left out {label}, which is the same on every row.")
        label, *members = members
    if not members:
        raise invalid(f"{label} stands alone: a design needs pools and samples")
    return Sides(label, only_members(sheet, label, members), None)


def _entries(sheet: Sheet, sides: Sides) -> list[Entry]:
    held = {column.index for column in sides.members}
    return [
        Entry(
            number, cells[sides.label.index], [c for at, c in enumerate(cells) if c and at in held]
        )
        for number, cells in sheet.rows
        if number in sides.label.cells
    ]


def _first_data_row(rows: list[Row]) -> int:
    """Titles and unknown headings stand out from labels that form a series."""
    if len(rows) > 2 and _counts_columns(rows[0], rows[1]):
        return 1
    common, count = Counter(shape(row.filled[0]) for row in rows).most_common(1)[0]
    is_series = "#" in common and 2 * count > len(rows)
    for start, row in enumerate(rows):
        label = shape(row.filled[0])
        if is_series and label == common:
            return start
        if len(row.filled) == 1:
            continue
        if is_series and "#" in label:
            return start
        # A title or a heading shares nothing with the rows below, where an odd label's members do.
        below = rows[start + 1 : start + 1000]
        shapes = {shape(cell) for later in below for cell in later.filled[:20]}
        numbered = 2 * sum("#" in shape(later.filled[-1]) for later in below) > len(below)
        is_pair = all(len(later.filled) == 2 for later in below)
        stands_out = not shapes.intersection(map(shape, row.filled))
        if start > 50 or not (
            stands_out and (is_series or numbered or (is_pair and len(below) > 3))
        ):
            return start
    return 0


def _stands_out(rows: list[Row]) -> bool:
    top = set(map(shape, rows[0].filled))
    below = {shape(cell) for row in rows[1:200] for cell in row.filled[:20]}
    return len(rows) > 2 and len(top) <= 2 and top.isdisjoint(below) and "#" in "".join(top)


def _states_size(rows: list[Row]) -> int:
    """1 if the first line says how many lists follow, and of how many labels, as hMETIS's does."""
    top, *body = rows
    if str(len(body)) not in top.cells or any(len(row.cells) <= 2 for row in body):
        return 0
    labels = {cell for row in body for cell in row.filled}
    return int(sorted(top.cells) == sorted([str(len(body)), str(len(labels))]))


def _counts_columns(top: Row, below: Row) -> bool:
    """R's `V1,V2`, pandas' `,0,1` and Excel's `Column1,Column2` are no labels."""
    numbers = [numbers_in(cell) for cell in top.filled]
    shapes = set(map(shape, top.filled))
    if len(shapes) > 1 or numbers not in ([[n + b] for n in range(len(numbers))] for b in (0, 1)):
        return False
    has_corner = not top.cells[0] and bool(below.cells[0])
    return len(numbers) > 1 and (has_corner or shapes.isdisjoint(map(shape, below.filled)))


def _layout(table: Table, entries: list[Entry]) -> DesignLayout | None:
    """None where it is pairs or members, as the labels repeat or not."""
    labels = [entry.label for entry in entries]
    repeats = len(set(labels)) < len(labels)
    if 2 * sum(len(entry.members) > 1 for entry in entries) < len(entries):
        return None
    members = {cell for entry in entries for cell in entry.members}
    if not set(map(shape, labels)) & set(map(shape, members)):
        return None
    # The first cell looks like the others, so it may be the row's label or its first member.
    ascending = all(_ascends([entry.label, *entry.members]) for entry in entries)
    if repeats and ascending:
        return "unnamed"
    counted = [numbers_in(unwrapped(label)) for label in labels]
    counts_up = counted in ([[n + base] for n in range(len(labels))] for base in (0, 1))
    if not ascending and not repeats and (counts_up or members.isdisjoint(labels)):
        return "members"
    advice = "layout=members for a label, or layout=unnamed for a member"
    if repeats:
        advice = "layout=unnamed for a member, or `pool_column` and `item_column` for pairs"
    raise ambiguous(
        f"{table.place(entries[0].row)}: the first cell of each row, such as {quote(labels[0])}, "
        f"may be its label or one of its members: set {advice}",
        "layout",
        ["unnamed"] if repeats else ["members", "unnamed"],
    )


def _ascends(cells: list[str]) -> bool:
    while cells and (is_filler(cells[-1]) or (cells[-1] == "0" and len(cells) > 1)):
        cells.pop()
    numbers = [numbers_in(unwrapped(cell)) for cell in cells]
    return numbers == sorted(numbers) and len(set(cells)) == len(cells)
