"""Past positives' Cts, without the negatives, controls and standards that an export also holds."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from app.engine.assays import NO_AMPLIFICATION, plain_word
from app.errors import quote
from app.files.cells.headings import CT_WORDS, words
from app.files.cells.problems import ambiguous, counted, invalid, listing
from app.files.fitting.standards import COPIES
from app.files.fitting.wells import CtCell, CtFile, Found, settle
from app.files.results.headed.headings import measure_named
from app.files.results.records import Record
from app.files.results.wording.flags import answer_in
from app.files.results.wording.names import target_key
from app.files.results.wording.tasks import plain_role
from app.files.results.wording.values import Vocabulary, number_in
from app.files.tables.headed_columns import Wanted
from app.files.tables.named_column import named_column
from app.files.tables.source import Reading, choose_sheet
from app.files.tables.table import Row, Table, used_columns
from app.files.tables.unused import unused_block, unused_columns
from app.findings import Finding, check, note

_NUMBER = re.compile(r"[0-9]{1,9}([.,][0-9]*)?([eE][+]?[0-9]{1,2})?")
_NOTHING = NO_AMPLIFICATION | {"", "na", "n/a", "nan"}
_LOWEST, _HIGHEST = 1, 60


class _Column(NamedTuple):
    rank: int
    header: Row | None
    column: int


def read_positives(file: CtFile, parameter: str = "positives_column") -> Found:
    """`parameter` is what the caller's users know the option `positives_column` as."""
    options = file.options
    if options.delimiter is None and _is_one_column(file.source.text):
        file.options = options.model_copy(update={"delimiter": "pipe"})
    tables = file.tables()
    if not (found := choose_sheet(tables, lambda table: _locate(table, file, parameter), "Cts")):
        headings = next((table.rows[0].filled for table in tables if table.rows), [])
        raise ambiguous(f"no column is headed Ct or Cq: set `{parameter}`", parameter, headings)
    table, (_, header, column) = found
    start = table.rows.index(header) + 1 if header else 0
    body, findings = table.rows[start:], []
    if header and len(header.filled) > 1:
        cells = file.cells(table, header, column)
        if others := len(cells) - len(cells := _of_samples(cells, header)):
            message = f"Left out {counted(others, 'row')} of controls or standards."
            findings.append(note("fit_rows_unused", message))
    else:
        cells = [_plain_cell(table, row, column) for row in body]
    findings += settle(cells, "negative")
    for cell in cells:
        if cell.ct and not _LOWEST <= cell.ct <= _HIGHEST:
            raise _no_ct(table, cell.row, column)
    if not (cts := [cell.ct for cell in cells if cell.ct]):
        reasons = "".join(f". {finding.message[:-1]}" for finding in findings)
        raise invalid(f"the file holds no Ct of a positive sample{reasons}")
    if silent := sum(cell.ct == 0 and not cell.is_overruled for cell in cells):
        findings.insert(0, note("fit_no_result", f"Left out {counted(silent, 'row')} with no Ct."))
    findings += _denials(cells, header, file.options.ignore_column) if header else []
    unused = unused_block(table, table.rows[: max(start - 1, 0)])
    unused += unused_columns(table, header, body, {column})
    what = f"{counted(len(cts), 'Ct')} of positive samples"
    return Found(cts, Reading(**file.source.reading(table, what, unused)), findings)


def _of_samples(cells: list[CtCell], header: Row) -> list[CtCell]:
    """In a file of positives, most rows may well say `Positive`, and be no controls."""
    roles = [cell.record.role for cell in cells]
    if 2 * roles.count("positive") > len(roles):
        roles = [plain_role(f"{c.record.task} {c.record.name}") or "sample" for c in cells]
    samples = [cell for cell, role in zip(cells, roles, strict=True) if role == "sample"]
    for column in Wanted("", COPIES).among(header):
        levels = Counter(filter(None, (number_in(cell.row.cell(column)) for cell in samples)))
        is_round = all(float(f"{copies:.1g}") == copies for copies in levels)
        if len(levels) > 2 and (is_round or 2 * len(levels) <= min(levels.total(), 30)):
            samples = [cell for cell in samples if not number_in(cell.row.cell(column))]
    has_standards = "standard" in roles or len(samples) < roles.count("sample")
    if has_standards and not any(cell.ct for cell in samples):
        raise invalid(
            "the file holds standards, whose loads the lab chose, and no positive sample. Give "
            "it as the standards of a fit, and give past positives' Cts here"
        )
    return samples


