"""The rows under one set of headings, as records."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from app.errors import quote
from app.files.cells.headings import key
from app.files.cells.labels import restore
from app.files.cells.problems import invalid
from app.files.cells.wells import PlateSize, parse_well
from app.files.results.headed.flagging import Flagger, Pools
from app.files.results.headed.headings import flag_named, is_counter, measure_named
from app.files.results.headed.keys import explain_repeats, find_keys, guess_names, other_numbering
from app.files.results.headed.measures import Measures
from app.files.results.headed.scope import RowsOfWells, concerns, is_another_target
from app.files.results.headed.stated import find_stated
from app.files.results.instruments import Instrument
from app.files.results.records import ReadContext, Record
from app.files.results.wording.flags import Flag, Verdict, answer_in, doubt_in
from app.files.results.wording.names import is_bare_number
from app.files.results.wording.tasks import plain_role, role_of
from app.files.results.wording.values import spelling
from app.files.tables.column import Column
from app.files.tables.table import Row, Table

_NOWHERE = Column(0, "")


class Headed:
    """A table whose keys have been found. `free` has the columns that are still unexplained."""

    def __init__(
        self,
        table: Table,
        header: Row,
        body: list[Row],
        instrument: Instrument,
        ctx: ReadContext,
        is_main: bool = False,
    ) -> None:
        self.table, self.header, self.body = table, header, body
        self.instrument, self.ctx = instrument, ctx
        columns = Column.split(header, body, instrument.placeholder)
        self.named, self.stated, ignored = find_stated(header, columns, instrument, ctx, is_main)
        self._columns = [c for c in columns if c not in ignored and c not in self.named]
        self.target_beside = {} if "target" in self.stated else _targets_beside(columns, instrument)
        self._columns = [c for c in self._columns if c not in self.target_beside.values()]
        self.roles = find_keys(header, self._columns, self.stated, ctx)
        if "replicate" in self.roles and self.roles["replicate"].mostly(_is_word_of_yes_or_no):
            del self.roles["replicate"]  # `Repeat` asks for one
        self.used = {*self.named, *self.target_beside.values()}
        self.warnings: list[str] = []

    @property
    def free(self) -> list[Column]:
        taken = {*self.roles.values(), *self.used}
        return [column for column in self._columns if column not in taken]

    def settle_keys(self) -> None:
        """Once the results are known, see whether what is left holds names, targets or runs."""
        spare = [column for column in self.free if column.cells]
        if names := guess_names(spare, self.roles, self.ctx):
            has_others = not {"well", "row", "name"}.isdisjoint(self.roles)
            if has_others and names.mostly(is_bare_number) and not self.ctx.options.match:
                self.warnings.append(
                    f"The numbers under {quote(names.title)} were taken for the pools' numbers. "
                    "Confirm with `pool_column`, or set `ignore_column`."
                )
            self.roles["name"] = names
            spare.remove(names)
        self.roles |= explain_repeats(spare, self.roles, self.ctx)
        if other := other_numbering(self._columns, self.roles, self.ctx):
            self.warnings.append(
                f"The numbers under {quote(other.title)} could be the pools', and were not used. "
                "If they are, name that column with `pool_column`; if not, with `ignore_column`."
            )

    @property
    def may_hide_runs(self) -> bool:
        return any(
            c.cells and not flag_named(c.heading) and not is_counter(c.heading) for c in self.free
        )

    def records(self, measures: Measures | None, plate: PlateSize | None) -> Iterator[Record]:
        """A record for each result. With no `measures`, one for each row, with no value."""
        targets = measures.targets if measures else {_NOWHERE: ""}
        tasks, flags = self._tasks(), self._flags(list(targets))
        named = [
            self.roles.get(role, _NOWHERE).cells
            for role in ("name", "plate", "run", "target", "dye")
        ]
        if len(set(named[3].values())) == 1 and len(targets) > 1 and all(targets.values()):
            named[3] = {}  # the panel's name, which all the columns share
        for row in self.body:
            number, first = row.number, self._wells.continued.get(row.number, row)
            well = self._well(first, plate)
            name, of_plate, run = (cells.get(first.number, "") for cells in named[:3])
            target, dye = (cells.get(number, "") for cells in named[3:])
            for column, heading in targets.items():
                is_control = measures is not None and column in measures.controls
                what = (heading, "") if is_control else (f"{target} {heading}".strip(), dye)
                if beside := self.target_beside.get(column):
                    if number not in beside.cells and number not in column.cells:
                        continue
                    what = beside.cells.get(number, ""), column.heading[2:].strip()
                yield Record(
                    self.table,
                    number,
                    column.index,
                    column.cells.get(number, ""),
                    restore(name),
                    well,
                    of_plate,
                    run,
                    *what,
                    tasks.get(number) or tasks.get(first.number, ""),
                    tuple(flags[column].get(number, ())),
                )

    @cached_property
    def _wells(self) -> RowsOfWells:
        """Only once the keys are settled."""
        return RowsOfWells(self.body, self.roles)

    def _well(self, row: Row, plate: PlateSize | None) -> str:
        parts = (self.roles.get(part, _NOWHERE) for part in ("well", "row", "column"))
        well = "".join(column.cells.get(row.number, "") for column in parts)
        if "row" in self.roles and parse_well(well) is None:
            raise invalid(
                f"{self.table.place(row.number)}: {quote(well)} is not a row letter and a column"
            )
        if not (self.instrument.counts_wells and is_bare_number(well) and len(well) < 6):
            return well
        position, size = int(float(well)), plate or PlateSize.WELLS_96
        if not 1 <= position <= size:
            raise invalid(
                f"{self.table.place(row.number)}: there is no well {position} on a {size}-well "
                "plate: check `plate`"
            )
        return str(size.well(position - 1, "rows"))

    def _tasks(self) -> dict[int, str]:
        """Each row's task. A control or a standard may be marked as one in any column."""
        tasks = dict(self.roles.get("task", _NOWHERE).cells)
        pools = self._named_rows
        for column in self.free:
            marks = {
                cell
                for cell, count in column.texts.items()
                if 2 * count <= len(self.body) and _is_task(cell, self.instrument)
            }
            # `Neg` and `water` count too, where the pools have nothing of the sort.
            is_free = flag_named(column.heading) in (None, "remark")
            if pools and is_free and not measure_named(column.heading):
                short = {c for c in column.texts if len(c) < 12 and role_of(c, "") != "sample"}
                of_pools = {cell for row, cell in column.cells.items() if row in pools}
                if short.isdisjoint(of_pools) and not any(map(self.ctx.terms.shows, of_pools)):
                    marks |= short
            if marks:
                self.used.add(column)
                for row, cell in column.cells.items():
                    if cell in marks and role_of(tasks.get(row, ""), "") == "sample":
                        tasks[row] = cell
        return tasks

    def _flags(self, results: list[Column]) -> dict[Column, dict[int, list[Flag]]]:
        """For each column of results, the flags on each row."""
        pools, status = self._pools(results), self.stated.get("status")
        taken = {c for role, c in self.roles.items() if role not in ("task", "status")}
        taken.update(results)
        flags: dict[Column, dict[int, list[Flag]]] = {c: defaultdict(list) for c in results}
        terms, silent, n_flags = self.ctx.terms, self.instrument.silent, 0
        others = {c for c in self.free if self.named and is_another_target(c, results[0], terms)}
        shown = {row for c in others for row, cell in c.cells.items() if terms.shows(cell)}
        for column in self._columns:
            if column in taken or not column.cells:
                continue
            if column is self.roles.get("task") and not any(map(doubt_in, column.texts)):
                continue
            flagger = Flagger(column, self.instrument, self.ctx, pools, column is status)
            found = {row: flagger.flags[c] for row, c in column.cells.items() if c in flagger.flags}
            if column in others:
                found = {row: f for row, f in found.items() if f.verdict > Verdict.UNKNOWN}
            for row in shown.intersection(found):
                if found[row].verdict is Verdict.POSITIVE:  # the call may be for another target
                    del found[row]
            found = self._wells.spread(column, found)
            if flagger.is_used and (found or column not in others):
                self.used.add(column)
            for row, flag in () if column in others else flagger.left_blank(pools).items():
                if row in column.cells or self._wells.firsts.get(row) not in column.cells:
                    found.setdefault(row, flag)
            for result in concerns(column, results) if found else ():
                n_flags += len(found)
                self.ctx.limits.check("max_file_cells", n_flags, "flags on results")
                for row, flag in found.items():
                    is_usual = key(column.cells.get(row, "")) == self.instrument.beside_silent != ""
                    if not (is_usual and spelling(result.cells.get(row, "")) in silent):
                        flags[result][row].append(flag)
        return flags

    @cached_property
    def _named_rows(self) -> set[int]:
        """The rows that are of pools, by their names."""
        names = self.roles.get("name", _NOWHERE)
        expected = set(filter(self.ctx.is_name, names.texts))
        rows = {row for row, name in names.cells.items() if name in expected}
        return rows | {row for row, first in self._wells.continued.items() if first.number in rows}

    def _pools(self, results: list[Column]) -> Pools:
        rows = self._named_rows
        if not rows:
            is_blank = "" in self.instrument.silent or self.ctx.options.blank == "negative"
            rows = set() if is_blank else {row for column in results for row in column.cells}
        rows = rows or {row.number for row in self.body}
        shows = self.ctx.terms.shows
        return Pools(rows, {r for r, cell in results[0].cells.items() if r in rows and shows(cell)})


def _targets_beside(columns: list[Column], instrument: Instrument) -> dict[Column, Column]:
    filled = {key(column.heading): column for column in columns if column.cells}
    return {
        column: filled[match.expand(heading)]
        for column in columns
        for pattern, heading in instrument.target_beside.items()
        if (match := re.fullmatch(pattern, key(column.heading))) and match.expand(heading) in filled
    }


def _is_task(cell: str, instrument: Instrument) -> bool:
    is_remark = (
        len(cell.split()) > 3
        or "(" in cell[1:]
        or any(phrase in key(cell) for phrase in instrument.phrases)
    )
    return not is_remark and plain_role(cell) is not None


def _is_word_of_yes_or_no(cell: str) -> bool:
    return answer_in(cell) is not None and not is_bare_number(cell)
