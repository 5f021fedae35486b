"""The Cts of one target, with all that the results reader makes of their calls and flags."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from app.engine.assays import QpcrAssay
from app.errors import quote
from app.files.cells.problems import counted, invalid
from app.files.fitting.options import CtOptions, FitOptions
from app.files.results.export import read_export
from app.files.results.judging import Gap, WellResult
from app.files.results.options import ReadingOptions
from app.files.results.records import Expected, Record
from app.files.results.wording.flags import Verdict, is_nothing
from app.files.tables.source import Reading, open_source
from app.files.tables.table import Row, Table
from app.files.tables.unused import Unused
from app.findings import Finding, check, note
from app.limits import Limits

_FEWEST_CYCLES = 40
_MOST_SHOWN = 4


class Found(NamedTuple):
    values: Sequence[Any]
    reading: Reading
    findings: list[Finding]


@dataclass
class CtCell:
    row: Row
    record: Record
    ct: float | None  # 0 is no amplification
    doubt: str = ""  # why it has no result
    is_unreadable: bool = False
    is_overruled: bool = False  # it has a Ct, and the file calls it negative
    is_empty: bool = False


class CtFile:
    def __init__(self, data: bytes, options: FitOptions, limits: Limits) -> None:
        self.data, self.options, self.limits = data, options, limits
        self.source = open_source(data, options, limits)
        self.targets: set[str] = set()
        self._unused: list[Unused] = []

    def tables(self) -> tuple[Table, ...]:
        return self.source.tables(self.options, self.limits)

    def cells(
        self,
        table: Table,
        header: Row,
        at: int | None,
        others: Iterable[int] = (),
        replicates: bool = False,
    ) -> list[CtCell]:
        """The Cts in column `at`, or else wherever the reader finds them.

        `others` are the columns whose job is known, so that they are not taken for flags.
        """
        options, column = self.options, None if at is None else header.cell(at) or str(at + 1)
        given = options.model_dump(include=CtOptions.model_fields.keys() - {"target"})
        given["ignore_column"] += tuple(str(other + 1) for other in others)
        given |= {"sheet": table.sheet, "column": column, "replicates": replicates}
        export = read_export(
            self.data,
            ReadingOptions.model_construct(**given),
            self.limits,
            Expected(targets=[options.target] if options.target and not column else ()),
        )
        named = set(export.targets) - export.results.controls
        self.targets |= named
        target = options.target if named else None
        self._unused = export.reading("").unused
        rows = {row.number: row for row in table.rows}
        return [_cell(rows[w.record.row], w) for w in export.wells(target, QpcrAssay())]

    def reading(self, table: Table, what: str, used: Iterable[str] = ()) -> Reading:
        if self.targets and self.options.target:
            what += f" of {quote(self.options.target)}"
        fields, names = self.source.reading(table, what), set(used)
        unused = [part for part in self._unused if part.name not in names]
        return Reading(**fields | {"unused": unused})


def _cell(row: Row, well: WellResult) -> CtCell:
    record = well.record
    if well.fault:
        return CtCell(row, record, None, well.fault, is_unreadable=True)
    if well.gap is Gap.BLANK and is_nothing(record.value):
        return CtCell(row, record, None, is_empty=True)
    if well.outcome and any(flag.verdict is Verdict.NEGATIVE for flag in record.flags):
        return CtCell(row, record, 0.0, is_overruled=True)
    return CtCell(row, record, well.outcome, well.reason if well.outcome is None else "")


def settle(cells: Sequence[CtCell], blank: str | None) -> list[Finding]:
    """Decide each doubtful cell of those that will be used, and say what was decided."""
    for cell in cells:
        if cell.is_unreadable:
            place = cell.record.table.place(cell.record.row, cell.record.column)
            raise invalid(f"{place}: {cell.doubt}")
    findings = []
    if overruled := [cell for cell in cells if cell.is_overruled]:
        message = f"The file calls {_rows(overruled)} negative, so the Ct there was not used."
        findings.append(note("ct_called_negative", message))
    if doubtful := [cell for cell in cells if cell.doubt]:
        message = f"Left out {_rows(doubtful)} with no valid result, such as {doubtful[0].doubt}."
        findings.append(check("fit_rows_flagged", message))
    if last := last_cycle([cell.ct for cell in cells if cell.ct]):
        piled = [cell for cell in cells if cell.ct == last]
        for cell in piled:
            cell.ct = 0.0
        findings.append(last_cycle_finding(last, len(piled)))
    if blank != "no_result" and (empty := [cell for cell in cells if cell.is_empty]):
        for cell in empty:
            cell.ct = 0.0
        if blank is None:
            message = (
                f"An empty Ct or NA was taken as no amplification in {_rows(empty)}. If those "
                "wells were not run, delete their rows, or say that an empty Ct is no result."
            )
            findings.append(note("empty_ct", message))
    return findings


def last_cycle(cts: Sequence[float]) -> float | None:
    """Some instruments write the run's last cycle where nothing amplified."""
    last = max(cts, default=0.0)
    counts = Counter(ct for ct in cts if ct >= last - 3)
    count, rival = counts.pop(last, 0), max(counts.values(), default=0)
    return last if last >= _FEWEST_CYCLES and last % 1 == 0 and count > max(2, 2 * rival) else None


def last_cycle_finding(last: float, count: int) -> Finding:
    return check(
        "last_cycle_as_ct",
        f"{count} Cts are exactly {last:g}, and none is later. That is how some instruments write "
        "no amplification, so they were taken for it. Check that this is right.",
    )


def _rows(cells: Sequence[CtCell]) -> str:
    places = list(dict.fromkeys(cell.record.place for cell in cells))
    more = ", …" if len(places) > _MOST_SHOWN else ""
    return f"{counted(len(places), 'row')} ({', '.join(places[:_MOST_SHOWN])}{more})"