def _denials(cells: list[CtCell], header: Row, ignored: Sequence[str]) -> Iterator[Finding]:
    """A column that was not understood as the call may be one, or may be another test's."""
    terms, rows = Vocabulary((), (), ()), [cell.row for cell in cells if cell.ct]
    for column, heading in enumerate(header.cells):
        texts = Counter(row.cell(column) for row in rows)
        denials = [text for text in texts if len(text) > 2 and terms.sense(text) == "negative"]
        if denials and heading not in ignored and answer_in(denials[0]) is None:
            yield check(
                "positives_called_negative",
                f"{counted(sum(texts[text] for text in denials), 'row')} with a Ct were kept, "
                f"although {quote(heading)} says {quote(denials[0])}. If that is this target's "
                "call, head its column 'Result'.",
            )


def _is_one_column(text: str) -> bool:
    """So that the comma of `24,5` is not taken for a delimiter."""
    first, *rest = text.split() or [""]
    decimal = [line for line in rest if "," in line]
    alone = "," not in first or _NUMBER.fullmatch(first)
    return bool(decimal and alone) and all(map(_NUMBER.fullmatch, decimal))


def _locate(table: Table, file: CtFile, parameter: str) -> _Column | None:
    columns, name, target = (
        used_columns(table.rows),
        file.options.positives_column,
        file.options.target,
    )
    # An export's results may follow thousands of rows of curves, under a title of their own.
    titled = [
        row for title, row in pairwise(table.rows[99:]) if len(title.cells) == 1 < len(row.cells)
    ]
    for row in table.rows[:100] + titled:
        headed = [c for c, cell in enumerate(row.cells) if CT_WORDS.intersection(words(cell))]
        is_header = bool(headed) and len(row.filled) > len(columns) // 2
        if name is not None and (is_header or (name.strip() in row.cells and not name.isdigit())):
            return _Column(2, row, named_column(parameter, name, row, columns[-1] + 1))
        if not is_header:
            continue
        if own := [c for c in headed if target and target_key(row.cells[c]) == target_key(target)]:
            file.targets.add(row.cells[own[0]])
        # An export has the mean and the SD of a sample's wells beside each Ct.
        plain = [c for c in headed if measure_named(row.cells[c]) in ("ct", "tagged ct")]
        if len(headed := own or plain or headed) > 1:
            names = [row.cells[c] for c in headed]
            detail = f"{listing(names)} could each hold the Cts: set `{parameter}`"
            raise ambiguous(detail, parameter, names)
        return _Column(2, row, headed[0])
    first = table.rows[0]
    if name is None and len(columns) > 1:
        return None
    column = columns[0] if name is None else named_column(parameter, name, first, columns[-1] + 1)
    is_value = _NUMBER.fullmatch(first.cell(column)) or plain_word(first.cell(column)) in _NOTHING
    return _Column(1, None if is_value else first, column)


def _plain_cell(table: Table, row: Row, column: int) -> CtCell:
    text = row.cell(column)
    if plain_word(text) not in _NOTHING and not _NUMBER.fullmatch(text):
        raise _no_ct(table, row, column)
    return CtCell(row, Record(table, row.number, column, text), number_in(text) or 0.0)


def _no_ct(table: Table, row: Row, column: int) -> Exception:
    place, text = table.place(row.number, column), quote(row.cell(column))
    return invalid(f"{place}: {text} is not a Ct from {_LOWEST} to {_HIGHEST}")
